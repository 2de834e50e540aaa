import numpy as np
import pytest
from scipy import stats

from estimation.data import FaultData
from estimation.forecasting.baselines import poisson_quantile
from estimation.forecasting.distribution import CountMixture
from estimation.forecasting.ensemble import Ensemble
from estimation.forecasting.members import AHEAD, Members, log_probability
from estimation.forecasting.seasonality import Seasonality
from estimation.forecasting.timeline import KEPT_DAYS, Timeline


def daily(counts):
    return FaultData(np.arange(1, len(counts) + 1), counts)


def test_scores_are_negative_binomial_log_probabilitys():
    counts = np.array([0.0, 1, 7, 300])
    scores = log_probability(counts, np.full((4, 1), 4.0), np.full((4, 1), 0.25), 1.5)
    assert scores[:, 0] == pytest.approx(stats.nbinom.logpmf(counts, 4 / 1.5, 1 / 2.5))


def test_a_condensed_gamma_mixture_is_the_negative_binomial():
    means = stats.gamma.ppf((np.arange(20000) + 0.5) / 20000, 5, scale=4)
    mixture, exact = CountMixture.condense(means, np.full(20000, 1 / 20000), 1.0), stats.nbinom(5, 0.2)
    assert mixture.mean == pytest.approx(20, rel=1e-3)
    assert [mixture.cdf(count) for count in (0, 10, 40)] == pytest.approx(exact.cdf([0, 10, 40]), abs=1e-3)
    assert [mixture.quantile(level) for level in (0.05, 0.5, 0.95)] == list(exact.ppf([0.05, 0.5, 0.95]))


@pytest.mark.parametrize("mean", [1e-3, 0.7, 28, 1e6])
def test_poisson_quantiles_match_scipy(mean):
    levels = (0.05, 0.5, 0.95)
    assert [poisson_quantile(mean, level) for level in levels] == list(stats.poisson.ppf(levels, mean))


def weights_after(*scores):
    names = np.array(list("abc"[: len(scores)]))
    same, means = np.ones(len(names)), np.outer(AHEAD[1:], np.ones(len(names)))
    members = Members(names, same, same, np.transpose(scores), means, 0 * means)
    return dict(Ensemble(members, Timeline.of(daily([1] * len(scores[0])))).weights)


def test_a_member_far_behind_catches_up_once_it_forecasts_better():
    assert weights_after([-1.0] * 80, [-50.0] * 70 + [0.0] * 10)["b"] < 0.5
    assert weights_after([-3.0] * 80, [-50.0] * 70 + [0.0] * 10)["b"] > 0.99


def test_cells_keep_every_fault_of_the_last_five_years():
    counts = np.random.default_rng(0).poisson(2, 3000)
    timeline = Timeline.of(daily(counts))
    assert KEPT_DAYS <= timeline.now < KEPT_DAYS + 7
    assert timeline.counts.sum() == counts[-int(timeline.now) :].sum()
    assert list(timeline.counts[-91:]) == list(counts[-91:])


def test_a_counted_interval_is_never_split_but_time_between_failures_is():
    timeline = Timeline.of(FaultData([30, 30, 41, 60, 60, 60], [4, 0, 0, 0, 0, 0], [0, 1, 1, 1, 1, 0]))
    assert list(timeline.edges * timeline.day) == [0, 30, 40, 50, 60]
    assert list(timeline.counts) == [5, 0, 1, 2]


def test_reports_logged_once_a_week_are_no_flood():
    assert Timeline.of(daily([0, 0, 0, 0, 40, 0, 0] * 10)).counts.sum() == 400


@pytest.mark.parametrize("rates", [np.full(1500, 3), 1e6 * np.exp(-np.arange(120) / 30)])
def test_neither_chance_nor_a_trend_passes_for_a_seasonality(rates):
    factors = Seasonality.learn(np.random.default_rng(0).poisson(rates).astype(float)).factors
    assert factors == pytest.approx(1, abs=0.08)


def test_a_yearly_holiday_is_expected_again():
    holiday = (np.arange(1461) % 365.25 - 200) // 14 == 0
    counts = np.random.default_rng(0).poisson(np.where(holiday, 4, 8)[:1200])
    coming = Seasonality.learn(counts.astype(float)).factors[1200:1461]
    assert coming[holiday[1200:]].mean() < 0.7
    assert coming[~holiday[1200:]].mean() == pytest.approx(1, abs=0.03)
