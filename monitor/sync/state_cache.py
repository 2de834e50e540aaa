"""The state of every task, in memory and written through to the store.

Memory keeps `watched()` cheap, and can still tell of a failure when the disk is what failed.
"""

import threading
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from connectors.batch import BEGINNING, Batch
from connectors.github.repositories import Found
from connectors.records import Repository
from monitor.settings.schema import Settings
from monitor.store import Lookup, Store, StoreError, SyncState
from monitor.sync.watchlist import LOOKUP, Task, Watched, Watchlist, resolve, synced

_UNTRIED = SyncState()
_SAME_WAIT = timedelta(seconds=5)


class StateCache:
    """Safe to share between threads, provided that each task is worked on by one at a time."""

    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings = settings
        self.syncs = store.syncs
        self._lock = threading.RLock()
        # In this order, so that beside a running daemon no lookup names an unknown repository.
        self._lookups = store.syncs.lookups()
        self._repositories = {repository.id: repository for repository in store.repositories()}
        self._revisions = store.syncs.revisions()
        self._states = store.syncs.states()
        self._watchlist: Watchlist | None = None

    def bind_to(self, url: str) -> None:
        self.syncs.bind_to(url)
        with self._lock:
            self._lookups, self._states = self.syncs.lookups(), self.syncs.states()

    def reconfigure(self, settings: Settings) -> None:
        with self._lock:
            self.settings, self._watchlist = settings, None

    def watchlist(self) -> Watchlist:
        with self._lock:
            if self._watchlist is None:
                self._watchlist = resolve(self.settings, self._lookups, self._repositories)
            return self._watchlist

    def watched(self) -> list[Watched]:
        with self._lock:
            watchlist = self.watchlist()
            # A deleted repository's name can pass to a new one before every lookup has noticed.
            by_name = {}
            for repo_id, options in sorted(watchlist.repositories.items()):
                repository = self._repositories[repo_id]
                sources = {source: self.state(Task(source, repo_id)).health for source in synced(options)}
                by_name[repository.name.lower()] = Watched(
                    repository.name, repo_id, options, self._revisions[repo_id], sources, repository
                )
        return [watched for _, watched in sorted((watchlist.unresolved | by_name).items())]

    def repository(self, repo_id: int) -> Repository:
        return self._repositories[repo_id]

    def lookup(self, name: str) -> Lookup:
        return self._lookups.get(name, Lookup())

    def state(self, task: Task) -> SyncState:
        if task.source != LOOKUP:
            return self._states.get((task.repo_id, task.source), _UNTRIED)
        return self.lookup(task.name).state

    def describe(self, task: Task) -> str:
        return task.name if task.source == LOOKUP else f"{self.repository(task.repo_id).name} {task.source}"

    def save_batch(self, task: Task, batch: Batch, reconciled_at: datetime | None, pager: str) -> None:
        state, revision = self.syncs.save_batch(task.repo_id, task.source, batch, reconciled_at, pager)
        with self._lock:
            self._states[task.repo_id, task.source] = state
            self._raise_revisions({task.repo_id: revision})

    def save_found(self, task: Task, found: Found, now: datetime) -> None:
        if found.repo_ids is None:
            lookup = replace(self.lookup(task.name), cursor=found.cursor)
        else:
            lookup = Lookup(found.repo_ids, found.cursor, now)
        # An organisation's list need not give the address of a clone.
        repositories = [
            replace(one, clone_url=one.clone_url or self._repositories.get(one.id, one).clone_url)
            for one in found.repositories
        ]
        revisions = self.syncs.save_lookup(task.name, lookup, repositories)
        with self._lock:
            self._repositories.update((repository.id, repository) for repository in repositories)
            self._raise_revisions(revisions)
            self._lookups[task.name], self._watchlist = lookup, None

    def save_failure(self, task: Task, error: str, waits_until: datetime | None = None) -> None:
        state, waiting = self.state(task), waits_until is not None
        is_same_wait = abs((waits_until or BEGINNING) - (state.waits_until or BEGINNING)) < _SAME_WAIT
        if state.error == error and is_same_wait:
            return
        with suppress(StoreError):
            if task.source == LOOKUP:
                lookup = replace(
                    self.lookup(task.name), error=error, waiting=waiting, waits_until=waits_until
                )
                with self._lock:
                    self._lookups[task.name], self._watchlist = lookup, None
                self.syncs.save_lookup(task.name, lookup)
            else:
                state = replace(state, error=error, waiting=waiting, waits_until=waits_until)
                self._states[task.repo_id, task.source] = state
                self.syncs.save_failure(task.repo_id, task.source, error, waits_until)

    def _raise_revisions(self, revisions: dict[int, int]) -> None:
        for repo_id, revision in revisions.items():
            self._revisions[repo_id] = max(revision, self._revisions.get(repo_id, 0))


def read_watched(settings: Settings, store: Store) -> list[Watched]:
    """What a service with these settings would report, from a store that may be read-only."""
    return StateCache(settings, store).watched()
