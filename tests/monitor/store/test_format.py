"""A store in a released format is read, and its syncs carry on, with every later version.

Each `format-N.sql` is the dump of a store whose sync of `project` was cut off with every source under way.
Never edit one: a change of tables or cursors needs a migration, and a new dump beside the old.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.fake_github import Clock, FakeGitHub
from tests.monitor.sync.rig import START, Rig, charged, fill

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


@pytest.mark.parametrize("version", [1])
def test_a_released_format_is_read_and_its_syncs_resume(tmp_path, version):
    with FakeGitHub(Clock(START)) as github, closing(Rig(github, tmp_path)) as rig:
        rig.state_dir.mkdir()
        dump = (FOLDER / f"format-{version}.sql").read_text().replace(DUMPED_URL, github.url)
        with closing(sqlite3.connect(rig.state_dir / "relmon.db")) as connection:
            connection.executescript(dump)
        repo = project(github)
        rig.start(repo.name).assert_exact(repo)
        assert rig.store.result("example") == {"omega": 1.5}
        grow(repo)
        github.requests.clear()
        rig.poll()
        rig.assert_exact(repo)
        first_asked = {}
        for request in charged(github.requests):
            first_asked.setdefault(request.path.split("/")[-1], request.query)
        assert ("since" in first_asked["issues"], "created" in first_asked["runs"]) == (True, True)
        assert first_asked["releases"]["page"] == "2"
