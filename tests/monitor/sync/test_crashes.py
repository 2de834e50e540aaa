"""A real process is killed, or its disk fills up, in the middle of a sync."""

import resource
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from tests.fake_github import Clock, FakeGitHub
from tests.monitor.sync.rig import fill, stored, truth

# Each line that it reads starts a sync, and it answers with the state of the issues.
CHILD = """
import sys, threading
from monitor.sync import SyncService
from monitor.settings.schema import Settings
from monitor.store import Store

settings = Settings.model_validate_json(sys.argv[1])
service = SyncService(settings, Store.open(settings.state_dir))
print("ready", flush=True)
for _ in sys.stdin:
    service.poll(threading.Event(), everything=True)
    print(service.watched()[0].sources["issues"].error, flush=True)
"""


@pytest.fixture
def github():
    with FakeGitHub(Clock()) as github:
        yield github


def start_child(rig):
    rig.close()
    settings = rig.settings.model_copy(update={"state_dir": rig.state_dir}).model_dump_json()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen([sys.executable, "-c", CHILD, settings], text=True, bufsize=1, **pipes)
    assert child.stdout.readline() == "ready\n"
    return child


def sync_in(child):
    child.stdin.write("\n")
    return child.stdout.readline().strip()


def test_kill_9_shows_no_half_history_and_loses_only_the_pages_in_flight(rig, repo, github):
    fill(repo, issues=650, commits=450, runs=450, releases=150)
    for requests_allowed, delay in ((5, 0.004), (6, 0.008), (4, 0)):
        with start_child(rig) as child:
            last = len(github.requests) + requests_allowed
            killer, is_first = threading.Timer(delay, child.kill), threading.Lock()

            def kill_soon(request, last=last, killer=killer, is_first=is_first):
                if len(github.requests) > last:
                    killer.start() if is_first.acquire(blocking=False) else killer.join()

            github.fault = kill_soon
            sync_in(child)
            assert child.wait() == -signal.SIGKILL
        github.fault = lambda request: None
        shown = stored(rig.restart().history(repo))
        for source in ("issues", "commits", "runs", "releases"):
            assert shown[source] == (truth(repo)[source] if source in shown["whole"] else set())
    assert len([request for request in rig.sync() if request.status == 200]) < 18
    rig.assert_exact(repo)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux, to limit another process")
def test_a_full_disk_is_reported_and_the_sync_resumes_once_there_is_room(rig, repo):
    fill(repo, issues=1500)
    with start_child(rig) as child:
        room = resource.prlimit(child.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(child.pid, resource.RLIMIT_FSIZE, (200_000, room[1]))
        assert "the disk is full" in sync_in(child)
        with closing(sqlite3.connect(rig.state_dir / "relmon.db")) as db:
            assert db.execute("SELECT DISTINCT pending FROM issues").fetchall() == [(1,)]
        resource.prlimit(child.pid, resource.RLIMIT_FSIZE, room)
        assert sync_in(child) == "None"
    rig.restart().assert_exact(repo)
