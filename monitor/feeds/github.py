"""Repositories, from what the collector has put in the store."""

import threading
from collections.abc import Hashable, Iterable
from functools import partial

from monitor.feeds.subject import Subject, local_day
from monitor.series.from_history import series_from_history
from monitor.series.series import Series
from monitor.snapshot import SourceState
from monitor.store import Store
from monitor.sync import Collector, Watched


class GitHubFeed:
    def __init__(self, collector: Collector, store: Store) -> None:
        self.reconfigure = collector.reconfigure
        self._collector, self._store = collector, store

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        if once:
            self._collector.poll_patiently(stop)
        else:
            self._collector.poll(stop)

    def subjects(self) -> list[Subject]:
        return repository_subjects(self._collector.watched(), self._store)


def repository_subjects(watched: Iterable[Watched], store: Store) -> list[Subject]:
    return [
        Subject(
            key=f"github:{one.repo_id or one.name}",
            name=one.name,
            kind="github",
            options=one.options,
            sources={
                source: SourceState(ok=health.ok, last_success=health.last_success, error=health.error)
                for source, health in one.sources.items()
            },
            version=_version(one),
            load=partial(_load, one, store),
            url=one.url or None,
        )
        for one in watched
    ]


def _version(watched: Watched) -> Hashable | None:
    if watched.repo_id is None or not watched.sources["issues"].whole:
        return None
    days = (
        health.last_success and local_day(health.last_success, watched.options)
        for health in watched.sources.values()
    )
    return watched.revision, *days


def _load(watched: Watched, store: Store) -> Series:
    return series_from_history(store.history(watched.repo_id or 0), watched.options)
