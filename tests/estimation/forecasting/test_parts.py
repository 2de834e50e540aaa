from itertools import product

import numpy as np
import pytest
from scipy import stats

from estimation.bisection import least_count_near, least_time
from estimation.data import FaultData
from estimation.forecasting.backtesting import LEVELS, Prediction
from estimation.forecasting.ensemble import AHEAD, Ensemble, Members
from estimation.forecasting.timeline import KEPT_DAYS, Timeline, busy_factors
from estimation.mixture import Capped, CountMixture, log_probability


def daily(counts):
    return FaultData(np.arange(1, len(counts) + 1), counts)


def test_scores_are_negative_binomial_log_probabilitys():
    counts = np.array([0.0, 1, 7, 300])
    scores = log_probability(counts[:, None], np.full((4, 1), 4.0), np.full((4, 1), 0.25), 1.5)
    assert scores[:, 0] == pytest.approx(stats.nbinom.logpmf(counts, 4 / 1.5, 1 / 2.5))


def test_a_condensed_gamma_mixture_is_the_negative_binomial():
    means = stats.gamma.ppf((np.arange(20000) + 0.5) / 20000, 5, scale=4)
    mixture, exact = CountMixture.condense(means, np.full(20000, 1 / 20000), 1.0), stats.nbinom(5, 0.2)
    assert mixture.mean == pytest.approx(20, rel=1e-3)
    assert [mixture.cdf(count) for count in (0, 10, 40)] == pytest.approx(exact.cdf([0, 10, 40]), abs=2e-3)
    assert [mixture.quantile(level) for level in (0.04, 0.5, 0.95)] == list(exact.ppf([0.04, 0.5, 0.95]))


@pytest.mark.parametrize("mean", [1e-3, 0.7, 28, 1e6])
def test_poisson_quantiles_match_scipy(mean):
    assert Prediction.poisson(mean).quantiles == tuple(stats.poisson.ppf(LEVELS, mean))


def test_a_log_normal_mixture_has_the_mean_and_variance_asked_for():
    mixture = CountMixture.log_normal(20, 0.5, 2.0)
    assert (mixture.mean, mixture.variance) == pytest.approx((20, 40 + 400 * np.expm1(0.25)), rel=0.01)


def test_a_capped_count_has_the_lower_of_each_quantile():
    narrow, wide = CountMixture.log_normal(20, 0, 1), CountMixture.log_normal(25, 1, 1)
    capped = Capped(narrow, wide)
    assert [capped.quantile(0.05), capped.quantile(0.95)] == [wide.quantile(0.05), narrow.quantile(0.95)]
    assert capped.cdf(capped.quantile(0.05) - 1) < 0.05 <= capped.cdf(capped.quantile(0.05))


def test_bisection_finds_the_least_value_from_any_guess():
    for answer, guess in product(range(21), range(25)):
        assert least_count_near(answer.__le__, guess, 20) == answer
    assert least_time(lambda time: time >= 0.3, 100) == pytest.approx(0.3, rel=0.01)
    assert least_time(lambda time: time >= 101, 100) is None


def ensemble_of(counts, rates, variance=0.0):
    """Of members that have always expected these daily rates."""
    timeline, same = Timeline.of(daily(counts)), np.ones(len(rates))
    past, ahead = np.outer(timeline.exposures, rates), np.outer(AHEAD[1:], rates)
    names = np.array(list("abc"[: len(rates)]))
    members = Members(names, same, same, past, 0 * past + variance, ahead, 0 * ahead + variance**0.5)
    return Ensemble(members, timeline)


def test_a_member_far_behind_catches_up_once_it_forecasts_better():
    assert dict(ensemble_of([1] * 80, [1, 9]).weights)["b"] < 0.01
    assert dict(ensemble_of([1] * 76 + [9] * 4, [1, 9]).weights)["b"] > 0.99


def test_a_series_own_errors_set_the_width():
    def ninety_percent_range(error):
        rates = 10 * np.exp(np.repeat(np.resize([error, -error], 40), 28))
        counts = ensemble_of(np.random.default_rng(0).poisson(rates), [10], variance=0.2**2).counts(28)
        return counts.quantile(0.95) - counts.quantile(0.05)

    assert ninety_percent_range(0.35) > 1.6 * ninety_percent_range(0.05)


def test_cells_keep_every_fault_of_the_last_five_years_and_are_few():
    counts = np.random.default_rng(0).poisson(2, 30000)
    timeline = Timeline.of(daily(counts))
    assert KEPT_DAYS <= timeline.now < KEPT_DAYS + 28
    assert len(timeline.counts) < 125
    assert timeline.counts.sum() == counts[-int(timeline.now) :].sum()
    assert list(timeline.counts[-28:]) == list(counts[-28:])
    assert timeline.gather(counts[None])[0] == pytest.approx(timeline.counts)


def test_a_counted_interval_is_never_split_but_time_between_failures_is():
    timeline = Timeline.of(FaultData([30, 30, 41, 60, 60, 60], [4, 0, 0, 0, 0, 0], [0, 1, 1, 1, 1, 0]))
    assert list(timeline.edges * timeline.day) == [0, 30, 40, 50, 60]
    assert list(timeline.counts) == [5, 0, 1, 2]


def test_reports_logged_once_a_week_are_no_flood():
    assert Timeline.of(daily([0, 0, 0, 0, 40, 0, 0] * 10)).counts.sum() == 400


@pytest.mark.parametrize("rates", [np.full(1500, 3), 1e6 * np.exp(-np.arange(120) / 30)])
def test_neither_chance_nor_a_trend_passes_for_a_seasonality(rates):
    factors = busy_factors(np.random.default_rng(0).poisson(rates).astype(float))
    assert factors == pytest.approx(1, abs=0.08)


def test_a_yearly_holiday_is_expected_again():
    holiday = (np.arange(1461) % 365.25 - 200) // 14 == 0
    counts = np.random.default_rng(0).poisson(np.where(holiday, 4, 8)[:1200])
    coming = busy_factors(counts.astype(float))[1200:1461]
    assert coming[holiday[1200:]].mean() < 0.7
    assert coming[~holiday[1200:]].mean() == pytest.approx(1, abs=0.03)
