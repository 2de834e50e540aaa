import numpy as np
import pytest

from benchmarks.support.histories import load_series, whole_days
from estimation.data import FaultData
from estimation.forecasting import Forecaster, forecast, forecast_slices
from estimation.forecasting.backtesting import LEVELS, Prediction, baseline_mean
from tests.shared_data import HISTORIES, needs_shared


def daily(counts, today=1.0):
    return FaultData(np.append(np.arange(1, len(counts)), len(counts) - 1 + today), counts)


@pytest.fixture
def random():
    return np.random.default_rng(0)


def test_stated_reliability_and_ranges_hold_for_rare_and_common_slices(random):
    counts = random.poisson(6, 700)
    shares = np.repeat([0.003, 0.02, 0.3], 20)
    slices = forecast_slices(daily(counts), random.binomial(counts, shares[:, None]))
    stated = np.reshape([one.over(7).reliability for one in slices], (3, 20)).mean(axis=1)
    assert stated == pytest.approx(np.exp(-42 * shares[::20]), abs=0.07)
    for one, share in zip(slices, shares, strict=True):
        assert one.over(28).quantile(0.05) <= 168 * share <= one.over(28).quantile(0.95) + 0.6
    assert np.mean([one.rate for one in slices[40:]]) == pytest.approx(1.8, rel=0.1)


def test_a_rare_slice_follows_a_rise_of_the_whole_before_it_shows_in_its_own_reports(random):
    part = random.binomial(1, 0.04, 400)
    calm, risen = np.full(400, 3), np.append(np.full(370, 3), np.full(30, 12))
    means = [forecast_slices(daily(whole), [part])[0].over(28).mean for whole in (calm, risen)]
    assert means[1] > 1.3 * means[0]


def test_a_label_that_came_into_use_lately_is_not_averaged_with_the_years_before(random):
    counts = random.poisson(4, 1200)
    part = np.append(np.zeros(1140), random.binomial(counts[1140:], 0.25))
    assert forecast_slices(daily(counts), [part])[0].over(28).mean == pytest.approx(28, rel=0.3)


def test_an_empty_slice_is_likely_but_never_certain_to_stay_so():
    old, young = (forecast_slices(daily([2] * days), [[0] * days])[0].over(7) for days in (900, 10))
    assert 0.5 < young.reliability < 0.9 < 0.98 < old.reliability < 1


def test_no_slice_passes_the_whole_even_where_a_trusted_residual_caps_it():
    counts = np.round(20 * 0.96 ** np.arange(90))
    [same] = forecast_slices(daily(counts), [counts])
    for days in (1, 28, 3650):
        whole, part = forecast(daily(counts), days), same.over(days)
        assert part.mean <= whole.mean
        assert part.quantile(0.95) <= whole.quantile(0.95)
        assert part.reliability >= whole.reliability


def test_a_slice_does_not_depend_on_the_others(random):
    counts = random.poisson(3, 300)
    whole, parts = Forecaster(daily(counts)), random.binomial(counts, [[0.1], [0.5], [0.9]])
    alone, among = forecast_slices(whole, parts[1:2])[0], forecast_slices(whole, parts)[1]
    assert alone.over(7).mean == pytest.approx(among.over(7).mean)
    assert forecast_slices(whole, []) == []


def test_neither_an_import_nor_the_first_minutes_of_today_set_a_slices_rate():
    counts = np.array([2] * 300 + [900] + [2] * 20 + [0])
    [half] = forecast_slices(daily(counts, today=0.002), [counts // 2])
    assert half.over(28).mean == pytest.approx(28, rel=0.2)


@pytest.mark.parametrize(
    ("counts", "message"),
    [([1, 1], "a row for each slice"), ([[1]], "2 columns"), ([[1, 3]], "has 3"), ([[np.nan, 0]], "has nan")],
)
def test_counts_that_are_no_part_of_the_whole_are_refused(counts, message):
    with pytest.raises(ValueError, match=message):
        forecast_slices(daily([2, 2]), counts)


@needs_shared
def test_slices_of_a_real_tracker_beat_their_recent_mean():
    folder = HISTORIES.parent / "releases" / "apache__hadoop-hdfs"
    first, whole = whole_days(series := load_series(folder))
    parts = np.array([one.counts[first:] for one in series.slices])
    losses = np.zeros(2)
    for origin in range(1000, len(whole) - 28, 140):
        for one, part in zip(forecast_slices(whole.head(origin), parts[:, :origin]), parts, strict=True):
            ours = Prediction(0, tuple(map(one.over(28).quantile, LEVELS)))
            theirs = Prediction.poisson(baseline_mean(daily(part[:origin]), 28))
            losses += [said.loss(part[origin : origin + 28].sum()) for said in (ours, theirs)]
    assert losses[0] < 0.95 * losses[1]
