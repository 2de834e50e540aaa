import json
from dataclasses import replace

import numpy as np
import pytest

from estimation import forecast
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import assess
from monitor.assessment.window import choose_window
from monitor.presentation.verdict import Verdict
from monitor.settings import TargetOptions
from tests.monitor.histories import daily_series, decaying_counts, steady_counts, target_of

HORIZONS = {"1d": 1.0, "7d": 7.0}


def verdict_on(series, stored=(), **options):
    analysis = Analysis(series, TargetOptions(**options), HORIZONS, start=WarmStart(fits=stored))
    return Verdict(target_of(options=analysis.options, assessment=assess(analysis)[0]))


def estimates_of(series, stored=(), **options):
    return verdict_on(series, stored, **options).estimates


def test_no_faults_is_no_evidence():
    assert estimates_of(daily_series([0] * 100)) is None


def test_the_gauges_forecast_is_the_one_that_the_backtest_scores():
    series = daily_series(steady_counts())
    week, expected = estimates_of(series, window={"last": "30d"}).outlooks[1], forecast(series.data, 7)
    assert (week.mean, week.upper, week.reliability) == (
        expected.mean,
        expected.quantile(0.95),
        expected.reliability,
    )


def test_a_driving_covariate_gives_the_best_model():
    commits = np.random.default_rng(2).poisson(3, 200)
    counts = np.random.default_rng(3).poisson(np.exp(0.3 * commits - 1))
    estimates = estimates_of(daily_series(counts, covariates={"commits": commits, "flat": np.ones(200)}))
    assert estimates.models[0].family == "pi"
    assert estimates.best("nhpp").aic > estimates.best("pi").aic + 10
    (effect,) = estimates.best("pi").effects
    assert (effect.covariate, effect.coefficient) == ("commits", pytest.approx(0.3, abs=0.08))


@pytest.mark.parametrize(("faults", "chosen"), [(9, None), (19, ("driver",))])
def test_a_few_faults_get_no_more_covariates_than_they_can_support(faults, chosen):
    random = np.random.default_rng(4)
    covariates = {name: random.poisson(3, 40) for name in ("a", "b", "c", "driver")} | {"flat": np.ones(40)}
    weights = np.exp(0.6 * covariates["driver"])
    counts = random.multinomial(faults, weights / weights.sum())
    best = estimates_of(daily_series(counts, covariates=covariates)).best("pi")
    assert (best and best.covariates) == chosen


def test_of_two_near_copies_only_one_is_used():
    random = np.random.default_rng(5)
    runs, noise = random.poisson(5, 200), random.normal(0, 1, 200)
    counts = random.poisson(np.exp(0.2 * runs + 0.4 * noise - 1))
    best = estimates_of(
        daily_series(counts, covariates={"runs": runs, "minutes": 10 * runs + 2 * noise})
    ).best("pi")
    assert len(best.covariates) == 1


def test_stored_fits_warm_the_next_and_unusable_ones_are_passed_over():
    counts = decaying_counts()
    _, stored = assess(Analysis(daily_series(counts[:-1]), TargetOptions(), HORIZONS))
    cold = estimates_of(daily_series(counts))
    warm = estimates_of(daily_series(counts), [*json.loads(stored.fits), {"model": "of the future"}])
    assert warm.iterations < cold.iterations
    assert warm.models[0].aic == pytest.approx(cold.models[0].aic, abs=0.01)


@pytest.mark.parametrize(
    "counts",
    [np.arange(60) // 4, [0] * 30 + [1] + [0] * 30, [0] * 30 + [40], [3]],
    ids=["accelerating", "one bug", "all on one day", "one day old"],
)
def test_data_with_no_end_in_sight_get_no_trusted_residual(counts):
    verdict = verdict_on(daily_series(counts), goals={"min_reliability": 0.9, "max_residual": 5})
    estimates = verdict.estimates
    assert not estimates.residual.trusted
    assert verdict.goals[1].outcome == "cannot_tell"
    assert all(model.status != "failed" for model in estimates.models)


def test_an_alarm_names_its_start_its_size_and_the_release_before_it():
    counts = np.append(steady_counts(), [6] * 6)
    alarm = estimates_of(daily_series(counts, {"v1.0": 20, "v1.1": 199.4, "v1.2": 205.5})).alarm
    assert alarm.since == pytest.approx(200, abs=3)
    assert 3 < alarm.rate_factor < 8
    assert alarm.after_release == "v1.1"


def test_a_residual_goal_is_met_only_by_the_whole_interval():
    series = daily_series(decaying_counts())
    left = estimates_of(series).residual
    assert left.trusted
    goals = (left.estimate - 1, left.upper - 1, left.upper)
    missed, in_doubt, met = (verdict_on(series, goals={"max_residual": goal}) for goal in goals)
    assert [one.goals[0].outcome for one in (missed, in_doubt, met)] == ["not_met", "cannot_tell", "met"]
    assert (in_doubt.advice.until_residual, met.advice.until_residual) == (None, 0)


def test_a_window_that_cannot_be_applied_gives_no_trusted_residual():
    left = estimates_of(daily_series(decaying_counts()), window={"release": "v9*"}).residual
    assert (left.trusted, "no release matches" in left.reason) == (False, True)


@pytest.mark.parametrize(
    ("rule", "first", "words"),
    [
        ("all", 0, "the whole history"),
        ("auto", 300, "since release v2.0 (2026-12-26)"),
        ({"last": "30d"}, 570, "the 30 days since"),
        ({"since": "2026-03-11"}, 10, "since 2026-03-11"),
        ({"since": "2020-01-01"}, 0, "the whole history"),
        ({"since": "2040-01-01"}, 0, "the data end before 2040-01-01"),
        ({"release": "v*.1"}, 400, "since release v2.1"),
        ({"release": "nightly*"}, 0, "no release matches 'nightly*'"),
    ],
)
def test_window_rules(rule, first, words):
    series = daily_series([1] * 600, {"v1.0": 10.5, "v2.0": 300.5, "v2.1": 400.5, "v3.0": 595.5})
    chosen, description = choose_window(series, TargetOptions(window=rule).window)
    assert chosen == first
    assert words in description


@pytest.mark.parametrize(("day", "is_kept"), [(-1, True), (-2, False)], ids=["today", "yesterday"])
def test_effects_change_only_where_a_whole_day_changed(day, is_kept):
    commits = np.random.default_rng(2).poisson(3, 200)
    counts = np.random.default_rng(3).poisson(np.exp(0.3 * commits - 1))

    def analysis():
        series = replace(daily_series(counts, covariates={"commits": commits}), ends_today=True)
        return Analysis(series, TargetOptions(), HORIZONS)

    before, _ = assess(analysis())
    counts[day] += 4
    (effect,) = assess(analysis(), before)[0].estimates.effects
    assert (effect == before.estimates.effects[0]) == is_kept
    assert (effect,) == assess(analysis())[0].estimates.effects


@pytest.mark.parametrize(
    ("rate", "day", "faults", "are_kept"),
    [(2, -1, 3, True), (2, -1, 60, False), (2, -2, 1, False), (0.05, -1, 1, False)],
    ids=["a few among many", "a flood", "a late label", "one among few"],
)
def test_the_models_wait_for_the_end_of_the_day_unless_it_could_move_them(rate, day, faults, are_kept):
    counts, commits = np.random.default_rng(3).poisson([[rate], [3]], (2, 200))

    def analysis():
        series = replace(daily_series(counts, covariates={"commits": commits}), ends_today=True)
        return Analysis(series, TargetOptions(), HORIZONS)

    before, _ = assess(analysis())
    counts[day] += faults
    commits[-1] += 5
    after, fresh = assess(analysis(), before)[0].estimates, assess(analysis())[0].estimates
    assert after.models == (before.estimates if are_kept else fresh).models
    assert fresh.models != before.estimates.models
    assert (after.outlooks, after.residual, after.window) == (fresh.outlooks, fresh.residual, fresh.window)
