"""One turn of one task: from GitHub's pages to the store, with any failure contained and recorded."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from connectors.github import SOURCES, repositories
from connectors.github.client import Client, Session
from connectors.github.errors import RateLimited, Stopped
from connectors.github.passes import PAGE_SIZE, Context
from monitor.sync.failures import FailureLog, explain
from monitor.sync.ledger import Ledger
from monitor.sync.schedule import Schedule
from monitor.sync.watchlist import LOOKUP, Task

log = logging.getLogger(__name__)

Progress = Callable[[str, str, int], None]

_RANKS = {LOOKUP: 0, "issues": 1}
_SLICE_PAGES = 5
_SLICE_SECONDS = 1


@dataclass(frozen=True)
class Workplace:
    """What the jobs share. A reload of the settings makes a new one, and retires this."""

    client: Client
    ledger: Ledger
    schedule: Schedule
    failures: FailureLog
    on_update: Callable[[], None]
    progress: Progress | None
    retired: threading.Event


class SyncJob:
    def __init__(self, task: Task, workplace: Workplace, stop: threading.Event, keeps_headroom: bool) -> None:
        self.task = task
        self.rank = _RANKS.get(task.source, len(_RANKS))
        self._place = workplace
        self._stop = stop
        self._due_at = workplace.client.clock()
        self._keeps_headroom = keeps_headroom
        self._is_routine = False
        self._is_long = False
        self._session = Session(workplace.client, stop, self._headroom)
        self._pages = self._look_up() if task.source == LOOKUP else self._sync()

    @property
    def goes_alone(self) -> bool:
        """A long sync lets less urgent work run beside it, unless they would compete for quota."""
        return not (self._is_long and self._place.schedule.has_ample_quota())

    def run_slice(self) -> bool:
        place, deadline = self._place, time.monotonic() + _SLICE_SECONDS
        if self._stop.is_set() or place.retired.is_set():
            return False
        try:
            for count, _ in enumerate(self._pages, start=1):
                place.schedule.served(self.task)
                if count == _SLICE_PAGES or time.monotonic() > deadline:
                    self._is_long = True
                    return True
        except Stopped:
            return False
        except Exception as error:
            if self._stop.is_set():
                return False
            self._record_failure(error)
        else:
            cost = self._session.rest_requests if self._is_routine else None
            place.schedule.succeeded(self.task, self._due_at, cost)
            place.failures.succeeded(self.task, place.ledger.describe(self.task))
        place.on_update()
        return False

    def _headroom(self) -> int:
        is_what_it_is_kept_for = (
            self.task.source == "issues" and self._place.ledger.state(self.task).synced_at
        )
        return self._place.schedule.headroom() if self._keeps_headroom and not is_what_it_is_kept_for else 0

    def _look_up(self) -> Iterator[None]:
        ledger, name = self._place.ledger, self.task.name
        known = ledger.lookup(name)
        for found in repositories.look_up(self._session, name, known.cursor, known.repo_ids):
            ledger.save_found(self.task, found, self._session.now())
            yield

    def _sync(self) -> Iterator[None]:
        ledger = self._place.ledger
        before = ledger.state(self.task)
        yield from self._run_pass()
        # A pass that was resumed shows the source as it was when that pass began.
        if before.pending is not None or ledger.state(self.task).pending is not None:
            yield from self._run_pass()
            self._is_routine = False
        if before.synced_at is None:
            log.info("%s: first sync finished", ledger.describe(self.task))

    def _run_pass(self) -> Iterator[None]:
        place, (source, repo_id, _) = self._place, self.task
        repository, syncs = place.ledger.repository(repo_id), place.ledger.syncs
        records = place.ledger.state(self.task).pending
        reconcile = records is None and place.schedule.needs_reconciling(self.task)
        self._is_routine = records is None and not reconcile
        context = Context(
            session=self._session,
            repository=repository,
            cursor=syncs.cursor(repo_id, source),
            coverage=syncs.coverage(repo_id, source),
            reconcile=reconcile,
            commits_without_lines=partial(syncs.commits_without_lines, repo_id),
            spare_session=Session(place.client, self._stop, place.schedule.headroom),
            spare_checks=place.schedule.spare_checks(self.task),
        )
        for batch in SOURCES[source].sync(context):
            place.ledger.save_batch(self.task, batch, self._due_at if reconcile else None)
            pending = place.ledger.state(self.task).pending
            so_far = pending or (records or 0) + len(batch.records)
            if place.progress and so_far > PAGE_SIZE:
                place.progress(repository.name, source, so_far)
            records = pending
            yield

    def _record_failure(self, error: Exception) -> None:
        place = self._place
        message = explain(self.task, error, place.client.signed_in)
        place.schedule.failed(self.task, error)
        place.ledger.save_failure(self.task, message, waiting=isinstance(error, RateLimited))
        place.failures.failed(
            self.task, place.ledger.describe(self.task), error, message, self._session.now()
        )
