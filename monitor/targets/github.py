"""Repositories as targets, from what the sync has put in the store."""

import threading
from collections.abc import Hashable, Iterable
from functools import partial

from monitor.series.days import local_day
from monitor.series.from_history import series_from_history
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions
from monitor.store import Store
from monitor.sync import SyncService, Watched
from monitor.targets.target import Target


class GitHubFeed:
    def __init__(self, sync: SyncService, store: Store) -> None:
        self.reconfigure = sync.reconfigure
        self._sync, self._store = sync, store

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        if once:
            self._sync.sync_once(stop)
        else:
            self._sync.poll(stop)

    def targets(self) -> list[Target]:
        return repository_targets(self._sync.watched(), self._store)


def repository_targets(watched: Iterable[Watched], store: Store) -> list[Target]:
    return [
        Target(
            key=f"github:{one.repo_id or one.name}",
            name=one.name,
            kind="github",
            options=one.options,
            sources=one.sources,
            read=partial(_read, store, one.repo_id or 0),
            revision=_revision(one),
            url=one.url or None,
            is_private=one.is_private is not False,
        )
        for one in watched
    ]


def _revision(watched: Watched) -> Hashable | None:
    """The store's revision, and the day that each source reaches: a new day lengthens the series."""
    if watched.repo_id is None or not watched.sources["issues"].whole:
        return None
    days = (
        health.last_success and local_day(health.last_success, watched.options.timezone)
        for health in watched.sources.values()
    )
    return watched.revision, *days


def _read(store: Store, repo_id: int, options: TargetOptions) -> TargetSeries:
    return series_from_history(store.history(repo_id), options)
