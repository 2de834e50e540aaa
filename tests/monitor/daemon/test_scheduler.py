import itertools
import threading
from contextlib import closing
from datetime import datetime, timedelta

import pytest

from monitor.daemon.scheduler import Job, Scheduler
from tests.programs import wait_for

TICK, PATIENCE = timedelta(seconds=0.02), timedelta(seconds=0.15)


@pytest.fixture
def set_clock(monkeypatch):
    """Shifts the time of day, as APScheduler and the daemon read it."""
    shift = [timedelta()]

    class Shifted(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + shift[0]

    for module in ("apscheduler.schedulers.base", "monitor.daemon.scheduler"):
        monkeypatch.setattr(f"{module}.datetime", Shifted)
    return lambda by: shift.__setitem__(0, by)


def checked(scheduler):
    scheduler.check()
    return scheduler


@pytest.mark.parametrize("days", [-1, 20_000])
def test_jobs_go_on_after_the_clock_jumps(set_clock, days):
    runs = []
    with closing(Scheduler([Job("poll", lambda: runs.append(1))])) as scheduler:
        scheduler.run_every(TICK, timedelta(hours=1))
        wait_for(lambda: runs)
        set_clock(timedelta(days=days))
        before = len(runs)
        wait_for(lambda: checked(scheduler) and len(runs) > before + 5, seconds=30)


def test_a_job_that_hangs_or_keeps_failing_is_named_until_it_runs_again(caplog):
    mended = threading.Event()
    jobs = [
        Job("hung poll", mended.wait),
        Job("failing poll", lambda: 1 / mended.is_set()),
        Job("long poll", mended.wait, progress=itertools.count().__next__),
    ]
    with closing(Scheduler(jobs)) as scheduler:
        scheduler.run_every(TICK, PATIENCE)
        assert wait_for(lambda: checked(scheduler).stalled) == ("hung poll", "failing poll")
        scheduler.check()
        assert caplog.text.count("Polling has stopped: the hung poll") == 1
        mended.set()
        wait_for(lambda: not checked(scheduler).stalled)
