"""The store holds exactly the commits of the default branch."""

from dataclasses import replace

import pytest

from tests.fake_github import Reply, error
from tests.monitor.sync.rig import fill, nth, to

pytestmark = pytest.mark.usefixtures("no_sockets")


def test_new_commits_cost_a_comparison_even_when_they_are_dated_long_ago(rig, repo):
    fill(repo, commits=250)
    rig.sync()
    repo.add_commit(rig.clock.ago(days=290), lines=7)
    repo.add_commit(is_merge=True)
    assert len(to("/graphql", rig.poll(minutes=15))) == 1
    rig.assert_exact(repo)
    commits = rig.history(repo).commits
    assert [commit.sha for commit in commits if commit.is_merge] == [repo.head.sha]
    assert len({commit.author for commit in commits}) == 4


def test_a_push_of_several_pages(rig, repo):
    repo.add_commit()
    rig.sync()
    fill(repo, commits=260)
    rig.poll(minutes=15)
    rig.assert_exact(repo)


@pytest.mark.parametrize(("added", "collected"), [(0, False), (3, False), (3, True)])
def test_a_force_push(rig, repo, added, collected):
    fill(repo, commits=120)
    rig.sync()
    repo.rewind(5)
    fill(repo, commits=added)
    if collected:
        repo.collect_garbage()
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_the_old_history_stays_until_the_rewritten_one_is_whole(rig, repo):
    fill(repo, commits=250)
    rig.sync()
    before = rig.history(repo)
    repo.rewind(5)
    rig.interrupt_at(nth(1, "/graphql"))
    assert replace(rig.history(repo), repository=before.repository) == before
    rig.sync()
    rig.assert_exact(repo)


@pytest.mark.parametrize("anonymous", [False, True])
def test_a_force_push_during_the_first_walk(rig, repo, anonymous):
    fill(repo, commits=250)
    rig.start(repo.name, anonymous=anonymous).interrupt_at(nth(1, "/commits" if anonymous else "/graphql"))
    repo.rewind(30)
    repo.collect_garbage()
    rig.sync()
    assert len(rig.history(repo).commits) == 220


def test_a_head_that_vanishes_before_its_first_page_is_given_up(rig, repo, github):
    fill(repo, commits=20)

    def force_push(request):
        if request.path == "/graphql" and len(repo.commits) == 20:
            repo.rewind(3)
            repo.collect_garbage()

    github.fault = force_push
    rig.poll()
    rig.poll(seconds=30)
    rig.assert_exact(repo)


@pytest.mark.parametrize("keep_old", [True, False])
def test_a_changed_default_branch(rig, repo, keep_old):
    fill(repo, commits=20)
    rig.sync()
    repo.switch_default_branch("release/2.x#é", keep_old)
    repo.rewind(4)
    repo.add_commit()
    rig.poll(minutes=15)
    rig.assert_exact(repo)
    assert rig.history(repo).repository.default_branch == "release/2.x#é"


def test_a_renamed_branch_is_followed_before_the_next_discovery(rig, repo):
    repo.add_commit()
    rig.start({"org": "acme"}).sync()
    repo.switch_default_branch("trunk", keep_old=False)
    repo.add_commit()
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_an_empty_repository_is_whole_and_its_first_commit_shows(rig, repo):
    rig.sync()
    rig.assert_exact(repo)
    assert {request.status for request in rig.poll(minutes=15)} == {304}
    repo.add_commit()
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_line_counts_are_filled_in_once_there_is_a_token(rig, repo):
    fill(repo, commits=230)
    rig.start(repo.name, anonymous=True).sync()
    before = rig.history(repo).commits
    assert [commit.lines_changed for commit in before] == [None] * 230
    rig.start(repo.name).interrupt_at(nth(1, "/graphql"))
    assert len(to("/graphql", rig.sync())) == 2
    rig.assert_exact(repo)
    assert not to("/graphql", rig.sync())


def test_rest_and_graphql_agree_on_authors(rig, repo):
    repo.add_commit(author="ada")
    rig.sync()
    repo.add_commit(author="Ada")
    rig.sync()
    assert len({commit.author for commit in rig.history(repo).commits}) == 1


@pytest.mark.parametrize("status", [403, 404, 502])
def test_without_graphql_only_the_line_counts_wait(rig, repo, github, status):
    fill(repo, commits=120)
    github.fault = lambda request: error(status) if request.path == "/graphql" else None
    rig.sync()
    repo.add_commit()
    rig.sync()
    assert len(rig.history(repo).commits) == 121
    assert rig.health(repo, "commits").ok
    github.fault = lambda request: None
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_a_commit_too_large_to_count_costs_only_its_own_count(rig, repo):
    fill(repo, commits=30).add_commit(lines=None)
    rig.sync()
    rig.sync()
    rig.assert_exact(repo)
    assert not to("/graphql", rig.sync())


def test_a_comparison_that_always_fails_is_given_up_for_a_walk(rig, repo, github):
    repo.add_commit()
    rig.sync()
    repo.add_commit()
    github.fault = lambda request: error(500) if "/compare/" in request.path else None
    rig.poll(hours=1)
    assert rig.health(repo, "commits").ok is False
    rig.poll(hours=6)
    rig.assert_exact(repo)


def test_a_comparison_that_is_cut_short_is_not_taken_for_whole(rig, repo, github):
    repo.add_commit()
    rig.sync()
    repo.add_commit()
    short = Reply(200, {"status": "ahead", "total_commits": 1, "commits": []})
    github.fault = lambda request: short if "/compare/" in request.path else None
    rig.sync()
    rig.assert_exact(repo)


def test_a_commit_that_times_graphql_out_holds_up_no_other_count(rig, repo, github):
    huge = fill(repo, commits=8).add_commit()
    github.fault = lambda request: error(502) if huge.sha in str(request.body) else None
    rig.start(repo.name, anonymous=True).sync()
    rig.start(repo.name)
    for _ in range(14):
        requests = rig.sync(hours=2)
    assert [commit.sha for commit in rig.history(repo).commits if commit.lines_changed is None] == [huge.sha]
    assert not to("/graphql", requests)


def test_line_counts_are_not_lost_with_a_head_that_vanishes(rig, repo, github):
    fill(repo, commits=5)
    rig.start(repo.name, anonymous=True).sync()
    repo.add_commit()

    def force_push(request):
        if "/compare/" in request.path:
            repo.rewind(1)
            repo.collect_garbage()

    github.fault = force_push
    rig.start(repo.name).sync()
    github.fault = lambda request: None
    rig.poll(hours=2)
    rig.assert_exact(repo)
