"""A line's figures, given the reports that name no version and the forecast of all reports."""

import numpy as np
import pytest

from benchmarks.support.release_trains import CADENCE, partly_named, simulated_project
from estimation import FaultData, release_residuals
from estimation.forecasting import Forecaster, forecast_and_residual

BORN = 4 * CADENCE
NOW = BORN + 90


def latest(seed, rates, days=(0,), shares=(1,), allow=True):
    random = np.random.default_rng(seed)
    project, unnamed = partly_named(random, simulated_project(random, rates), days, shares)
    return release_residuals(*project, NOW, unnamed=unnamed if allow else ())["1.4"]


@pytest.mark.parametrize("days", [(BORN - 1, BORN), (BORN + 30, BORN + 31), (CADENCE, BORN)])
def test_a_falling_share_lowers_neither_the_estimate_nor_the_factor(days):
    for seed in range(4):
        rates = [1, 1, 1, 1, 3]
        true, thinned = latest(seed, rates), latest(seed, rates, days, (1, 0.3))
        assert thinned.estimate == pytest.approx(true.estimate, rel=0.3)
        assert thinned.is_worse
        assert "of reports name a version, so the estimate is raised" in thinned.reason
        assert latest(seed, rates, days, (1, 0.3), allow=False).estimate < 0.6 * true.estimate


@pytest.mark.parametrize("seed", range(4))
def test_a_rising_share_is_no_worse_release_and_hides_none(seed):
    rise = (BORN - 1, BORN), (0.3, 0.95)
    assert latest(seed, [1] * 5, *rise, allow=False).is_worse
    assert not latest(seed, [1] * 5, *rise).is_worse
    assert latest(seed, [1, 1, 1, 1, 3], *rise).is_worse


def test_a_steady_share_changes_little():
    ratios = [
        latest(seed, [1] * 5, shares=[0.5]).estimate
        / latest(seed, [1] * 5, shares=[0.5], allow=False).estimate
        for seed in range(30)
    ]
    assert 1 < np.mean(ratios) < 1.15


def test_reports_that_bear_only_a_date_give_the_same_share():
    days = np.repeat(np.arange(300.0), 40)
    reports = {"1.0": days[days < 200], "1.1": days[days >= 200]}
    plain, halved = (
        release_residuals({"1.0": 0, "1.1": 200}, reports, 300, unnamed=unnamed)["1.1"]
        for unnamed in ((), days)
    )
    assert halved.estimate == pytest.approx(plain.estimate, rel=0.1)


def test_bad_days_of_unnamed_reports_are_refused():
    with pytest.raises(ValueError, match="reports of no version must be"):
        release_residuals({"1.0": 0}, {}, 9, unnamed=[np.nan])


@pytest.mark.parametrize("lately", [0.1, 1, 8])
def test_no_line_passes_all_reports_at_any_horizon(lately):
    random = np.random.default_rng(0)
    rates = np.resize([1.4, 1.4, 1.4, 1.4, 1.4, 0, 0], 705) * np.where(np.arange(705) < 690, 1, lately)
    counts = random.poisson(rates)
    days, released = np.repeat(np.arange(705) + 0.5, counts), {"1.0": 0, "1.1": 300, "1.2": 600}
    reports = {name: days[(days > day) & (days < day + 300)] for name, day in released.items()}
    whole = Forecaster(FaultData(np.arange(1, 706), counts))
    lines = {name: one.within(whole) for name, one in release_residuals(released, reports, 705).items()}
    for line in lines.values():
        assert line.upper <= whole.over(365).quantile(0.95)
        for horizon in (0.1, 1, 7, 28, 365, 5000):
            part, every = line.forecast(horizon), whole.over(horizon)
            assert part.mean <= every.mean
            assert part.reliability >= every.reliability
            assert all(part.quantile(level) <= every.quantile(level) for level in (0.05, 0.5, 0.95))
    assert lines["1.2"].forecast(2).reliability > 0.6, "a weekend lies ahead"


def waves(age):
    """Every line brings 120 reports, which have died down long before the next. The last is that old."""
    random, released = np.random.default_rng(1), {f"1.{place}": 500.0 * place for place in range(5)}
    reports = {name: day + random.exponential(60, 120) for name, day in released.items()}
    now = 2000 + age
    counts = np.histogram(np.concatenate(list(reports.values())), np.arange(now + 1))[0]
    return FaultData(np.arange(1, now + 1), counts), release_residuals(released, reports, now)


def test_the_calm_before_a_release_does_not_hold_its_estimate_down():
    data, lines = waves(age=1)
    own, (whole, left) = lines["1.4"], forecast_and_residual(data, data.since(1500), parts=lines.news)
    assert own.within(forecast_and_residual(data, data.since(1500))[0]).estimate < own.estimate / 2
    assert (own.within(whole).estimate, own.within(whole).upper) == (own.estimate, own.upper)
    assert whole.over(28).mean > 2 * Forecaster(data).over(28).mean
    assert not left.trusted


def test_an_older_line_leaves_the_forecast_of_all_reports_alone():
    data, lines = waves(age=200)
    assert Forecaster(data, lines.news).over(28).mean == Forecaster(data).over(28).mean


@pytest.mark.filterwarnings("error")
def test_odd_projects_give_finite_figures_in_order():
    random = np.random.default_rng(0)
    for _ in range(40):
        days = np.cumsum(random.choice([0, 0.5, 3, 100, 900], random.integers(1, 7)))
        released = {f"{random.integers(3)}.{place}": day for place, day in enumerate(days)}
        now = days[-1] + random.choice([0, 0.01, 30, 2000])

        def some(start):
            times = start + random.exponential(random.choice([0.1, 50, 900]), random.choice([0, 1, 12, 400]))
            return times.round() if random.random() < 0.5 else times

        reports = {name: some(day) for name, day in released.items()}
        for line in release_residuals(released, reports, now, unnamed=some(random.choice(days))).values():
            assert line.estimate is None or 0 <= line.lower <= line.estimate <= line.upper < np.inf
            if factor := line.rate_factor:
                assert 0 <= factor.lower <= factor.estimate <= factor.upper < 1e9
                assert factor.expected < 1e7
