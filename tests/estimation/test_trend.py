import numpy as np
import pytest

from benchmarks.support.simulated import by_week, steady_stream, with_exact_times
from estimation import FaultData
from estimation.dispersion import dispersion
from estimation.trend import present_trend, trend

SHARE = np.linspace(0, 1, 350)


@pytest.mark.parametrize(
    ("rates", "state"),
    [
        (4 * np.exp(-2 * SHARE), "improving"),
        (0.5 + 3 * SHARE, "worsening"),
        (5 * np.sin(np.pi * SHARE) + 0.1, "improving"),
        (5.1 - 5 * np.sin(np.pi * SHARE), "worsening"),
    ],
    ids=["falling", "rising", "rose, then fell", "fell, then rose"],
)
def test_the_latest_clear_trend_decides_in_any_form(rates, state):
    random = np.random.default_rng(1)
    data = steady_stream(random, rates, len(rates))
    for form in (data, by_week(data), with_exact_times(random, data)):
        assert trend(form).state == state


def test_an_old_rise_that_has_turned_is_not_worsening():
    counts = np.repeat([0, 2, 4, 6, 5], [40, 40, 40, 30, 30])
    assert trend(FaultData(np.arange(1, 181), counts)).state == "steady"


def test_the_score_of_regular_counts_is_laplaces_own():
    counts = np.array([12, 12, 11, 11, 10, 10, 9, 9])
    # The textbook form for 8 equal intervals.
    expected = (np.arange(8) @ counts - 3.5 * counts.sum()) / np.sqrt(63 / 12 * counts.sum())
    assert trend(FaultData(np.arange(1, 9), counts)).score == pytest.approx(expected)


@pytest.mark.parametrize("days", [45, 400])
@pytest.mark.parametrize("variance", [1, 6])
def test_noise_is_not_taken_for_a_trend(days, variance):
    random = np.random.default_rng(2)
    states = [trend(steady_stream(random, 2, days, variance)).state for _ in range(200)]
    assert states.count("steady") >= 180


@pytest.mark.parametrize("data", [FaultData([1, 2, 3], [5, 3, 1]), FaultData([10], [500])])
def test_a_few_faults_or_one_interval_show_no_trend(data):
    assert (trend(data).state, trend(data).score) == ("too_few_faults", None)


@pytest.mark.parametrize("variance", [1, 2, 6])
def test_dispersion_leaves_out_the_trend_and_the_weekdays(variance):
    random = np.random.default_rng(3)
    streams = [steady_stream(random, 40 * np.exp(-3 * SHARE), len(SHARE), variance) for _ in range(60)]
    assert np.mean([dispersion(data).factor for data in streams]) == pytest.approx(variance, rel=0.15)


@pytest.mark.parametrize(
    ("months", "state"),
    [
        ([300, 200, 120, 80, 52, 54, 60], "steady"),
        ([200, 170, 150, 120, 110, 100, 90, 70, 60, 52, 54, 74], "steady"),
        ([250, 120, 60, 60, 60, 60, 60, 60, 60], "steady"),
        ([250, 150, 90, 54, 32, 19], "improving"),
        ([30] * 11 + [120, 30], "steady"),
        ([30] * 11 + [60, 120], "worsening"),
        ([250, 80, 25, 8, 2, 1, 0], "improving"),
    ],
)
def test_a_trend_is_said_of_today_only_if_it_goes_on(months, state):
    counts = np.diff(np.floor(np.repeat(months, 30).cumsum() / 30), prepend=0)
    data = FaultData(np.arange(1, len(counts) + 1), counts)
    assert present_trend(data) == state
