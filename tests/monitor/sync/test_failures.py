"""Whatever goes wrong, a sync resumes, shows no half history, and holds up no other."""

import threading
from datetime import timedelta

import pytest

from connectors.github import throttle
from monitor.sync import worker_pool
from tests.fake_github import CUT_OFF, DROP, Reply, error
from tests.monitor.sync.rig import fill, nth, once, to
from tests.programs import free_port, wait_for

SOON = timedelta(seconds=0.05)
GLITCHES = {
    "500": error(500),
    "502 page": Reply(502, b"<html>Unicorn!</html>"),
    "dropped": DROP,
    "cut off": CUT_OFF,
    "202": Reply(202, {}),
    "captive portal": Reply(200, b"<html>Sign in to the network</html>"),
    "short pause": error(429, headers={"retry-after": 0}),
    "stray 401": error(401),
}


@pytest.mark.parametrize("glitch", GLITCHES)
def test_a_glitch_in_every_other_reply_is_overcome_within_the_poll(rig, repo, github, glitch):
    fill(repo, issues=120, commits=5, runs=5, releases=2)
    tried = set()

    def first_try_fails(request):
        tried.symmetric_difference_update([key := (request.path, str(request.query), str(request.body))])
        is_timeout = glitch == "502 page" and request.path == "/graphql"
        return GLITCHES[glitch] if key in tried and not is_timeout else None

    github.fault = first_try_fails
    rig.poll()
    rig.assert_exact(repo)


def test_a_half_synced_history_is_not_shown_and_resumes_where_it_stopped(rig, repo, github):
    fill(repo, issues=590)
    github.fault = lambda request: error(503) if len(to("/issues", github.requests)) > 4 else None
    rig.poll()
    history, health = rig.history(repo), rig.health(repo)
    assert (history.issues, "issues" in history.coverage) == ((), False)
    assert (health.ok, health.whole) == (False, False)
    assert health.error == "GitHub had a server error (503). relmon retries by itself."
    github.fault = lambda request: None
    pages = [each for each in to("/issues", rig.restart().poll()) if each.status == 200]
    assert len(pages) == 3
    rig.assert_exact(repo)


@pytest.mark.parametrize("status", [403, 429])
def test_quota_running_out_on_a_later_page_keeps_the_progress(rig, repo, github, status):
    fill(repo, issues=490)
    reset = int((rig.clock() + timedelta(minutes=20)).timestamp())
    headers = {"x-ratelimit-remaining": 0, "x-ratelimit-reset": reset}
    github.fault = once(nth(4, "/issues"), error(status, "API rate limit exceeded", headers))
    rig.poll()
    assert rig.health(repo).ok is None
    assert "Waiting for quota" in rig.health(repo).error
    assert rig.poll(minutes=19) == []
    assert len([each for each in to("/issues", rig.poll(minutes=2)) if each.status == 200]) == 3
    rig.assert_exact(repo)


@pytest.mark.parametrize("data", [{}, {"data": {"repository": None}}])
def test_a_graphql_limit_sent_as_200_delays_only_the_commits(rig, repo, github, data):
    fill(repo, commits=450)
    limited = Reply(200, {"errors": [{"type": "RATE_LIMITED", "message": "Too many"}], **data})
    github.fault = once(nth(3, "/graphql"), limited)
    rig.poll()
    repo.add_issue()
    assert not to("/graphql", rig.sync(seconds=30))
    assert (len(rig.history(repo).issues), rig.history(repo).commits) == (1, ())
    assert len(to("/graphql", rig.poll(seconds=31))) == 3
    rig.assert_exact(repo)


def test_a_secondary_limit_is_obeyed_for_as_long_as_github_says(rig, repo, github):
    github.fault = once(nth(1, "/issues"), error(403, "Slow down", {"retry-after": 300}))
    rig.poll()
    assert rig.sync(seconds=290) == []
    rig.poll(seconds=10)
    rig.assert_exact(repo)


def test_a_secondary_limit_that_names_no_time_means_a_minute_and_then_longer(rig, repo, github):
    github.fault = lambda request: error(403, "You have exceeded a secondary rate limit")
    assert [len(rig.poll(seconds=wait)) for wait in (0, 50, 10, 110, 10)] == [1, 0, 1, 0, 1]


def test_a_reply_that_never_comes_times_out(rig, repo, github):
    answer = threading.Event()
    github.fault = lambda request: answer.wait() and None
    rig.start(repo.name, github={"timeout": SOON}).poll()
    answer.set()
    assert "did not answer within 0.05 s" in rig.health(repo).error


def test_replies_that_never_come_fail_a_fleet_and_use_none_of_its_response_time(rig, github, monkeypatch):
    names = [github.add_repo(f"acme/part{index}").name for index in range(5)]
    rig.start(*({"repo": name, "sources": ["issues"]} for name in names)).poll()
    # At this rate, one timeout that was charged would hold up the next request for days.
    monkeypatch.setattr(throttle, "RESPONSE_SECONDS_A_SECOND", 1e-7)
    answer = threading.Event()
    github.fault = lambda request: answer.wait() and None
    rig.start(*({"repo": name, "sources": ["issues"]} for name in names), github={"timeout": SOON}).poll()
    answer.set()
    assert all("did not answer" in rig.health(name).error for name in names)


def test_a_server_that_is_not_there_is_logged_once(rig, caplog):
    url = f"http://127.0.0.1:{free_port()}"
    rig.start("acme/one", "acme/two", github={"url": url}).poll()
    rig.poll(minutes=15)
    assert caplog.messages == [rig.health("acme/two").error]
    assert f"Cannot connect to {url}" in caplog.text


@pytest.mark.parametrize("fault", [error(500), error(404), Reply(200, [{"number": "odd"}]), Reply(200, {})])
def test_one_bad_repository_holds_up_no_other(rig, repo, github, fault):
    bad = github.add_repo("acme/bad")
    fill(repo, issues=3).add_run(None, name=None, branch=None)
    rig.start(bad.name, repo.name).poll()
    repo.add_issue()
    github.fault = lambda request: fault if request.repo == bad.name else None
    rig.poll(minutes=15)
    rig.assert_exact(repo)
    assert [rig.health(each, "runs").ok for each in (bad, repo)] == [False, True]
    assert (rig.health(bad).ok, rig.health(bad).whole) == (False, True)
    github.fault = lambda request: None
    rig.poll(minutes=15)
    assert all(health.ok for watched in rig.service.watched() for health in watched.sources.values())


def test_others_are_polled_while_a_request_hangs_and_stop_ends_the_poll(rig, repo, github, monkeypatch):
    monkeypatch.setattr(worker_pool, "STALL_SECONDS", 0.05)
    monkeypatch.setattr(worker_pool, "PLAN_SECONDS", 0.05)
    monkeypatch.setattr(worker_pool, "GRACE_SECONDS", 0.05)
    hung, answer, stop = github.add_repo("acme/hung"), threading.Event(), threading.Event()
    github.fault = lambda request: answer.wait() and None if request.repo == hung.name else None
    rig.start(hung.name, repo.name, github={"timeout": "1h"})
    polling = threading.Thread(target=rig.service.poll, args=(stop,), daemon=True)
    polling.start()
    wait_for(lambda: rig.health(repo).ok)
    repo.add_issue()
    rig.clock.advance(minutes=15)
    wait_for(lambda: rig.history(repo).issues)
    stop.set()
    polling.join(120)
    assert not polling.is_alive()
    answer.set()


def test_a_failure_is_retried_soon_and_then_less_often(rig, repo, github):
    github.fault = lambda request: error(500) if request.path.endswith("/runs") else None
    tried = [bool(to("/runs", rig.poll(seconds=30))) for _ in range(9)]
    assert [tick for tick, was_tried in enumerate(tried) if was_tried] == [0, 1, 3, 7]


def test_requests_are_counted_by_outcome(rig, repo, github):
    github.fault = once(nth(1, "/runs"), error(502))
    repo.add_commit()
    repo.add_issue()
    rig.poll()
    rig.poll(minutes=15)
    usage = rig.service.usage()
    assert usage.requests == {
        ("core", "ok"): 7,
        ("core", "error"): 1,
        ("core", "not_modified"): 6,
        ("graphql", "ok"): 1,
    }
    assert usage.quota["core"].remaining == 5000 - github.access.used["core"]
