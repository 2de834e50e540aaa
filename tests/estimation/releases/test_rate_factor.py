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
    assert (line.rate_factor.reports, line.rate_factor.expected, line.is_worse) == (150, 150, False)
    assert "averaged 35 at that age, or 150 given the same time" in line.rate_factor.reason


@pytest.mark.parametrize("later", [np.arange(150, 300, 1 / 3), np.r_[150:200, 200:300:0.25]])
def test_a_long_lived_line_with_a_higher_rate_is_worse(later):
    released, reports = steady([1] * 6, gap=30, life=35)
    assert release_residuals(released, reports | {"1.5": later}, 300)["1.5"].is_worse


def test_a_line_that_thins_out_in_overtime_is_not_called_better():
    released, reports = steady([1] * 6, gap=30, life=35)
    line = release_residuals(released, reports | {"1.5": np.r_[150:180, 180:900:10]}, 900)["1.5"]
    assert line.rate_factor.upper > 1


def test_being_replaced_early_does_not_hide_a_worse_line():
    released, reports = steady([1, 1, 1])
    released |= {"1.3": 300, "1.4": 320}
    line = release_residuals(released, reports | {"1.3": np.arange(300, 320, 1 / 3)}, 400)["1.3"]
    assert (line.rate_factor.estimate, line.is_worse) == (pytest.approx(3), True)


def test_reports_on_previews_are_not_compared():
    released, reports = steady([1, 1, 1])
    line = release_residuals(released, reports | {"1.2": np.arange(170.5, 220)}, 220)["1.2"]
    assert (line.observed, line.rate_factor.reports) == (50, 20)


@pytest.mark.parametrize("cluster", [1.0, 2.0])
def test_looked_at_daily_equal_lines_are_seldom_worse_and_tripled_ones_soon(cluster):
    random = np.random.default_rng(0)

    def called_worse(factor, days):
        return sum(
            is_ever_worse(simulated_project(random, [1, 1, 1, factor], cluster), days) for _ in range(20)
        )

    assert called_worse(1, 40) <= 2
    assert called_worse(3, 28) >= 18
