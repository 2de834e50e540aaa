"""One turn of one task: from GitHub's pages to the store, with any failure contained and recorded."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from connectors.github import SOURCES, repositories
from connectors.github.client import Client
from connectors.github.errors import RateLimited, Stopped, TimedOut, Unanswered, Unavailable, Unreachable
from connectors.github.paging import PAGE_SIZE, Pager
from connectors.github.passes import Context
from connectors.github.session import Session
from monitor.sync.failures import FailureLog, Outages, explain
from monitor.sync.notices import Notices
from monitor.sync.schedule import Schedule
from monitor.sync.state_cache import StateCache
from monitor.sync.watchlist import LOOKUP, Task

log = logging.getLogger(__name__)

Progress = Callable[[str, str, int, int | None], None]
"""Takes the repository, the source, the records read so far, and about how many there are."""

_PRIORITIES = {LOOKUP: 0, "issues": 1}
_SLICE_PAGES = 5
_SLICE_SECONDS = 1
_PROGRESS_SECONDS = 2
# One may be a page that is too large, for which a smaller one is then asked.
_SILENCES_THAT_FAIL = 2


@dataclass(frozen=True)
class SyncContext:
    """What the jobs share. A reload of the settings makes a new one, and retires this."""

    client: Client
    states: StateCache
    schedule: Schedule
    failures: FailureLog
    notices: Notices
    on_update: Callable[[], None]
    progress: Progress | None
    retired: threading.Event = field(default_factory=threading.Event)
    outages: Outages = field(default_factory=Outages)


class SyncJob:
    def __init__(self, task: Task, shared: SyncContext, stop: threading.Event, keeps_headroom: bool) -> None:
        self.task = task
        self.priority = _PRIORITIES.get(task.source, len(_PRIORITIES))
        self._shared = shared
        self._stop = stop
        self._due_at = shared.client.clocks.steady()
        self._keeps_headroom = keeps_headroom
        self._is_routine = False
        self._is_long = False
        self._show_progress_at = 0.0
        self._silences = 0
        self._session = Session(shared.client, stop, self._headroom, self._note_outcome)
        shared.outages.waits(task)
        self._pages = self._look_up() if task.source == LOOKUP else self._sync()

    @property
    def is_exclusive(self) -> bool:
        """A long sync lets less urgent work run beside it, unless they would compete for quota."""
        return not (self._is_long and self._shared.schedule.has_ample_quota())

    @property
    def is_stalled(self) -> bool:
        return self._shared.outages.is_out(self.task.source)

    def run_slice(self) -> bool:
        shared, deadline = self._shared, time.monotonic() + _SLICE_SECONDS
        if self._stop.is_set() or shared.retired.is_set():
            return False
        try:
            for count, _ in enumerate(self._pages, start=1):
                shared.schedule.served(self.task)
                if count == _SLICE_PAGES or time.monotonic() > deadline:
                    self._is_long = True
                    return True
        except Stopped:
            return False
        except Exception as error:
            if self._stop.is_set():
                return False
            shared.schedule.failed(self.task, error)
            self._show_failure(self.task, error)
        else:
            cost = self._session.rest_requests if self._is_routine else None
            shared.schedule.succeeded(self.task, self._due_at, cost)
            shared.failures.succeeded(self.task, shared.states.describe(self.task))
        shared.outages.ended(self.task)
        shared.on_update()
        return False

    def _headroom(self) -> int:
        is_what_it_is_kept_for = (
            self.task.source == "issues" and self._shared.states.state(self.task).synced_at
        )
        return self._shared.schedule.headroom() if self._keeps_headroom and not is_what_it_is_kept_for else 0

    def _look_up(self) -> Iterator[None]:
        states, name = self._shared.states, self.task.name
        known = states.lookup(name)
        for found in repositories.look_up(self._session, name, known.cursor, known.repo_ids):
            states.save_found(self.task, found, self._session.now())
            yield
        self._shared.notices.tell_of_clock(self._shared.client.clock_error())
        self._shared.notices.tell_of_conflicts(states.watchlist().conflicts)

    def _sync(self) -> Iterator[None]:
        states = self._shared.states
        before = states.state(self.task)
        yield from self._run_pass()
        # A pass that was resumed shows the source as it was when that pass began.
        if before.pending is not None or states.state(self.task).pending is not None:
            yield from self._run_pass()
            self._is_routine = False
        if before.synced_at is None:
            log.info("%s: first sync finished", states.describe(self.task))

    def _run_pass(self) -> Iterator[None]:
        shared, (source, repo_id, _) = self._shared, self.task
        repository, syncs = shared.states.repository(repo_id), shared.states.syncs
        records = shared.states.state(self.task).pending
        reconcile = records is None and shared.schedule.needs_reconciling(self.task)
        self._is_routine = records is None and not reconcile
        position, started_at = syncs.position(repo_id, source), shared.client.clocks.wall()
        context = Context(
            session=self._session,
            repository=repository,
            cursor=position.cursor,
            coverage=position.coverage,
            notes=position.notes,
            stored=syncs.records(repo_id),
            pager=Pager.load(position.pager),
            reconcile=reconcile,
            interval=shared.states.settings.interval,
            spare_session=Session(shared.client, self._stop, shared.schedule.headroom),
            spare_checks=shared.schedule.spare_checks(self.task),
        )
        for batch in SOURCES[source].sync(context):
            shared.states.save_batch(
                self.task, batch, started_at if reconcile else None, context.pager.dump()
            )
            if batch.finish:
                shared.notices.tell_of(repository.name, source, batch.finish.notes)
            state = shared.states.state(self.task)
            # A first sync shows its progress, and a long rereading publishes new issues as it goes.
            shows_progress = state.health.read and time.monotonic() > self._show_progress_at
            if shows_progress or (batch.finish and self._is_long):
                self._show_progress_at = time.monotonic() + _PROGRESS_SECONDS
                shared.on_update()
            so_far = state.pending or (records or 0) + len(batch.records)
            if shared.progress and so_far > PAGE_SIZE and so_far != records:
                shared.progress(repository.name, source, so_far, state.health.expected)
            records = state.pending
            del batch
            yield

    def _note_outcome(self, error: Unavailable | None, asked_at: float) -> None:
        """Shows a failure while the job goes on trying, which can take many timeouts."""
        shared = self._shared
        if error is None:
            self._silences = 0
            shared.outages.answered(self.task.source)
        elif isinstance(error, TimedOut | Unreachable):
            self._silences += isinstance(error, Unanswered)
            shared.outages.timed_out(self.task, asked_at, lambda task: self._show_failure(task, error))
            if self._silences >= _SILENCES_THAT_FAIL:
                self._show_failure(self.task, error)
            shared.on_update()

    def _show_failure(self, task: Task, error: Exception) -> None:
        shared, clocks = self._shared, self._shared.client.clocks
        message = explain(task, error, shared.client.signed_in)
        waits_until = clocks.on_the_wall(error.until) if isinstance(error, RateLimited) else None
        shared.states.save_failure(task, message, waits_until)
        is_outage = self.is_stalled and isinstance(error, Unavailable)
        shared.failures.failed(task, shared.states.describe(task), error, message, clocks.steady(), is_outage)
