"""Many repositories on one quota: each is watched once, and each gets its turn."""

import gc
import shutil
import threading
from collections import Counter

import pytest

from connectors.github.session import Page
from monitor.errors import UserError
from monitor.store import StoreError
from monitor.sync import SyncService
from tests.fake_github import error
from tests.monitor.sync.rig import charged, fill, nth, to

pytestmark = pytest.mark.usefixtures("no_sockets")

ISSUES_ONLY = {"sources": ["issues"]}


def add_fleet(github, count, issues=0):
    return [fill(github.add_repo(f"acme/part{index}"), issues=issues) for index in range(count)]


def test_a_repository_named_in_several_ways_is_watched_once(rig, github):
    fleet, second_page = add_fleet(github, 130), nth(2, "/repos")

    def shift_the_listing(request):
        if second_page(request):
            github.repos = {1: fleet[0], **github.repos}

    github.fault = shift_the_listing
    organisation = {"org": "ACME", "include": ["part9*"], **ISSUES_ONLY}
    requests = rig.start("acme/part99", "Acme/PART99", organisation).poll()
    assert rig.names() == ["acme/part9", *(f"acme/part{index}" for index in range(90, 100))]
    assert len(charged(to("/issues", requests))) == 11


def test_a_renamed_repository_under_both_names_has_one_history(rig, repo):
    fill(repo, issues=120, commits=2)
    rig.poll()
    repo.rename("neworg/gadget")
    repo.add_commit()
    requests = rig.start("acme/widget", "neworg/gadget").poll(minutes=15)
    assert not charged(to("/issues", requests))
    assert rig.names() == ["neworg/gadget"]
    assert rig.store.find("ACME/widget") == rig.store.find("neworg/gadget")
    rig.assert_exact(repo)
    assert not charged(rig.poll(minutes=15))


def test_a_name_that_passes_to_a_new_repository_starts_a_new_history(rig, repo, github):
    fill(repo, issues=5).rename("acme/widget-old")
    rig.poll()
    successor = fill(github.add_repo("acme/widget"), issues=2)
    rig.poll(hours=1)
    assert [watched.repo_id for watched in rig.service.watched()] == [successor.id]
    rig.assert_exact(successor)


def test_a_deleted_repository_fails_and_keeps_its_history(rig, repo, github):
    fill(repo, issues=5)
    rig.poll()
    del github.repos[repo.id]
    rig.poll(minutes=15)
    assert "deleted or made private" in rig.health(repo).error
    rig.assert_exact(repo)


@pytest.mark.parametrize("is_user", [False, True])
def test_an_owner_is_listed_again_on_its_schedule(rig, github, is_user):
    github.users = {"acme"} if is_user else set()
    _, archived, deleted = (github.add_repo(f"acme/{name}") for name in ("api", "app", "cli"))
    github.add_repo("acme/fork", fork=True)
    github.add_repo("acme/docs-site")
    rig.start({"org": "acme", "exclude": ["DOCS-*"]}).poll()
    archived.archived = True
    del github.repos[deleted.id]
    new = fill(github.add_repo("acme/new"), issues=1)
    rig.poll(minutes=30)
    assert rig.names() == ["acme/api", "acme/app", "acme/cli"]
    rig.poll(minutes=30)
    assert rig.names() == ["acme/api", "acme/new"]
    rig.assert_exact(new)


def test_a_listing_that_fails_drops_no_repository(rig, repo, github):
    rig.start({"org": "acme"}).poll()
    github.fault = lambda request: error(502) if request.path.startswith("/orgs") else None
    rig.poll(hours=1)
    assert (rig.health("acme/*").ok, rig.health(repo).ok) == (False, True)


def test_an_organisation_of_which_nothing_is_chosen_says_so(rig, repo):
    rig.start({"org": "acme", "include": ["gadget"]}).poll()
    assert "Check include and exclude" in rig.health("acme/*").error


def test_a_large_fleet_on_a_small_quota_gets_every_turn_and_leaves_the_reserve(rig, github):
    github.access.quota = 150
    for repo in add_fleet(github, 200):
        repo.add_pull_request()
    rig.start({"org": "acme", **ISSUES_ONLY}, github={"quota_reserve": 0.2})
    for _ in range(2):
        rig.poll(hours=1)
        assert github.access.used["core"] <= 120
    asked = len(github.requests)
    assert [watched.sources["issues"].whole for watched in rig.service.watched()] == [True] * 200
    assert len(github.requests) == asked


def test_issues_come_first_and_a_large_repository_holds_up_no_small_one(rig, github):
    github.access.quota = 70
    large = add_fleet(github, 5, issues=1500)
    small = fill(github.add_repo("acme/small"), issues=3)
    requests = rig.start({"org": "acme"}).poll()
    assert len(rig.history(small).issues) == 3
    pages = Counter(request.repo for request in to("/issues", requests))
    assert min(pages[repo.name] for repo in large) >= 5
    unfinished = {repo.name for repo in large if not rig.health(repo).whole}
    assert unfinished
    assert all(request.path.endswith("/issues") for request in requests if request.repo in unfinished)


def test_a_long_sync_leaves_idle_workers_to_the_other_sources_of_others(rig, repo, github):
    large = fill(github.add_repo("acme/large"), issues=700)
    last_page, runs_asked, were_asked_meanwhile = nth(8, "/issues"), threading.Event(), []

    def watch(request):
        if request.path.endswith("/runs"):
            runs_asked.set()
        elif request.repo == large.name and last_page(request):
            were_asked_meanwhile.append(runs_asked.wait(120))

    github.fault = watch
    rig.start(large.name, repo.name, github={"timeout": "1h"}).poll()
    assert were_asked_meanwhile == [True]


def test_a_repository_quiet_for_years_is_polled_at_every_interval_for_free(rig, repo):
    fill(repo, issues=350, commits=3, runs=3, releases=3)
    rig.clock.advance(days=1500)
    rig.start(repo.name, interval="5s").poll()
    for _ in range(3):
        idle = rig.poll(seconds=5)
        assert len(idle) <= 8
        assert not charged(idle)
    assert rig.poll(seconds=1) == []
    repo.add_issue()
    rig.poll(seconds=4)
    rig.assert_exact(repo)


def test_where_quota_is_short_quiet_repositories_yield_to_active_ones(rig, github):
    github.access.quota = 100
    active, *quiet = add_fleet(github, 20, issues=1)
    active.add_issue()
    rig.start({"org": "acme", "sources": ["issues", "releases"]}).poll()
    requests = [request for _ in range(16) for request in rig.poll(minutes=15)]
    polls = Counter(request.repo for request in to("/issues", requests))
    assert len(requests) <= 4 * 100 * 0.9
    assert polls[active.name] == 16
    assert 4 <= min(polls[repo.name] for repo in quiet) < 16


def test_new_settings_add_and_remove_targets_and_keep_histories(rig, repo, github):
    other = fill(github.add_repo("acme/other"), issues=2)
    fill(repo, issues=120)
    rig.poll()
    rig.service.reconfigure(rig.settings_for(other.name))
    assert {request.repo for request in rig.poll(minutes=15)} == {other.name}
    assert rig.names() == [other.name]
    rig.service.reconfigure(rig.settings_for(other.name, repo.name))
    assert not charged(rig.poll(minutes=15))
    rig.assert_exact(repo)


def test_a_target_that_is_removed_during_its_sync_is_left(rig, repo, github):
    fill(repo, issues=1500)
    second = nth(2, "/issues")
    github.fault = lambda request: rig.service.reconfigure(rig.settings_for()) if second(request) else None
    assert len(rig.poll()) <= 6
    assert rig.names() == []


def test_a_store_serves_one_server(rig, repo):
    rig.poll()
    elsewhere = rig.settings_for(repo.name, github={"url": "http://127.0.0.2:1"})
    with pytest.raises(UserError, match="cannot change while relmon runs"):
        rig.service.reconfigure(elsewhere)
    with pytest.raises(StoreError, match="--state-dir of its own"):
        SyncService(elsewhere, rig.store)
    assert rig.health(repo).ok


def test_long_syncs_report_their_progress_and_idle_polls_none(rig, repo):
    fill(repo, issues=350, runs=3)
    heard = []
    rig.service = SyncService(
        rig.settings, rig.store, progress=lambda *news: heard.append(news), clocks=rig.clocks
    )
    rig.poll()
    rig.poll(minutes=15)
    assert heard == [(repo.name, "issues", count, 350) for count in (200, 299, 350)]


@pytest.mark.parametrize(("labels", "warnings"), [(["bug: cli"], 1), (["bug: core"], 0)])
def test_a_repository_named_twice_with_different_rules_is_warned_of_once(rig, repo, caplog, labels, warnings):
    repo.rename("acme/gadget")
    first = {"repo": "acme/widget", "bugs": {"labels": ["bug: core"]}}
    rig.start(first, {"repo": "acme/gadget", "bugs": {"labels": labels}}).poll()
    rig.poll(minutes=15)
    assert caplog.text.count("acme/gadget is named by more than one target") == warnings


def test_a_store_that_is_gone_fails_the_syncs(rig, repo):
    rig.poll()
    shutil.rmtree(rig.state_dir)
    rig.poll(minutes=15)
    assert "was deleted or replaced" in rig.health(repo).error


def test_first_syncs_keep_no_pages_while_they_wait_for_their_turns(rig, github):
    add_fleet(github, 10, issues=520)
    is_late, held = nth(55, "/issues"), []

    def pages_in_memory():
        return sum(isinstance(one, Page) for one in gc.get_objects())

    gc.collect()
    before = pages_in_memory()
    github.fault = lambda request: held.append(pages_in_memory() - before) if is_late(request) else None
    rig.start({"org": "acme", **ISSUES_ONLY}).sync()
    assert held[0] <= 8
