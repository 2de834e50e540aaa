import math

import numpy as np
import pytest

from estimation.data import FaultData
from estimation.forecasting import Forecaster, forecast

GROUPS = {"steady_rate", "recent_rate", "trend", "growth_curve"}


def daily(*parts, today=1.0):
    counts = np.concatenate(parts)
    return FaultData(np.append(np.arange(1, len(counts)), len(counts) - 1 + today), counts)


def poisson(rate, days=None, seed=0):
    return np.random.default_rng(seed).poisson(rate, days)


@pytest.mark.parametrize("rate", [0.3, 5, 1e4, 1e12])
def test_a_steady_stream_is_carried_on(rate):
    forecaster = Forecaster(daily(poisson(rate, 400)))
    ahead = forecaster.over(28)
    tolerance = 4 / math.sqrt(400 * rate) + 0.01
    assert forecaster.rate == pytest.approx(rate, rel=tolerance)
    assert ahead.mean == pytest.approx(28 * rate, rel=tolerance)
    poisson_width = 2 * 1.645 * math.sqrt(28 * rate)
    assert 0.85 * poisson_width < ahead.quantile(0.95) - ahead.quantile(0.05) < 1.7 * poisson_width


def test_intervals_and_reliability_hold_on_clustered_reports():
    random = np.random.default_rng(1)
    held, stated, quiet = [], [], []
    for _ in range(30):
        counts = random.negative_binomial(0.75, 1 / 3, 140 + 28 * 20)
        forecaster = Forecaster(daily(counts[:140]))
        ahead, months = forecaster.over(28), counts[140:].reshape(-1, 28).sum(axis=1)
        held += list((ahead.quantile(0.05) <= months) & (months <= ahead.quantile(0.95)))
        stated.append(forecaster.over(1).reliability)
        quiet.append(np.mean(counts[140:] == 0))
    assert 0.85 < np.mean(held) < 0.97
    assert np.mean(stated) == pytest.approx(np.mean(quiet), abs=0.06)


def test_growth_curves_take_over_in_a_test_campaign():
    days = np.arange(178) + 0.5
    rates = 0.8 * days * np.exp(-days / 25)
    ahead = forecast(daily(poisson(rates[:150])), 28)
    assert ahead.weights["growth_curve"] > 0.7
    assert ahead.mean == pytest.approx(rates[150:].sum(), rel=0.5)


def test_a_campaign_after_a_long_calm_is_followed_down():
    rates = np.append(np.full(300, 0.1), 15 * np.exp(-np.arange(128) / 35))
    ahead = forecast(daily(poisson(rates[:400])), 28)
    assert ahead.mean < 28 * rates[372:400].mean()
    assert ahead.mean == pytest.approx(rates[400:].sum(), rel=0.4)


def test_a_decay_is_followed_in_counts_too_large_for_any_curve_to_fit():
    rates = 1e6 * np.exp(-np.arange(148) / 30)
    assert forecast(daily(poisson(rates[:120])), 28).mean == pytest.approx(rates[120:].sum(), rel=0.15)


def test_a_lasting_rise_is_believed_more_with_each_week():
    means = [forecast(daily(poisson(1, 500), [3] * days), 28).mean for days in (1, 7, 14, 42)]
    assert means == sorted(means)
    assert means[0] < 35
    assert means[-1] == pytest.approx(84, rel=0.2)


def test_a_fresh_spike_is_not_taken_to_go_on_rising():
    assert 60 < forecast(daily(poisson(1, 700), [20] * 7), 28).mean < 20 * 28


def test_a_decay_in_a_short_campaign_does_not_pass_for_a_holiday():
    assert forecast(daily(np.repeat([14, 12, 12, 3, 2], 8)), 28).quantile(0.5) < 2.5 * 28


def test_a_sudden_silence_is_believed_but_never_for_certain():
    month, years = (forecast(daily(poisson(2, 300), [0] * days), 7) for days in (30, 2500))
    assert month.mean < 3
    assert 0.97 < years.reliability < 1


def test_reports_after_years_of_silence_are_believed():
    assert forecast(daily(poisson(2, 100), [0] * 1200, [3] * 14), 7).mean == pytest.approx(21, rel=0.35)


@pytest.mark.parametrize(("before", "after"), [(300, 3), (300, 30), (0, 60)])
def test_an_import_of_old_issues_does_not_set_the_rate(before, after):
    assert 18 < forecast(daily([1] * before, [900], [1] * after), 28).mean < 40


def test_a_flood_today_raises_the_forecast():
    usual, flooded = (forecast(daily(poisson(1, 300), [today]), 7) for today in (1, 900))
    assert 1.3 * usual.mean < flooded.mean < 10 * usual.mean


def test_the_first_minutes_of_today_are_not_a_quiet_day():
    counts = poisson(40, 100)
    yesterday = forecast(daily(counts), 7).mean
    assert forecast(daily(counts, [0], today=0.002), 7).mean == pytest.approx(yesterday, rel=0.01)
    assert forecast(daily(counts, [1], today=0.002), 7).mean == pytest.approx(yesterday, rel=0.03)


def test_one_report_in_the_first_minutes_is_no_flood():
    ahead = forecast(daily([1], today=0.002), 28)
    assert ahead.quantile(0.05) <= 1
    assert 10 < ahead.quantile(0.95) < 100


def test_a_weekend_is_forecast_as_one():
    counts = poisson(np.tile([6, 6, 6, 6, 6, 1, 1], 30))
    friday, sunday = Forecaster(daily(counts[:-2])), Forecaster(daily(counts))
    assert friday.over(2).mean == pytest.approx(2, rel=0.3)
    assert sunday.over(2).mean == pytest.approx(12, rel=0.15)
    assert friday.rate == pytest.approx(sunday.rate, rel=0.05)


@pytest.mark.parametrize("widths", [[7] * 40, [30] * 12, [1, 12, 3, 40, 2] * 6, [0.25] * 300, [5000] * 30])
def test_weekly_and_uneven_intervals_give_the_rate(widths):
    rate = 600 / sum(widths)
    data = FaultData(np.cumsum(widths), poisson(rate * np.array(widths)))
    assert Forecaster(data).rate == pytest.approx(rate, rel=0.2)


@pytest.mark.parametrize("unit", [1e-9, 86400, 1e12])
def test_the_unit_of_exact_times_does_not_matter(unit):
    times = np.cumsum(np.random.default_rng(2).exponential(np.linspace(1, 4, 80)))
    plain, scaled = (forecast(FaultData(times * u, [0] * 80, [1] * 80), 30 * u) for u in (1, unit))
    assert scaled.mean == pytest.approx(plain.mean, rel=1e-6)
    assert 4 < plain.mean < 14


def test_weights_are_shares_of_a_fixed_set_largest_first():
    for data in (daily([0]), daily(poisson(1, 200))):
        weights = forecast(data).weights
        assert set(weights) == GROUPS
        assert sum(weights.values()) == pytest.approx(1)
        assert list(weights.values()) == sorted(weights.values(), reverse=True)


def test_the_same_data_give_the_same_forecast():
    data = daily(poisson(1, 100))
    first = forecast(data, 7)
    forecast(daily([5, 0, 9]))
    assert (first.mean, first.weights) == ((again := forecast(data, 7)).mean, again.weights)


@pytest.mark.parametrize("horizon", [0, -1, math.inf, math.nan, 1e300])
def test_a_senseless_horizon_is_refused(horizon):
    with pytest.raises(ValueError, match="horizon must be"):
        forecast(daily([1, 2]), horizon)


@pytest.mark.parametrize("level", [0, 1, 95, math.nan])
def test_a_senseless_level_is_refused(level):
    with pytest.raises(ValueError, match="between 0 and 1"):
        forecast(daily([1, 2])).quantile(level)
