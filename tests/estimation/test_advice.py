import math

import numpy as np
import pytest

from estimation import FaultData, fit, fit_all, forecast, residual
from estimation.advice import Advice, refit_after_quiet, release_advice, virtual_testing_time
from tests.shared_data import CLASSIC, needs_shared

# 2,000 faults, of which 97% are found in 300 days.
TOTAL, PACE = 2000, -math.log(0.03) / 300
FOUND = np.round(TOTAL * -np.expm1(-PACE * np.arange(301)))
MATURING = FaultData(np.arange(1, 301), np.diff(FOUND))
STEADY = FaultData(np.arange(1, 301), [1, 0, 0, 0, 0] * 60)


def adviser(data):
    fits, left = fit_all(data, ["exp", "gamma"]), residual(data)
    return lambda **goals: release_advice(data, fits, left, **goals)


@pytest.fixture(scope="module")
def maturing():
    return adviser(MATURING)


@pytest.fixture(scope="module")
def sys1():
    times = np.loadtxt(CLASSIC / "musa-sys1-times.csv", skiprows=1)
    data = FaultData(times, np.zeros_like(times), np.ones_like(times))
    return data, fit(data, "lxvmin")


@needs_shared
@pytest.mark.parametrize(("quiet", "printed"), [(0, 2.516e-10), (0.5, 0.0647), (1, 0.5726)])
def test_the_burr_papers_reliability_after_virtual_testing(sys1, quiet, printed):
    data, weibull = sys1
    refitted = refit_after_quiet(data, weibull, quiet * data.end)
    assert refitted.reliability(data.end) == pytest.approx(printed, rel=0.01)


@needs_shared
def test_the_burr_papers_virtual_testing_time(sys1):
    """Its table 13 goes in steps of 10%, and first shows 90% reliability for Burr X at 50%."""
    data, _ = sys1
    assert 0.4 < virtual_testing_time(data, fit(data, "burr10"), 0.9, data.end) / data.end <= 0.5


def test_no_goal_gets_no_advice(maturing):
    assert maturing() == Advice(None, None, None, None)


def test_goals_that_are_met_take_no_time(maturing):
    assert maturing(min_reliability=0.5, reliability=0.5, max_residual=500) == Advice(0, 0, 0, None)


def test_the_times_are_near_the_true_curves(maturing):
    advice = maturing(min_reliability=0.5, max_residual=20)
    in_a_week = 60 * -math.expm1(-7 * PACE)
    assert advice.until_reliability == pytest.approx(math.log(in_a_week / math.log(2)) / PACE, rel=0.3)
    assert advice.until_residual == pytest.approx(math.log(60 / 20) / PACE, rel=0.4)
    assert 0 < advice.virtual_testing < advice.until_reliability


def test_the_residual_goal_is_met_exactly_where_the_estimate_is(maturing):
    estimate = residual(MATURING).estimate
    assert maturing(max_residual=estimate).until_residual == 0
    assert maturing(max_residual=estimate - 1).until_residual > 0


def test_a_gloomier_forecast_means_a_longer_wait(maturing):
    waits = [maturing(min_reliability=0.5, reliability=now).until_reliability for now in (0.499, 0.1, 1e-6)]
    assert 0 < waits[0] < 5 < waits[1] < waits[2]


@pytest.mark.parametrize("now", [0.0, 0.3])
@pytest.mark.parametrize("silence", [0, 6000])
def test_a_goal_that_the_forecast_misses_is_never_called_met(now, silence):
    data = FaultData(np.arange(1, 301 + silence), np.append(MATURING.faults, np.zeros(silence)))
    advice = adviser(data)(min_reliability=0.5, horizon=0.01, reliability=now)
    assert 0 not in (advice.until_reliability, advice.virtual_testing)


def test_the_forecast_meets_the_goal_after_the_virtual_testing(maturing):
    quiet = maturing(min_reliability=0.8, reliability=forecast(MATURING, 7).reliability).virtual_testing
    counts = np.append(MATURING.faults, np.zeros(math.ceil(quiet)))
    assert forecast(FaultData(np.arange(1, len(counts) + 1), counts), 7).reliability >= 0.8


def test_a_far_goal_is_not_within_reach(maturing):
    advice = maturing(min_reliability=1 - 1e-9)
    assert advice.until_reliability is None
    assert "goal for reliability would take over twice" in advice.reason


def test_a_steady_stream_gets_no_date_and_a_constant_rates_virtual_testing():
    advice = adviser(STEADY)(min_reliability=0.5, max_residual=10)
    assert (advice.until_reliability, advice.until_residual) == (None, None)
    assert "no date can be given for the goals for reliability and reports to come" in advice.reason
    assert advice.virtual_testing == pytest.approx(60 * 7 / math.log(2) - 300, rel=0.02)


@pytest.mark.parametrize(
    "goal",
    [
        {"min_reliability": 1},
        {"min_reliability": math.nan},
        {"horizon": 0},
        {"max_residual": -1},
        {"reliability": 90},
    ],
)
def test_a_goal_that_makes_no_sense_is_refused(maturing, goal):
    with pytest.raises(ValueError, match=f"^{next(iter(goal))} must"):
        maturing(**goal)
