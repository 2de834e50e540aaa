"""A store in a released format opens whole with every later version, and is brought up to date.

`format-1.sql` and `format-2.sql` are dumps of stores that releases 0.1 (e4a6d1a) and 0.2 (0017f2d) wrote.
Each synced `project` whole, and was then cut off in every source while it read what `grow` adds.
Never edit them: a change of tables needs a migration, and a release a new dump beside the old.
"""

import json
import shutil
import sqlite3
import time
from contextlib import closing
from dataclasses import astuple
from pathlib import Path

import pytest

from monitor.store import Store, schema
from tests.fake_github import Clock, FakeGitHub
from tests.monitor.cli.conftest import cli  # noqa: F401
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


@pytest.fixture(params=[1, 2], ids="format {}".format)
def version(request):
    return request.param


@pytest.fixture
def rig(version, tmp_path, monkeypatch):
    without_waits(monkeypatch.setattr)
    with FakeGitHub(Clock(START)) as github, closing(Rig(github, tmp_path)) as rig:
        rig.state_dir.mkdir()
        execute(rig, (FOLDER / f"format-{version}.sql").read_text().replace(DUMPED_URL, github.url))
        yield rig


def records(history):
    """With every field, also those that records are not compared by."""
    kinds = ((history.repository,), history.issues, history.commits, history.runs, history.releases)
    return [list(map(astuple, kind)) for kind in kinds], history.merged_at, history.issue_format


def test_a_command_reads_it_at_once_and_writes_nothing(rig, version):
    repo, before = project(rig.github), (rig.state_dir / "relmon.db").read_bytes()
    with Store.open_read_only(rig.state_dir) as store:
        history = store.history(repo.id)
        assert store.result("example") == {"omega": 1.5}
        assert store.syncs.states()[repo.id, "issues"].health.whole
    assert stored(history) == truth(repo)
    details = (history.has_details, history.repository.is_private, history.issues[0].title)
    assert details == {1: (False, None, ""), 2: (True, False, "Issue 1")}[version]
    assert [file.read_bytes() for file in rig.state_dir.iterdir()] == [before]


def test_commands_say_what_to_do_and_meet_no_goal_that_needs_the_issues_read_again(rig, cli):  # noqa: F811
    execute(rig, f"UPDATE syncs SET synced_at = {time.time()}, error = NULL")
    advice, settings = "relmon run does that by itself", rig.folder / "relmon.yaml"

    def run(*arguments, **options):
        target = {"repo": "acme/widget", "goals": {"min_reliability": 0.01, "horizon": "1d"}, **options}
        settings.write_text(json.dumps({"github": {"url": rig.github.url}, "targets": [target]}))
        outcome = cli(*arguments, "--config", settings)
        assert advice in " ".join(outcome.out.split())
        return outcome.code

    assert run("status") == 0
    assert run("gate", "acme/widget") == 0
    assert run("gate", "acme/widget", "--release=next") == 3
    assert run("gate", "acme/widget", "--slice=severe", severe={"labels": ["bug"]}) == 3
    assert run("gate", "acme/widget", bugs={"titles": ["Issue *"]}) == 3


def test_the_daemon_upgrades_it_and_ends_with_what_a_fresh_store_has(rig, version, tmp_path_factory):
    repo = project(rig.github)
    rig.start(repo.name).assert_exact(repo)
    assert (rig.history(repo).has_details, rig.history(repo).is_read_again) == (version > 1, False)
    grow(repo)
    rig.poll()
    rig.assert_exact(repo)
    history = rig.history(repo)
    assert (history.is_read_again, history.repository.is_private) == (True, False)
    assert all(issue.title == f"Issue {issue.number}" for issue in history.issues)
    assert rig.store.result("example") == {"omega": 1.5}
    with closing(Rig(rig.github, tmp_path_factory.mktemp("fresh"))) as fresh:
        fresh.start(repo.name).poll()
        assert records(history) == records(fresh.history(repo))


def test_a_first_sync_that_was_cut_off_is_finished(rig):
    execute(rig, "UPDATE syncs SET synced_at = NULL, active_at = NULL, reconciled_at = NULL")
    for table in ("issues", "commits", "runs", "releases"):
        execute(rig, f"UPDATE OR REPLACE {table} SET pending = 1")
    repo = project(rig.github)
    grow(repo)
    assert not rig.start(repo.name).history(repo).issues
    rig.poll()
    rig.assert_exact(repo)
    assert rig.history(repo).is_read_again


def test_an_upgrade_that_is_killed_at_any_moment_is_finished_by_the_next_start(rig, monkeypatch):
    """`kill -9` leaves the files as they are, so a copy of them stands for a kill at that moment."""
    repo, migrate, copies = project(rig.github), schema.migrate, {}

    def copy(*_):
        files = tuple(path.read_bytes() for path in sorted(rig.state_dir.glob("relmon.db*")))
        if files not in copies:
            copies[files] = shutil.copytree(rig.state_dir, rig.folder / f"killed-{len(copies)}")

    def migrate_and_copy(connection):
        # With next to no cache, a transaction's pages reach the files before it ends, as in a large store.
        connection.execute("PRAGMA cache_size = 1")
        connection.set_trace_callback(copy)
        connection.set_progress_handler(copy, 500)
        migrate(connection)
        connection.set_trace_callback(None)
        connection.set_progress_handler(None, 0)
        copy()

    def content(folder):
        with closing(sqlite3.connect(folder / "relmon.db")) as connection:
            return schema.version_of(connection), list(connection.iterdump())

    before = records(Store.open_read_only(rig.state_dir).history(repo.id))
    with monkeypatch.context() as patch:
        patch.setattr(schema, "migrate", migrate_and_copy)
        Store.open(rig.state_dir).close()
    whole = content(rig.state_dir)
    assert len(copies) > 2 * len(schema.MIGRATIONS)
    for folder in copies.values():
        assert records(Store.open_read_only(folder).history(repo.id)) == before
        Store.open(folder).close()
        assert content(folder) == whole


def test_runs_that_github_has_since_dropped_stay_even_those_of_the_sync_that_was_cut_off(rig):
    repo = project(rig.github)
    grow(repo)
    ids = list(repo.runs)
    repo.runs.clear()
    rig.start(repo.name).poll(days=100)
    history = rig.history(repo)
    assert [run.id for run in history.runs] == ids[:3] + ids[-100:]
    assert not any(start < history.runs[50].created_at < end for start, end in history.coverage["runs"].gaps)


@pytest.mark.parametrize("version", [1])
def test_runs_that_each_have_their_own_name_share_a_label(rig):
    execute(rig, "UPDATE runs SET workflow = 'Deploy build ' || id")
    history = Store.open_read_only(rig.state_dir).history(project(rig.github).id)
    assert {run.workflow for run in history.runs} == {"Deploy build"}
