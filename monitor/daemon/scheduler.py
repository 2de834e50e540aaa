"""The daemon's recurring jobs, on APScheduler, with a watch on whether they still run."""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from apscheduler.executors.pool import BasePoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

log = logging.getLogger(__name__)

_STOP_SECONDS = 3
# A longer gap between two checks means that the process was frozen, which is no fault of a job's.
_LONGEST_STEP_SECONDS = 5


@dataclass(frozen=True)
class Job:
    name: str
    run: Callable[[], None]
    progress: Callable[[], Hashable] = lambda: None
    """Gives something that keeps changing while a long run gets on."""


@dataclass
class _Pulse:
    """A job's signs of life."""

    finished_runs: int = 0
    last_seen: Hashable = None
    silent_seconds: float = 0


class Scheduler:
    """Runs each job at once and then at each tick, but never beside itself. `check` keeps it going."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self.stalled: tuple[str, ...] = ()
        """The names of the jobs that have neither finished nor got on for too long."""
        self._pulses = {job: _Pulse() for job in jobs}
        self._scheduler = BackgroundScheduler(
            timezone=UTC, executors={"default": _JobExecutor()}, job_defaults={"misfire_grace_time": None}
        )
        self._tick = self._patience = timedelta.max
        self._checked_at = time.monotonic()
        self._lock = threading.Lock()

    def run_every(self, tick: timedelta, patience: timedelta) -> None:
        """Starts, or starts over. A job that shows no life for as long as `patience` counts as stalled."""
        with self._lock:
            self._tick, self._patience = tick, patience
            self._schedule()
            if not self._scheduler.running:
                self._scheduler.start()

    def check(self) -> None:
        """Mends the schedule after the clock was set back, and updates `stalled`. Call it every second."""
        with self._lock:
            # APScheduler keeps each next run as a time of day, which is then as far off as the clock went.
            furthest = max((job.next_run_time for job in self._scheduler.get_jobs()), default=None)
            if furthest and furthest - datetime.now(UTC) > 2 * self._tick:
                log.warning("The clock was set back. Polling goes on")
                self._schedule()
        self._take_pulses()

    def close(self) -> None:
        if self._scheduler.running:
            self._scheduler.shutdown()

    def _schedule(self) -> None:
        for job in self._pulses:
            self._scheduler.add_job(
                self._run,
                _AfterTick(self._tick),
                args=[job],
                id=job.name,
                name=job.name,
                replace_existing=True,
                next_run_time=datetime.now(UTC),
            )

    def _run(self, job: Job) -> None:
        try:
            job.run()
        except Exception:
            log.exception("The %s failed, and will be tried again", job.name)
        else:
            self._pulses[job].finished_runs += 1

    def _take_pulses(self) -> None:
        before, self._checked_at = self._checked_at, time.monotonic()
        step = min(self._checked_at - before, _LONGEST_STEP_SECONDS)
        stalled = []
        for job, pulse in self._pulses.items():
            seen = pulse.finished_runs, job.progress()
            pulse.silent_seconds = pulse.silent_seconds + step if seen == pulse.last_seen else 0
            pulse.last_seen = seen
            if pulse.silent_seconds > self._patience.total_seconds():
                stalled.append(job.name)
                if job.name not in self.stalled:
                    log.error(
                        "Polling has stopped: the %s has not finished or got on for %.0f s. Restart relmon",
                        job.name,
                        pulse.silent_seconds,
                    )
            elif job.name in self.stalled:
                log.info("The %s runs again", job.name)
        self.stalled = tuple(stalled)


class _AfterTick(BaseTrigger):
    """Counts from the present. An interval trigger would list every tick that a jump forward skipped."""

    def __init__(self, tick: timedelta) -> None:
        self._tick = tick

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return now + self._tick


class _DaemonThreads(Executor):
    """A pool's threads are joined at exit, so a poll that hangs would keep the process from stopping."""

    def __init__(self) -> None:
        self._threads: list[threading.Thread] = []

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        thread = threading.Thread(
            target=lambda: future.set_result(fn(*args, **kwargs)), name="job", daemon=True
        )
        thread.start()
        self._threads = [*(one for one in self._threads if one.is_alive()), thread]
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        deadline = time.monotonic() + _STOP_SECONDS
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))


class _JobExecutor(BasePoolExecutor):
    def __init__(self) -> None:
        super().__init__(_DaemonThreads())
