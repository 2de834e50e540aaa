"""The targets as commands see them: from the store, whether or not a daemon is running on it."""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from connectors.history import History
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import assess
from monitor.assessment.results import Assessment
from monitor.errors import UserError, suggestion
from monitor.series.days import Days, midnight
from monitor.series.from_file import file_until, read_until_saved, series_from_file
from monitor.series.from_history import history_until, series_from_history
from monitor.series.series import TargetSeries
from monitor.settings import FileTarget, Flags, GitTarget, RepoTarget, Settings, load_settings
from monitor.settings.values import parse_repo_name
from monitor.store import NoStoreError, Store
from monitor.sync import read_watched
from monitor.targets.clones import OnProgress, is_there, users_cache
from monitor.targets.code_state import CodeState, read_now, with_code
from monitor.targets.demo import DemoFeed
from monitor.targets.files import read_file
from monitor.targets.freshness import Watch, daemon_stopped, with_assessment
from monitor.targets.git import daemons_cache, looked_at, unread_clone
from monitor.targets.github import repository_targets
from monitor.targets.result_cache import ResultCache, is_demo
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target

_NAMES_SHOWN = 10


class UnknownTargetError(UserError):
    """Neither the settings nor the store know that name."""


class Catalog:
    """Every target of a settings file or, where that has none, of the daemon's last run."""

    def __init__(self, config: Path | None, state_dir: Path | None) -> None:
        self.settings = load_settings(Flags(config=config, state_dir=state_dir))
        self._state_dir = self.settings.state_dir
        last = None if self.settings.targets else self._cache.settings()
        self._is_demo = last is not None and is_demo(last)
        if last:
            targets = tuple(target.overlaid(self.settings.defaults) for target in last.targets)
            self.settings = last.overlaid(self.settings).model_copy(update={"targets": targets})

    def targets(self) -> list[Target]:
        return self._watched + [self._local(one) for one in self._locals]

    def snapshot(self) -> Snapshot:
        """Every target with the daemon's last assessment, or a fresh one where that will not do."""
        assessed = (with_assessment(one, self._latest(one), self.watch_of(one)) for one in self.targets())
        return Snapshot(datetime.now(UTC), tuple(map(self._with_latest_code, assessed)))

    def watch_of(self, target: Target) -> Watch:
        """A file that the settings name is taken to be watched, and needs no store."""
        return Watch(self.settings.interval, True) if target.kind in ("file", "git") else self._watch

    def last_code(self, target: Target) -> CodeState:
        with suppress(NoStoreError):
            return self._cache.code(target)
        return CodeState()

    def read_code(
        self, target: Target, fault_issues: frozenset[int], progress: OnProgress | None = None
    ) -> CodeState:
        has_daemon = self.watch_of(target).has_daemon
        return read_now(target, fault_issues, self.last_code(target), has_daemon, progress)

    def _with_latest_code(self, target: Target) -> Target:
        """A repository's last result will do while its clone is as the daemon left it."""
        if not (clone := target.clone):
            return target
        last = self.last_code(target).under(target.options)
        if target.kind == "git" or not (last.problem or (last.code and last.fetched == clone.stamp)):
            last = self.read_code(target, target.series().fault_issues if target.revision else frozenset())
        return with_code(target, last)

    @cached_property
    def _watch(self) -> Watch:
        interval, is_expected = self.settings.interval, self._cache.last_ran_as_daemon()
        return Watch(
            interval,
            self._store.has_daemon(),
            daemon_stopped(self._watched, interval) if is_expected else None,
        )

    def _latest(self, target: Target) -> Assessment | None:
        cached = self._cache.assessment(target, self.settings)
        # Unlike the store, a file can change while no daemon runs.
        is_good = cached and (cached.digests or cached.fit_error) and target.kind != "file"
        if is_good or target.revision is None:
            return cached
        settings = self.settings
        analysis = Analysis(
            target.series(), target.options, settings.horizon_days, settings.fitting, self.warm_start(target)
        )
        return assess(analysis, cached)[0]

    def find(self, name: str) -> Target:
        """The target of that name. Also a repository by a former name or a link, or no longer watched."""
        if local := next((one for one in self._locals if one.label.casefold() == name.casefold()), None):
            return self._local(local)
        with suppress(ValueError):
            name = parse_repo_name(name)
        repository = self._store.find(name)
        name = repository.name if repository else name
        watched = self._watched
        if repository and not any(target.name == name for target in watched):
            unwatched = RepoTarget(repo=name, **dict(self.settings.defaults))
            watched = self._repositories(self.settings.model_copy(update={"targets": (unwatched,)}))
        for target in watched:
            if target.name.casefold() == name.casefold():
                return target
        known = [target.name for target in watched] + [one.label for one in self._locals]
        hint = suggestion(name, known) or (f" It has {', '.join(known[:_NAMES_SHOWN])}." if known else "")
        raise UnknownTargetError(f"The store in {self._state_dir} has no target {name!r}.{hint}")

    def warm_start(self, target: Target) -> WarmStart:
        with suppress(NoStoreError):
            return self._cache.warm_start(target)
        return WarmStart()

    def history(self, target: Target) -> History:
        repository = self._store.find(target.name) if target.kind == "github" else None
        if repository is None:
            raise UserError(f"{target.name} is not a repository that has been synced.")
        return self._store.history(repository.id)

    def past(self, target: Target) -> tuple[datetime, datetime, Callable[[datetime], TargetSeries | None]]:
        """When the target's data begin and end, and its series as they stood at any moment."""
        series, zone = target.series(), target.options.timezone
        if not (series.facts.start and series.facts.as_of):
            raise UserError(f"{target.name} has no dates, so its past cannot be placed in time.")
        first, last = midnight(series.facts.start, zone), series.facts.as_of
        if isinstance(file := target.options, FileTarget):
            days, whole = Days(first, last, zone), read_until_saved(file)

            def series_at(moment: datetime) -> TargetSeries | None:
                then = file_until(whole, moment, round(days.time_of(moment)))
                return series_from_file(then, file) if then else None

            return first, last, series_at
        history = self.history(target)
        return first, last, lambda moment: series_from_history(history_until(history, moment), target.options)

    @cached_property
    def _watched(self) -> list[Target]:
        return self._repositories(self.settings)

    @cached_property
    def _store(self) -> Store:
        """Opened when first needed: a file that the settings name needs none."""
        return Store.open_read_only(self._state_dir)

    @property
    def _cache(self) -> ResultCache:
        return ResultCache(self._store)

    @property
    def _locals(self) -> list[FileTarget | GitTarget]:
        return [one for one in self.settings.targets if isinstance(one, FileTarget | GitTarget)]

    def _local(self, options: FileTarget | GitTarget) -> Target:
        if isinstance(options, FileTarget):
            return read_file(options)
        traces = daemons_cache(options, self._state_dir)
        return looked_at(unread_clone(options, traces if is_there(traces) else users_cache(options.git)))

    def _repositories(self, settings: Settings) -> list[Target]:
        if self._is_demo:
            return DemoFeed().targets()
        return repository_targets(read_watched(settings, self._store), self._store, self._state_dir)
