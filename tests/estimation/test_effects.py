"""Effects of activity: real ones are found, and weekends, clusters and drift make none."""

import numpy as np
import pytest

from benchmarks.support.alarms import YEAR, look, windows
from benchmarks.support.histories import load_history
from estimation import FaultData
from estimation.effects import covariate_effects
from tests.shared_data import HISTORIES, needs_shared

DAYS = 270
WEEKDAYS = np.resize([1.3, 1.3, 1.3, 1.3, 1.2, 0.3, 0.3], DAYS)


def window(faults, **covariates):
    return FaultData(np.arange(1, len(faults) + 1), faults, covariates=covariates)


def planted(seed, effect=0.4, rate=1.0):
    random = np.random.default_rng(seed)
    commits = random.negative_binomial(3, 3 / (3 + 8 * WEEKDAYS)).astype(float)
    return random.poisson(
        rate * WEEKDAYS * np.exp(effect * (commits - commits.mean()) / commits.std())
    ), commits


def named(effects):
    return [(effect.covariate, effect.lag) for effect in effects]


def test_weekends_clusters_and_a_shared_drift_make_no_effect():
    random, shown = np.random.default_rng(0), 0
    for _ in range(60):
        shared = WEEKDAYS * np.exp(np.linspace(-1, 1, DAYS) * random.normal())
        busy_weeks = np.repeat(random.gamma(4, 1 / 4, DAYS), 7)[:DAYS]
        faults = random.poisson(random.gamma(shared * busy_weeks, 2))
        shown += bool(
            covariate_effects(window(faults, **{name: random.poisson(8 * shared) for name in "abcd"}))
        )
    assert shown <= 6


@pytest.mark.parametrize("truth", [0.4, -0.5])
def test_a_planted_effect_is_found_with_an_interval_that_holds(truth):
    found = []
    for seed in range(40):
        faults, commits = planted(seed, truth)
        found += covariate_effects(window(faults, commits=commits))
    assert named(found).count(("commits", "same day")) >= 34
    assert np.mean([effect.lower <= truth <= effect.upper for effect in found]) >= 0.85
    assert all(effect.lower * effect.upper > 0 and effect.upper - effect.lower < 0.5 for effect in found)


def test_the_activity_of_the_weeks_before_is_tried():
    random = np.random.default_rng(1)
    commits = random.poisson(np.repeat(random.gamma(2, 4, 60), 5))
    before = np.array([commits[day - 14 : day].mean() for day in range(30, 300)])
    faults = random.poisson(3 * np.exp(0.4 * (before - before.mean()) / before.std()))
    (effect,) = covariate_effects(window(faults, commits=commits[30:]))
    assert effect.lag == "weeks before"
    assert effect.estimate == pytest.approx(0.4, abs=0.1)
    assert effect.standard_deviation == pytest.approx(before[14:].std())


def test_what_merely_follows_a_real_effect_is_not_shown():
    faults, commits = planted(2, rate=5)
    failures = np.random.default_rng(2).binomial(commits.astype(int), 0.3)
    assert named(covariate_effects(window(faults, failures=failures))) == [("failures", "same day")]
    assert named(covariate_effects(window(faults, failures=failures, commits=commits))) == [
        ("commits", "same day")
    ]


def test_twin_covariates_are_both_shown_whatever_their_units():
    faults, commits = planted(3)
    first, second = covariate_effects(window(faults, commits=commits, runs=1e200 * commits))
    assert first.estimate == pytest.approx(second.estimate)


def test_one_wild_day_makes_no_effect():
    faults, churn = planted(4, effect=0)
    faults[100], churn[100] = 60, 5000
    assert covariate_effects(window(faults, churn=churn)) == ()


def test_an_unfinished_day_and_unobserved_days_are_left_out():
    faults, commits = planted(5, rate=3)
    commits[:60] = np.nan
    time = np.append(np.arange(1, DAYS + 1), DAYS + 0.2)
    faults[:60] = 500
    (effect,) = covariate_effects(FaultData(time, [*faults, 90], covariates={"commits": [*commits, 0]}))
    (plain,) = covariate_effects(window(faults[60:], commits=commits[60:]))
    assert [effect.lower, effect.upper] == pytest.approx([plain.lower, plain.upper], rel=0.02)


def test_other_intervals_than_days_are_weighed_by_their_width():
    random = np.random.default_rng(6)
    widths, effort = random.choice([5.0, 20.0], 40), random.normal(size=40)
    faults = random.poisson(widths * np.exp(0.4 * effort))
    data = FaultData(widths.cumsum(), faults, covariates={"effort": effort, "hours": 8 * widths})
    assert named(covariate_effects(data)) == [("effort", "same interval")]
    numbered = window(random.poisson(20 * np.exp(0.4 * effort)), effort=effort)
    assert covariate_effects(numbered) is None
    assert named(covariate_effects(numbered, daily=False)) == [("effort", "same interval")]


def test_too_little_to_look_at_is_not_none_found():
    faults, commits = planted(7, effect=0)
    assert covariate_effects(window(faults, commits=commits)) == ()
    for data in [
        window(faults),
        window(faults[:1], commits=commits[:1]),
        window(10 * faults[:40], commits=commits[:40]),
        window(faults // 5, commits=commits),
        window(faults, flat=np.full(DAYS, 0.1), unknown=np.full(DAYS, np.nan)),
    ]:
        assert covariate_effects(data) is None


def test_a_covariate_that_is_the_calendar_shows_no_effect():
    faults, _ = planted(8, effect=0, rate=np.linspace(1, 9, DAYS))
    assert not covariate_effects(window(faults, day=np.arange(DAYS), weekday=WEEKDAYS))


@needs_shared
def test_another_years_commits_seldom_have_an_effect_on_real_reports():
    histories = [load_history(HISTORIES / name) for name in ("prisma__prisma", "scipy__scipy")]
    found = [effects for case in windows(histories, (-YEAR, YEAR)) if (effects := look(*case)) is not None]
    assert len(found) >= 30
    assert np.mean([bool(effects) for effects in found]) <= 0.1
