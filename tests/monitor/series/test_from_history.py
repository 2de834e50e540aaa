from datetime import date, timedelta
from math import nan

import pytest
from numpy.testing import assert_array_equal

from connectors.batch import Coverage
from connectors.files import covariates as files_covariates
from connectors.records import Commit, Release
from monitor.assessment.analysis import Analysis
from monitor.assessment.sections import SECTIONS
from monitor.formatting import when
from monitor.series.covariates import COVARIATES
from monitor.series.from_history import history_until, series_from_history
from monitor.settings import TargetOptions
from tests.monitor.histories import at, bug, history, run


def series_of(one, **options):
    return series_from_history(one, TargetOptions(**options))


def test_faults_are_counted_by_day_and_today_is_partial():
    issues = (
        bug(0.1),
        bug(0.9),
        bug(1.5, ["question"]),
        bug(1.6, state_reason="duplicate"),
        bug(3.1, (), type="Bug"),
    )
    series = series_of(history(3.25, issues=issues))
    assert series.data.time.tolist() == [1, 2, 3, 3.25]
    assert series.data.faults.tolist() == [2, 0, 0, 1]
    assert series.facts.faults_observed == 3


def test_a_fault_reported_during_the_sync_counts_but_does_not_move_now():
    assert series_of(history(1.99, issues=(bug(2.01),))).data.faults.tolist() == [0, 1]


def test_an_issue_imported_from_before_the_repository_moves_the_start():
    series = series_of(history(0.5, issues=(bug(-1.5),)))
    assert (series.facts.start, series.data.faults.tolist()) == (date(2026, 2, 27), [1, 0, 0])


def test_a_release_from_before_the_series_keeps_its_date():
    series = series_of(history(2, releases=(Release("v1.0", "", at(-9.5)),)))
    assert when(series.releases[0].time, series.facts) == "2026-02-19"


def test_days_begin_in_the_targets_zone_also_after_the_clocks_change():
    # New York is 5 hours behind UTC until 8 March 2026, and 4 after.
    series = series_of(
        history(10, issues=(bug(2 + 4.5 / 24), bug(9 + 4.5 / 24))), timezone="America/New_York"
    )
    days = [series.facts.start + timedelta(int(day)) for day in series.data.faults.nonzero()[0]]
    assert days == [date(2026, 3, 2), date(2026, 3, 10)]


def test_each_covariate_sums_its_day():
    commits = (
        Commit("a", at(0.1), "ada", 10),
        Commit("b", at(0.2), "ada", 5),
        Commit("c", at(0.3), "bob", 15, is_merge=True),
        Commit("future", at(99), "bob", 7),
    )
    runs = (
        run(1.1, "failure", minutes=3),
        run(1.2, "success", minutes=4),
        run(1.3, None),
        run(1.4, "timed_out", minutes=9999),
    )
    records = {
        "commits": commits,
        "runs": runs,
        "merged_at": (at(0.3),),
        "releases": (Release("v1", "", at(1.2)),),
    }
    covariates = series_of(history(1.5, **records)).data.covariates
    assert {name: values.tolist() for name, values in covariates.items()} == {
        "commits": [3, 0],
        "authors": [2, 0],
        "churn": [15, 0],
        "merged_prs": [1, 0],
        "ci_runs": [0, 4],
        "ci_failures": [0, 2],
        "ci_minutes": [0, 7],
        "releases": [0, 1],
    }


def test_days_that_were_not_observed_are_missing_and_not_zero():
    coverage = {
        "runs": Coverage(at(0.5), at(5.5), gaps=((at(2.2), at(2.4)),)),
        "commits": Coverage(None, at(3.5)),
    }
    covariates = series_of(history(5.5, coverage, runs=(run(1.5, "success"),))).data.covariates
    assert_array_equal(covariates["ci_runs"], [nan, 1, nan, 0, 0, 0])
    assert_array_equal(covariates["commits"], [0, 0, 0, nan, nan, nan])


def test_there_is_no_churn_without_line_counts_and_no_covariate_of_a_dropped_source():
    one = history(1.5, commits=(Commit("a", at(0.1), "ada"),))
    assert list(series_of(one, sources=["issues", "commits"]).data.covariates) == [
        "commits",
        "authors",
        "merged_prs",
    ]


def digests_of(series):
    return [section.digest(Analysis(series, TargetOptions(), {})) for section in SECTIONS]


def test_the_digest_moves_with_the_data_and_the_day_but_not_the_hour():
    def digest(until, *days):
        return digests_of(series_of(history(until, issues=tuple(map(bug, days)))))[0]

    assert digest(2.1, 1) == digest(2.9, 1)
    assert len({digest(2.9, 1), digest(3.1, 1), digest(2.9, 1, 2)}) == 3


def test_a_repository_where_nothing_matches_lists_its_labels():
    note = series_of(history(2, issues=(bug(1, ["broken"]), bug(1.1, ["broken", "ui"])))).facts.note
    assert "'broken' (2), 'ui' (1)" in note


def test_repair_time_runs_from_the_report_and_not_from_the_release():
    one = history(
        1, issues=(bug(12 / 24, closed_at=at(13 / 24)),), releases=(Release("v1.0", "", at(9 / 24)),)
    )
    assert series_of(one).facts.repair_seconds == pytest.approx(3600)


@pytest.mark.parametrize(
    "issues", [(), (bug(1),), (bug(1, closed_at=at(2)),)], ids=["none", "open", "long ago"]
)
def test_repair_time_is_absent_where_nothing_was_closed_lately(issues):
    assert series_of(history(200, issues=issues)).facts.repair_seconds is None


def test_a_failure_streak_passes_over_cancelled_runs():
    outcomes = ("success", "failure", "failure", "cancelled", "failure")
    runs = tuple(run(day, outcome) for day, outcome in enumerate(outcomes))
    assert series_of(history(6, runs=runs)).facts.ci.failure_streaks == {"CI": 3}


def test_a_green_default_branch_stays_apart_from_red_pull_requests():
    from_a_fork = run(4, "failure", branch="main", event="pull_request")
    runs = (run(1, "success"), run(2, "success", attempt=2), run(3, "failure", branch="topic"), from_a_fork)
    ci = series_of(history(6, runs=runs)).facts.ci
    assert (ci.branches["default"].success_ratio, ci.branches["default"].rerun_ratio) == (1, 0.5)
    assert (ci.branches["other"].success_ratio, ci.failure_streaks) == (0, {"CI": 0})


def test_ci_health_is_withdrawn_once_its_runs_are_days_behind():
    assert series_of(history(9, {"runs": Coverage(None, at(5))}, runs=(run(4, "failure"),))).facts.ci is None


def test_the_file_reader_knows_every_covariate_that_a_series_has():
    assert set(files_covariates._OWN) == set(COVARIATES)


def test_a_past_moment_knows_nothing_of_what_followed():
    then = history(2.5, issues=(bug(1),), runs=(run(2.4, None, minutes=600),))
    now = history(
        9,
        issues=(bug(1, closed_at=at(5)), bug(3)),
        runs=(run(2.4, "failure", minutes=600), run(4, "failure")),
        releases=(Release("v2.0", "", at(2.6)),),
        merged_at=(at(2.7),),
    )
    expected, rebuilt = series_of(then), series_of(history_until(now, at(2.5)))
    assert (rebuilt.facts, digests_of(rebuilt)) == (expected.facts, digests_of(expected))


def test_dependabots_jobs_are_no_builds():
    runs = (run(1, "success"), run(2, "failure", event="dynamic", workflow="npm in /. - Update #7"))
    series = series_of(history(6, runs=runs))
    assert (series.facts.ci.branches["default"].success_ratio, series.facts.ci.failure_streaks) == (
        1,
        {"CI": 0},
    )
    assert series.data.covariates["ci_failures"].sum() == 0


def test_the_busiest_workflows_have_their_own_success_ratio_and_duration():
    tests = (run(1, "success", minutes=4), run(2, "failure", minutes=6), run(3, "failure", branch="topic"))
    others = tuple(run(4 + number / 100, "success", workflow=f"Job {number}") for number in range(30))
    first, *rest = series_of(history(6, runs=tests + others)).facts.ci.workflows
    assert (first.workflow, first.success_ratio, first.median_seconds, len(rest)) == ("CI", 0.5, 300, 9)


def test_issues_closed_unfixed_are_no_repairs():
    issues = (
        bug(1, closed_at=at(200), state_reason="not_planned"),
        bug(2, ["bug", "wontfix"], closed_at=at(200)),
        bug(198, closed_at=at(200)),
    )
    assert series_of(history(201, issues=issues)).facts.repair_seconds == 2 * 86_400


def test_merges_that_the_token_may_not_see_are_missing_and_not_zero():
    assert "merged_prs" not in series_of(history(2, sees_pull_requests=False)).data.covariates
