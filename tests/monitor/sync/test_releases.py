"""Published releases and bare tags."""

import sqlite3
from contextlib import closing

import pytest

from connectors.github import tags
from tests.fake_github import error
from tests.monitor.sync.rig import charged, fill, spread, to

pytestmark = pytest.mark.usefixtures("no_sockets")


def test_releases_are_published_promoted_and_deleted(rig, repo):
    fill(repo, releases=130)
    draft = repo.add_release("v2.0.0", draft=True, prerelease=True)
    rig.sync()
    rig.assert_exact(repo)
    draft.published_at = rig.clock()
    del repo.releases[3]
    rig.poll(minutes=15)
    rig.assert_exact(repo)
    newest = rig.history(repo).releases[-1]
    assert (newest.name, newest.prerelease) == ("v2.0.0", True)


def test_downloads_do_not_cause_a_walk(rig, repo):
    fill(repo, releases=230)
    rig.sync()
    repo.releases[-1].downloads += 1
    assert len(to("/releases", rig.poll(minutes=15))) == 1
    rig.assert_exact(repo)


def test_releases_that_github_never_listed_are_not_covered(rig, repo, github):
    fill(repo, releases=130)
    github.fault = lambda request: error(422, "Only the first results") if "page" in request.query else None
    rig.sync()
    rig.sync()
    assert rig.history(repo).coverage["releases"].since == repo.releases[30].published_at


def test_releases_beyond_what_github_lists_stay(rig, repo, github):
    fill(repo, releases=130)
    rig.sync()
    github.fault = lambda request: error(422, "Only the first results") if "page" in request.query else None
    repo.add_release("v2.0.0")
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_bare_tags_come_with_their_dates_and_yield_to_releases(rig, repo):
    fill(repo, releases=2)
    repo.tags = {"v0.9": rig.clock.ago(days=400), "light": rig.clock.ago(days=9), "on-a-file": None}
    repo.add_tag("v1.0.0", rig.clock.ago(days=500))
    rig.sync()
    rig.assert_exact(repo)
    assert [each.tag for each in rig.history(repo).releases if each.is_bare_tag] == ["v0.9", "light"]
    repo.add_release("light")
    del repo.releases[0], repo.tags["v0.9"]
    for _ in range(2):
        rig.poll(minutes=15)
    rig.assert_exact(repo)
    assert not charged(rig.poll(minutes=15))


def test_of_very_many_tags_the_newest_are_read_and_a_new_one_costs_one_query(rig, repo, monkeypatch):
    monkeypatch.setattr(tags, "MOST_TAGS", 200)
    repo.tags = {f"z{index:03}": at for index, at in enumerate(spread(rig.clock, 350))}
    rig.sync()
    assert [release.tag for release in rig.history(repo).releases] == list(repo.tags)[-200:]
    repo.add_tag("a-name-that-rest-lists-last")
    polls = [rig.poll(minutes=15) for _ in range(4)]
    assert [len(to("/tags", poll) + to("/graphql", poll)) for poll in polls] == [1, 1, 1, 1]
    assert len(rig.history(repo).releases) == 201


@pytest.mark.parametrize("anonymous", [True, False])
def test_without_a_token_or_graphql_there_are_no_bare_tags_and_no_error(rig, repo, github, anonymous):
    fill(repo, releases=1).add_tag("v2")
    github.fault = lambda request: error(404) if request.path == "/graphql" else None
    rig.start(repo.name, anonymous=anonymous).sync()
    assert (len(rig.history(repo).releases), rig.health(repo, "releases").ok) == (1, True)
    assert not to("/graphql", rig.poll(minutes=15))


@pytest.mark.parametrize("drafts", [10, 23])
def test_pages_of_drafts_hide_no_new_release_and_cost_no_quota(rig, repo, pages_of_ten, drafts):
    fill(repo, releases=25)
    for index in range(drafts):
        repo.add_release(f"draft-{index}", draft=True)
    rig.sync()
    repo.add_release("v2.0.0")
    rig.poll(minutes=15)
    rig.assert_exact(repo)
    assert [each.status for each in to("/releases", rig.poll(minutes=15))] == [304] * (drafts // 10 + 1)


@pytest.mark.parametrize("anonymous", [True, False])
def test_a_release_of_an_old_tag_has_the_tags_date(rig, repo, anonymous):
    repo.add_tag("v1.0.0", old := rig.clock.ago(days=130))
    release = repo.add_release("v1.0.0")
    release.created_at = old if anonymous else None
    rig.start(repo.name, anonymous=anonymous).sync()
    release.name = "Edited"
    rig.sync()
    (stored,) = rig.history(repo).releases
    assert (stored.name, stored.published_at, stored.tagged_at) == ("Edited", rig.clock(), old)


@pytest.mark.parametrize("has_release", [True, False])
@pytest.mark.parametrize("polls_while_gone", [0, 3])
def test_a_tag_that_is_moved_or_made_again_keeps_its_first_date(rig, repo, has_release, polls_while_gone):
    make = repo.add_release if has_release else repo.add_tag
    repo.add_tag("v0.1.0", rig.clock.ago(days=400))
    make("v1.0.0", old := rig.clock.ago(days=130))
    rig.sync()
    repo.releases.clear()
    repo.tags.pop("v1.0.0", None)
    for _ in range(polls_while_gone):
        rig.poll(minutes=15)
    assert len(rig.history(repo).releases) == (1 if polls_while_gone else 2)
    make("v1.0.0")
    rig.restart().sync()
    stored = rig.history(repo).releases[-1]
    assert (stored.published_at, stored.tagged_at, stored.first_dated) == (rig.clock(), rig.clock(), old)


def test_a_bare_tag_that_is_moved_and_released_keeps_its_first_date(rig, repo):
    repo.add_tag("v1.0.0", old := rig.clock.ago(days=130))
    rig.sync()
    repo.tags.clear()
    repo.add_release("v1.0.0")
    rig.sync()
    (stored,) = rig.history(repo).releases
    assert (stored.is_bare_tag, stored.published_at, stored.first_dated) == (False, rig.clock(), old)


def test_a_store_of_the_last_release_gets_the_new_fields_at_its_first_poll(rig, repo):
    repo.add_tag("v1.0.0", old := rig.clock.ago(days=130))
    repo.add_release("v1.0.0")
    rig.sync()
    rig.close()
    with closing(sqlite3.connect(rig.state_dir / "relmon.db")) as db:
        db.executescript(
            "UPDATE releases SET tagged_at = NULL; UPDATE repositories SET size_kb = NULL;"
            "UPDATE lookups SET cursor = json_set(cursor, '$.version', 2);"
            "UPDATE syncs SET cursor = json_set(cursor, '$.version', 2) WHERE source = 'releases';"
        )
    assert len(charged(rig.restart().poll(minutes=15))) <= 5
    history = rig.history(repo)
    assert (history.releases[0].tagged_at, history.repository.size_kb) == (old, 1000)
