"""Each CI run is stored once, with its latest outcome, and what could not be seen is flagged."""

from datetime import timedelta

import pytest

from monitor.series.ci import ci_health
from tests.fake_github import Reply
from tests.monitor.sync.rig import START, fill, nth, spread, to

pytestmark = pytest.mark.usefixtures("no_sockets")


def add_runs(repo, count, days):
    return [repo.add_run(created_at=at) for at in spread(repo.clock, count, days)]


@pytest.mark.parametrize("slow_runs", [1, 30])
def test_a_long_run_is_finished_behind_newer_ones(rig, repo, slow_runs):
    slow = [repo.add_run(None) for _ in range(slow_runs)]
    for _ in range(2):
        rig.clock.advance(hours=2)
        add_runs(repo, 120, days=0.02)
        rig.poll()
    for run in slow:
        repo.finish_run(run, "failure")
    assert len(to("/runs", rig.poll(minutes=15))) <= 3
    rig.assert_exact(repo)


def test_stuck_runs_cost_no_quota(rig, repo):
    repo.add_run(None, rig.clock.ago(hours=20))
    for _ in range(20):
        repo.add_run(None, rig.clock.ago(days=3))
    add_runs(repo, 150, days=0.5)
    for _ in range(20):
        repo.add_run(None)
    rig.sync()
    rig.sync()
    assert [request.status for request in rig.sync() if "/runs" in request.path] == [304, 304]


def test_a_rerun_that_waits_beyond_the_rerun_window_is_still_finished(rig, repo):
    waiting = add_runs(repo, 150, days=29)[0]
    repo.rerun(waiting, None)
    for _ in range(3):
        rig.start(repo.name, github={"reconcile_interval": "9999d"}).poll(days=4)
    repo.finish_run(waiting, "success")
    rig.poll(hours=4)
    rig.assert_exact(repo)


def test_a_rerun_replaces_the_outcome_at_once_if_recent_and_within_hours_if_not(rig, repo):
    runs = add_runs(repo, 250, days=25)
    rig.sync()
    repo.rerun(runs[-5], "failure")
    rig.poll(minutes=15)
    rig.assert_exact(repo)
    repo.rerun(runs[0], "failure")
    rig.poll(hours=3)
    rig.assert_exact(repo)


def test_runs_beyond_both_of_githubs_caps(rig, repo, github):
    github.most_runs_paged = 500
    add_runs(repo, 2400, days=85)
    for second in range(600):
        repo.add_run(created_at=rig.clock.ago(days=40, seconds=second // 3))
    assert len(to("/runs", rig.sync())) < 35
    assert len(rig.history(repo).runs) == 3000
    assert rig.history(repo).coverage["runs"].gaps == ()


@pytest.mark.parametrize("cap", [100, 130, 200])
def test_runs_behind_a_cap_that_gives_no_error_are_read(rig, repo, github, cap):
    github.most_runs_listed = cap
    add_runs(repo, 320, days=60)
    rig.sync()
    rig.assert_exact(repo)
    assert rig.history(repo).coverage["runs"].gaps == ()
    assert [request.status for request in to("/runs", rig.poll(minutes=15))] == [304]


def test_only_events_that_ask_for_a_build_count_as_ci(rig, repo):
    bots = "issues issue_comment discussion_comment pull_request_review workflow_run check_suite status watch"
    for event in [*bots.split(), "dynamic", "an_event_of_next_year"]:
        repo.add_run("success", rig.clock.ago(days=1), name="Bot", event=event)
    for event in ("push", "schedule", "workflow_dispatch", "pull_request", "release"):
        repo.add_run("failure", rig.clock.ago(days=1), minutes=9, event=event)
    rig.sync()
    branches = ci_health(rig.history(repo), rig.clock()).branches
    shown = {kind: (one.runs, one.success_ratio, one.median_seconds) for kind, one in branches.items()}
    assert shown == {"default": (3, 0, 540), "other": (2, 0, 540)}


def test_more_runs_in_one_second_than_github_lists_are_flagged(rig, repo, github):
    github.most_runs_paged = 200
    crowded = rig.clock.ago(days=3)
    for _ in range(1100):
        repo.add_run(created_at=crowded)
    older = repo.add_run(created_at=rig.clock.ago(days=4))
    rig.sync()
    history = rig.history(repo)
    assert history.coverage["runs"].gaps == ((crowded, crowded + timedelta(seconds=1)),)
    assert history.runs[0].id == older.id


def test_runs_that_appear_behind_known_ones(rig, repo):
    add_runs(repo, 150, days=1)
    rig.sync()
    repo.add_run(created_at=rig.clock.ago(days=3))
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_a_deletion_during_the_walk_skips_no_other_run(rig, repo, github):
    runs = add_runs(repo, 450, days=60)
    third = nth(3, "/runs")
    github.fault = lambda request: repo.runs.pop(runs[300].id) and None if third(request) else None
    rig.sync()
    assert {run.id for run in rig.history(repo).runs} == {run.id for run in runs}


def test_runs_past_retention_are_kept(rig, repo):
    runs = add_runs(repo, 150, days=20)
    repo.retention = timedelta(days=25)
    rig.sync()
    repo.rerun(runs[0], "failure")
    for _ in range(3):
        repo.add_run()
        rig.poll(days=8)
    rig.assert_exact(repo)
    coverage = rig.history(repo).coverage["runs"]
    assert (coverage.since, coverage.gaps) == (runs[0].created_at, ())


def test_downtime_longer_than_retention_leaves_a_gap(rig, repo):
    repo.retention = timedelta(days=90)
    fill(repo, runs=20)
    rig.sync()
    rig.clock.advance(days=200)
    add_runs(repo, 40, days=199)
    rig.restart().poll()
    assert rig.history(repo).coverage["runs"].gaps == ((START, repo.retained_runs()[-1].created_at),)


def test_without_runs_observation_begins_at_the_first_sync(rig, repo):
    rig.sync()
    rig.poll(days=3)
    assert rig.history(repo).coverage["runs"].since == START


def test_a_run_with_no_name_branch_or_conclusion(rig, repo):
    repo.add_run(None, name=None, branch=None)
    rig.sync()
    (run,) = rig.history(repo).runs
    assert (run.workflow, run.branch, run.conclusion) == (str(run.workflow_id), None, None)


def test_a_finished_run_that_vanishes_is_kept(rig, repo):
    runs = add_runs(repo, 5, days=3)
    rig.sync()
    del repo.runs[runs[2].id], repo.runs[runs[4].id]
    rig.poll(days=14)
    assert (len(rig.history(repo).runs), rig.health(repo, "runs").ok) == (5, True)


def is_known(coverage, moment):
    return coverage.since <= moment and not any(start <= moment < end for start, end in coverage.gaps)


@pytest.mark.parametrize("conclusion", [None, "cancelled"])
def test_a_run_that_outlives_retention_vouches_for_no_day_after_it(rig, repo, conclusion):
    repo.add_run(conclusion, rig.clock.ago(days=380), name="Stuck")
    add_runs(repo, 89, days=89)
    rig.sync()
    coverage = rig.history(repo).coverage["runs"]
    assert [is_known(coverage, rig.clock.ago(days=days)) for days in (378, 92, 88)] == [False, False, True]


@pytest.mark.parametrize("have_expired", [False, True])
def test_a_recent_silence_is_missing_only_where_the_numbers_of_runs_skip(rig, repo, have_expired):
    runs = [
        repo.add_run(created_at=rig.clock.ago(days=days))
        for days in range(40, 0, -1)
        if have_expired or not 7 < days < 20
    ]
    for run in runs[21:33] if have_expired else ():
        del repo.runs[run.id]
    rig.sync()
    coverage = rig.history(repo).coverage["runs"]
    assert [is_known(coverage, rig.clock.ago(days=days)) for days in (30, 14, 3)] == [
        True,
        not have_expired,
        True,
    ]


def test_a_workflow_whose_runs_name_themselves_keeps_its_label(rig, repo):
    for build in range(3):
        repo.add_run(name="Deploy", title=f"Deploy build {build}")
        requests = rig.poll(minutes=15)
        assert {run.workflow for run in rig.history(repo).runs} == {"Deploy"}
        assert len(to("/workflows", requests)) == (build == 0)


def test_a_workflow_that_was_not_listed_at_first_gets_its_name_at_its_next_run(rig, repo, github):
    repo.add_run(name="Deploy", title="Deploy build 1")
    none_listed = Reply(200, {"total_count": 0, "workflows": []})
    github.fault = lambda request: none_listed if request.path.endswith("/workflows") else None
    rig.sync()
    assert {run.workflow for run in rig.history(repo).runs} == {"deploy.yml"}
    github.fault = lambda request: None
    repo.add_run(name="Deploy", title="Deploy build 2")
    rig.poll(minutes=15)
    assert {run.workflow for run in rig.history(repo).runs} == {"Deploy"}
