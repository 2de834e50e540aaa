"""A store in a released format opens whole with every later version, and is brought up to date.

`format-1.sql` is the dump of a store that release e4a6d1a wrote, with every source cut off in mid-sync.
Never edit it: a change of tables needs a migration, and a release a new dump beside the old.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from monitor.store import Store
from tests.fake_github import Clock, FakeGitHub
from tests.monitor.sync.rig import START, Rig, fill, stored, truth, without_waits

FOLDER = Path(__file__).parent
DUMPED_URL = "http://127.0.0.1:1"


def project(github):
    """As it was at the store's one whole sync."""
    return fill(github.add_repo("acme/widget"), issues=3, commits=3, runs=3, releases=3)


def grow(repo):
    """What the sync that was cut off met."""
    repo.clock.advance(days=400)
    fill(repo, issues=210, commits=110, runs=110)
    for patch in range(110):
        repo.add_release(f"v2.0.{patch}")


def execute(rig, script):
    with closing(sqlite3.connect(rig.state_dir / "relmon.db")) as connection:
        connection.executescript(script)


@pytest.fixture
def rig(tmp_path, monkeypatch):
    without_waits(monkeypatch.setattr)
    with FakeGitHub(Clock(START)) as github, closing(Rig(github, tmp_path)) as rig:
        rig.state_dir.mkdir()
        execute(rig, (FOLDER / "format-1.sql").read_text().replace(DUMPED_URL, github.url))
        yield rig


def test_a_command_reads_it_at_once_and_writes_nothing(rig):
    repo, before = project(rig.github), (rig.state_dir / "relmon.db").read_bytes()
    with Store.open_read_only(rig.state_dir) as store:
        history = store.history(repo.id)
        assert store.result("example") == {"omega": 1.5}
        assert store.syncs.states()[repo.id, "issues"].health.whole
    assert stored(history) == truth(repo)
    assert (history.has_details, history.repository.is_private, history.issues[0].title) == (False, None, "")
    assert [file.read_bytes() for file in rig.state_dir.iterdir()] == [before]


def test_the_daemon_upgrades_it_and_reads_the_details(rig):
    repo = project(rig.github)
    rig.start(repo.name).assert_exact(repo)
    assert not rig.history(repo).has_details
    grow(repo)
    rig.poll()
    rig.assert_exact(repo)
    history = rig.history(repo)
    assert (history.has_details, history.repository.is_private) == (True, False)
    assert all(issue.title == f"Issue {issue.number}" for issue in history.issues)
    assert rig.store.result("example") == {"omega": 1.5}


def test_runs_that_github_has_since_dropped_stay_even_those_of_the_sync_that_was_cut_off(rig):
    repo = project(rig.github)
    grow(repo)
    ids = list(repo.runs)
    repo.runs.clear()
    rig.start(repo.name).poll(days=100)
    history = rig.history(repo)
    assert [run.id for run in history.runs] == ids[:3] + ids[-100:]
    assert not any(start < history.runs[50].created_at < end for start, end in history.coverage["runs"].gaps)


def test_runs_that_each_have_their_own_name_share_a_label(rig):
    execute(rig, "UPDATE runs SET workflow = 'Deploy build ' || id")
    history = Store.open_read_only(rig.state_dir).history(project(rig.github).id)
    assert {run.workflow for run in history.runs} == {"Deploy build"}
