"""The targets as commands see them: from the store, whether or not a daemon is running on it."""

import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from monitor.assessment.assess import assess
from monitor.assessment.growth import StoredFits
from monitor.errors import UserError, suggestion
from monitor.feeds.demo import DemoFeed
from monitor.feeds.files import FileFeed
from monitor.feeds.github import repository_subjects
from monitor.feeds.subject import Subject
from monitor.memory import Memory, is_demo
from monitor.series.days import Days, midnight
from monitor.series.from_file import series_until
from monitor.series.from_history import history_until, series_from_history
from monitor.series.series import Series
from monitor.settings import FileTarget, Flags, RepoTarget, Settings, load_settings
from monitor.settings.values import parse_repo_name
from monitor.snapshot import Snapshot
from monitor.store import History, NoStoreError, Store
from monitor.sync import read_watched

_NAMES_SHOWN = 10


class UnknownTargetError(UserError):
    """Neither the settings nor the store know that name."""


class StoredTargets:
    """What a settings file without targets leaves open comes from the daemon's last run."""

    def __init__(
        self,
        config: Path | None,
        state_dir: Path | None,
        adjust: Callable[[Any], Any] = lambda target: target,
    ) -> None:
        """`adjust` applies a command's flags to a target."""
        self.settings = load_settings(Flags(config=config, state_dir=state_dir))
        self._state_dir, self._adjust = self.settings.state_dir, adjust
        last = None if self.settings.targets else Memory(self._store()).settings()
        self._is_demo = last is not None and is_demo(last)
        if last:
            targets = tuple(target.overlaid(self.settings.defaults) for target in last.targets)
            self.settings = last.overlaid(self.settings).model_copy(update={"targets": targets})

    def snapshot(self) -> Snapshot:
        memory, settings = Memory(self._store()), self.settings
        states = []
        for subject in self._repositories(settings) + self._files(settings):
            remembered = memory.assessment(subject, settings)
            assessment = remembered.assessment if remembered else None
            # Unlike the store, a file can change while no daemon runs.
            series = subject.load() if subject.kind == "file" and subject.version else None
            if series and not (remembered and remembered.series_digest == series.digest()):
                assessment, _ = assess(series, subject.options, settings.horizon_days, memory.fits(subject))
            states.append(subject.state(assessment, settings.interval))
        return Snapshot(datetime.now(UTC), tuple(states))

    def find(self, name: str) -> Subject:
        """Also a repository by a former name or a link, and one that is no longer watched."""
        files = {one.label.casefold(): one for one in self.settings.targets if isinstance(one, FileTarget)}
        if file := files.get(name.casefold()):
            return self._files(self._with_targets(file))[0]
        with suppress(ValueError):
            name = parse_repo_name(name)
        repository = self._store().find(name)
        name = repository.name if repository else name
        watched = self._repositories(self._with_targets(*self.settings.targets))
        if repository and not any(subject.name == name for subject in watched):
            watched = self._repositories(
                self._with_targets(RepoTarget(repo=name, **dict(self.settings.defaults)))
            )
        for subject in watched:
            if subject.name.casefold() == name.casefold():
                return subject
        known = [subject.name for subject in watched] + [file.label for file in files.values()]
        hint = suggestion(name, known) or (f" It has {', '.join(known[:_NAMES_SHOWN])}." if known else "")
        raise UnknownTargetError(f"The store in {self._state_dir} has no target {name!r}.{hint}")

    def fits(self, subject: Subject) -> StoredFits:
        with suppress(NoStoreError):
            return Memory(self._store()).fits(subject)
        return ()

    def history(self, subject: Subject) -> History:
        repository = self._store().find(subject.name) if subject.kind == "github" else None
        if repository is None:
            raise UserError(f"{subject.name} is not a repository that has been synced.")
        return self._store().history(repository.id)

    def past(self, subject: Subject) -> tuple[datetime, datetime, Callable[[datetime], Series | None]]:
        """When its data begin and end, and its series as it stood at any moment."""
        series, zone = subject.whole_series(), subject.options.timezone
        if not (series.facts.start and series.facts.as_of):
            raise UserError(f"{subject.name} has no dates, so its past cannot be placed in time.")
        first, last = midnight(series.facts.start, zone), series.facts.as_of
        if subject.kind == "file":
            days = Days(first, last, zone)
            return first, last, lambda moment: series_until(series, moment, round(days.time_of(moment)))
        history = self.history(subject)
        return (
            first,
            last,
            lambda moment: series_from_history(history_until(history, moment), subject.options),
        )

    def _store(self) -> Store:
        return Store.open_read_only(self._state_dir)

    def _with_targets(self, *targets: Any) -> Settings:
        return self.settings.model_copy(update={"targets": tuple(map(self._adjust, targets))})

    def _repositories(self, settings: Settings) -> list[Subject]:
        if self._is_demo:
            return DemoFeed(adjust=self._adjust).subjects()
        store = self._store()
        return repository_subjects(read_watched(settings, store), store)

    def _files(self, settings: Settings) -> list[Subject]:
        feed = FileFeed(settings)
        feed.poll(threading.Event())
        return feed.subjects()
