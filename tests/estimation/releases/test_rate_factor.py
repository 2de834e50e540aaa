"""The comparison of a line with earlier ones."""

import numpy as np
import pytest

from benchmarks.support.release_trains import is_ever_worse, simulated_project
from estimation.releases import release_residuals


def steady(rates, gap=100, life=100):
    released = {f"1.{place}": gap * place for place in range(len(rates))}
    return released, {
        name: day + np.arange(0.01, life, 1 / rate)
        for (name, day), rate in zip(released.items(), rates, strict=True)
    }


def test_the_factor_is_its_reports_over_the_mean_of_earlier_lines_at_that_age():
    line = release_residuals(*steady([1, 1, 1, 3]), 320)["1.3"]
    factor = line.rate_factor
    assert (factor.reports, factor.expected, factor.estimate) == (60, 20, 3)
    assert factor.lines == ("1.0", "1.1", "1.2")
    assert [factor.lower, factor.upper] == pytest.approx(3 * np.exp([-0.3, 0.3]), rel=0.02)
    assert line.is_worse is True
    assert "60 reports" in factor.reason
    assert "averaged 20" in factor.reason


@pytest.mark.parametrize("rates", [[1, 1, 1, 0.3], [1, 1, 1, 1], [50, 50, 50, 60], [0.3, 2, 1, 1.7]])
def test_fewer_or_somewhat_more_reports_are_not_worse(rates):
    assert release_residuals(*steady(rates), 360)["1.3"].is_worse is False


def test_staying_the_newest_line_for_longer_is_not_worse():
    released, reports = steady([1] * 6, gap=30, life=35)
    line = release_residuals(released, reports | {"1.5": np.arange(150, 300)}, 300)["1.5"]
    assert line.rate_factor.lower > 3
    assert line.is_worse is False
    assert "newest line for longer" in line.rate_factor.reason


@pytest.mark.parametrize("cluster", [1.0, 2.0])
def test_looked_at_daily_equal_lines_are_seldom_worse_and_tripled_ones_soon(cluster):
    random = np.random.default_rng(0)

    def called_worse(factor, days):
        return sum(
            is_ever_worse(simulated_project(random, [1, 1, 1, factor], cluster), days) for _ in range(20)
        )

    assert called_worse(1, 40) <= 2
    assert called_worse(3, 28) >= 18
