"""Repositories as targets, from what the sync has put in the store."""

import threading
from collections.abc import Hashable, Iterable
from functools import partial
from pathlib import Path

from monitor.series.days import local_day
from monitor.series.from_history import series_from_history
from monitor.series.series import TargetSeries
from monitor.settings import Settings, TargetOptions
from monitor.store import Store
from monitor.store.files import CLONES
from monitor.sync import SyncService, Watched
from monitor.targets.clones import Clone, digest
from monitor.targets.target import Target


class GitHubFeed:
    def __init__(self, sync: SyncService, store: Store, settings: Settings) -> None:
        self.reconfigure = sync.reconfigure
        self._sync, self._store, self._state_dir = sync, store, settings.state_dir

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        if once:
            self._sync.sync_once(stop)
        else:
            self._sync.poll(stop)

    def targets(self) -> list[Target]:
        return repository_targets(self._sync.watched(), self._store, self._state_dir)


def repository_targets(watched: Iterable[Watched], store: Store, state_dir: Path) -> list[Target]:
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
            clone=_clone(one, state_dir),
        )
        for one in watched
    ]


def _clone(watched: Watched, state_dir: Path) -> Clone | None:
    if not ((repository := watched.repository) and "code" in watched.options.sources):
        return None
    folder, pushed_at = state_dir / CLONES / str(repository.id), repository.pushed_at
    # Where GitHub does not tell of pushes, each sync may have brought one.
    moved = pushed_at or watched.sources["issues"].last_success
    where = repository.clone_url, repository.default_branch
    stamp = digest(moved and int(moved.timestamp()), where, watched.options.code.max_size)
    return Clone(folder, folder / "traces", stamp, repository)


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
