"""relmon hangs on no reply, asks for less after a timeout, and does not depend on its own clock."""

from datetime import timedelta

import pytest

from connectors.github import connection
from tests.fake_github import FLOOD, TRICKLING_BODY, TRICKLING_HEADERS, error
from tests.monitor.sync.rig import charged, fill, nth, once, to


@pytest.mark.parametrize(
    ("fault", "timeout", "message"),
    [
        (TRICKLING_HEADERS, 0.2, "within 0.2 s"),
        (TRICKLING_BODY, 0.2, "within 0.2 s"),
        (FLOOD, 60, "limit of 1 MiB"),
    ],
)
def test_a_reply_without_end_is_given_up(rig, repo, github, monkeypatch, fault, timeout, message):
    monkeypatch.setattr(connection, "MOST_BYTES", 2**20)
    github.fault = lambda request: fault
    rig.start(repo.name, github={"timeout": timedelta(seconds=timeout)}).poll()
    assert message in rig.health(repo).error


def test_what_timed_out_is_asked_for_in_smaller_pages_and_never_again(rig, repo, github):
    fill(repo, issues=65, commits=65, runs=65, releases=65)
    github.largest_page = 10
    rig.sync()
    rig.restart().sync(minutes=15)
    rig.assert_exact(repo)
    timed_out = [
        (each.path, str(each.query), str(each.body)) for each in github.requests if each.status == 504
    ]
    assert len(set(timed_out)) == len(timed_out) < 25
    assert not charged(rig.sync(minutes=15))


def test_one_timeout_does_not_keep_pages_small(rig, repo, github):
    fill(repo, issues=450)
    github.fault = once(nth(3, "/issues"), error(504))
    sizes = [request.query["per_page"] for request in to("/issues", rig.sync())]
    assert sizes[:5] == ["100", "100", "100", "50", "100"]
    rig.assert_exact(repo)


def test_a_secondary_limit_on_graphql_pauses_rest_too(rig, repo, github):
    repo.add_commit()
    limited = error(403, "You have exceeded a secondary rate limit.", {"retry-after": 60})
    github.fault = once(nth(1, "/graphql"), limited)
    rig.poll()
    assert rig.sync(seconds=50) == []
    rig.sync(seconds=10)
    rig.assert_exact(repo)


@pytest.mark.parametrize("hours", [-30, 9000])
def test_a_wrong_clock_claims_no_more_than_was_seen_and_is_named(rig, repo, caplog, hours):
    fill(repo, issues=3, commits=1, runs=3, releases=1)
    rig.sync()
    rig.clock_error = timedelta(hours=hours)
    rig.poll(minutes=15)
    coverage = rig.history(repo).coverage
    assert {each.until for each in coverage.values()} == {min(rig.clock(), rig.clocks.wall())}
    assert coverage["runs"].gaps == ()
    assert "clock is" in caplog.text


@pytest.mark.parametrize("hours", [-1, 1])
def test_a_clock_that_jumps_neither_stalls_nor_hurries_polls_and_pauses(rig, repo, github, hours):
    rig.start(repo.name, interval="2m").poll()
    rig.clock_error += timedelta(hours=hours)
    assert rig.poll(seconds=10) == []
    github.fault = once(nth(1), error(429, headers={"retry-after": 300}))
    assert len(rig.poll(seconds=110)) == 1
    rig.clock_error += timedelta(hours=hours)
    repo.add_issue()
    assert rig.poll(seconds=290) == []
    rig.poll(seconds=10)
    rig.assert_exact(repo)
    assert abs(rig.service.usage().quota["core"].reset - rig.clocks.wall()) <= timedelta(hours=1)
