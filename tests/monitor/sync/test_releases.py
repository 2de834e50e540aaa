"""Published releases, and only those."""

from tests.fake_github import error
from tests.monitor.sync.rig import fill, to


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
