"""A first sync tells how far it has got, also to a reader of the store."""

from datetime import timedelta

import pytest
from typer.testing import CliRunner

from monitor.cli.app import app
from monitor.store import SourceHealth
from monitor.sync import read_watched
from tests.monitor.sync.rig import fill, nth

pytestmark = pytest.mark.usefixtures("pages_of_ten")


def stored_health(rig, source):
    return read_watched(rig.settings, rig.store)[0].sources[source]


@pytest.mark.parametrize("source", ["issues", "releases", "commits", "runs"])
def test_a_first_sync_tells_how_much_of_about_how_much_is_read(rig, repo, source):
    fill(repo, **{source: 45})
    rig.start(repo.name, anonymous=True).interrupt_at(nth(2, f"/{source}"))
    health = stored_health(rig, source)
    assert (health.is_being_read, health.read, health.expected) == (True, 20, 45)
    rig.sync()
    assert stored_health(rig, source) == SourceHealth(ok=True, last_success=rig.clock(), whole=True)


def test_graphql_tells_how_many_commits_there_are(rig, repo, monkeypatch):
    monkeypatch.setattr("connectors.github.paging.PAGE_SIZES", (100, 50, 10, 5, 1))
    fill(repo, commits=130)
    rig.interrupt_at(nth(1, "/graphql"))
    assert (rig.health(repo, "commits").read, rig.health(repo, "commits").expected) == (100, 130)


def test_a_wait_for_quota_tells_its_end_by_this_machines_clock(rig, repo, github):
    fill(repo, issues=45)
    github.access.quota, rig.clock_error = 4, timedelta(minutes=2)
    rig.poll()
    health = stored_health(rig, "issues")
    assert health == rig.health(repo)
    assert (health.is_being_read, health.read) == (True, 20)
    assert health.waits_until == rig.clock() + timedelta(minutes=62)
    github.access.quota = 5000
    rig.poll(hours=1)
    assert (rig.health(repo).is_being_read, rig.health(repo).waits_until) == (False, None)


def test_status_says_how_much_is_read_and_until_when_it_waits(rig, repo, github, tmp_path):
    fill(repo, issues=45)
    github.access.quota = 4
    rig.poll()
    (config := tmp_path / "relmon.yaml").write_text(f"targets: [{repo.name}]")
    status = CliRunner().invoke(app, ["status", "--config", str(config), "--state-dir", str(rig.state_dir)])
    said = " ".join(status.output.split())
    assert "20 of about 45 so far, and waiting for GitHub's quota until 2026-06-01 13:00" in said
