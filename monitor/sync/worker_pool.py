"""Runs jobs on a few threads, urgent ones first and a slice at a time, so that none holds up the rest."""

import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterable
from queue import Empty, Queue
from typing import Protocol

_WORKERS = 4
# A slice that takes longer is waiting for a slow reply: it neither counts as a worker nor holds others back.
STALL_SECONDS = 3.0
_MOST_THREADS_OF_A_PRIORITY = 8
# A priority that has had no turn for this long gets one, whatever is more urgent.
_STARVATION_SECONDS = 30
PLAN_SECONDS = 1
_WAKE_SECONDS = 0.1
GRACE_SECONDS = 1


class Job(Protocol):
    @property
    def task(self) -> Hashable: ...

    @property
    def priority(self) -> int:
        """Lower is more urgent."""

    @property
    def is_exclusive(self) -> bool:
        """Less urgent jobs wait while it works, even with workers idle."""

    @property
    def is_stalled(self) -> bool:
        """It is not expected to get a reply, so it counts as waiting from the start."""

    def run_slice(self) -> bool:
        """Whether there is more to do."""


Plan = Callable[[set[Hashable]], Iterable[Job]]
"""Gives a job for each task that is due, except those named."""


class WorkerPool:
    def __init__(self) -> None:
        self._queues: dict[int, deque[Job]] = {}
        self._running: dict[Job, float] = {}
        # Not a SimpleQueue: its timed wait can become endless when a signal comes at the deadline.
        self._ended: Queue[tuple[Job, bool]] = Queue()
        self._last_turn: dict[int, float] = {}

    def run(self, plan: Plan, stop: threading.Event, repeats: bool) -> None:
        """Until nothing is left. With `repeats`, a task that falls due again during long work runs again."""
        planned: set[Hashable] = set()
        first_runs: set[Job] = set()
        planned_at, planned_for_priority = 0.0, None
        while not stop.is_set():
            priority = self._urgent_priority()
            if (
                priority != planned_for_priority
                or priority is None
                or time.monotonic() - planned_at > PLAN_SECONDS
            ):
                jobs = self._jobs()
                first_runs &= jobs
                is_held_up = bool(first_runs) or len(self._working()) < len(self._running)
                left_out = {job.task for job in jobs} | (set() if repeats and is_held_up else planned)
                for job in plan(left_out):
                    self._enqueue(job)
                    if job.task not in planned:
                        planned.add(job.task)
                        first_runs.add(job)
                planned_at, planned_for_priority = time.monotonic(), self._urgent_priority()
                if planned_for_priority is None and not self._running:
                    return
            self._start_slices()
            self._collect(_WAKE_SECONDS if self._urgent_priority() is not None else PLAN_SECONDS / 2)
        deadline = time.monotonic() + GRACE_SECONDS
        while self._running and time.monotonic() < deadline:
            self._collect(_WAKE_SECONDS)
        self._queues.clear()

    def _jobs(self) -> set[Job]:
        return set(self._running).union(*self._queues.values())

    def _working(self) -> list[Job]:
        now = time.monotonic()
        return [job for job, at in self._running.items() if now - at < STALL_SECONDS and not job.is_stalled]

    def _urgent_priority(self) -> int | None:
        waiting = [priority for priority in self._queues if self._can_start(priority)]
        return min(waiting + [job.priority for job in self._working() if job.is_exclusive], default=None)

    def _can_start(self, priority: int) -> bool:
        threads = sum(job.priority == priority for job in self._running)
        return bool(self._queues.get(priority)) and threads < _MOST_THREADS_OF_A_PRIORITY

    def _enqueue(self, job: Job) -> None:
        queue = self._queues.setdefault(job.priority, deque())
        if not queue:
            self._last_turn[job.priority] = time.monotonic()
        queue.append(job)

    def _start_slices(self) -> None:
        for priority in sorted(self._queues):
            while self._can_start(priority):
                is_overdue = time.monotonic() - self._last_turn[priority] > _STARVATION_SECONDS
                if not is_overdue and (
                    priority != self._urgent_priority() or len(self._working()) >= _WORKERS
                ):
                    break
                job = self._queues[priority].popleft()
                self._running[job] = self._last_turn[priority] = time.monotonic()
                # Not an executor: its threads are joined at exit, and a hung request would block that.
                threading.Thread(target=self._run_slice, args=(job,), name="relmon-sync", daemon=True).start()

    def _run_slice(self, job: Job) -> None:
        has_more = False
        try:
            has_more = job.run_slice()
        finally:
            self._ended.put((job, has_more))

    def _collect(self, timeout: float) -> None:
        try:
            job, has_more = self._ended.get(timeout=timeout)
        except Empty:
            return
        del self._running[job]
        if has_more:
            self._enqueue(job)
