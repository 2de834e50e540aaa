"""Keeps each repository's clone, and each target's figures of its code, in step with what was pushed."""

import logging
import math
import shutil
import threading
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass

from connectors.git import GitError, Stopped, remove_clone, update_clone
from connectors.github.errors import GitHubError
from connectors.github.git_access import GitAccess
from monitor.daemon.code_worker import CodeWorker
from monitor.settings import OrgTarget, Settings
from monitor.store import StoreError
from monitor.store.files import CLONES
from monitor.targets.clones import Clone, CodeReading
from monitor.targets.code_state import BEHIND, CodeState, reading_of, with_code
from monitor.targets.git import TRACES
from monitor.targets.result_cache import ResultCache
from monitor.targets.target import Target

log = logging.getLogger(__name__)

# The last lane takes no first reading, which can last an hour, so that it never holds up a push.
_LANES = 3
# An idle worker is kept this long, for the rest of a poll's pushes.
_IDLE_SECONDS = 5
_LONGEST_BEHIND_SECONDS = 900


@dataclass
class _Progress:
    target: Target
    state: CodeState
    reading: CodeReading | None = None
    """None until it is known what there is to read."""
    handled: Hashable = None
    retry_at: float = math.inf
    behind_since: float = math.inf
    is_running: bool = False
    traced: str = ""

    @property
    def wanted(self) -> Hashable:
        if not (one := self.reading):
            return None
        return one.source.stamp, one.name, one.options_digest, one.fault_issues, one.now.date()

    @property
    def is_due(self) -> bool:
        return bool(self.reading) and (self.wanted != self.handled or time.monotonic() >= self.retry_at)


class CodeRefits:
    """`follow` is for one thread, and the rest for any. A failure here changes nothing but the code."""

    def __init__(
        self,
        cache: ResultCache,
        settings: Settings,
        git_access: Callable[[int], GitAccess],
        on_change: Callable[[], None],
        stopping: threading.Event,
    ) -> None:
        self._cache, self._settings, self._git_access = cache, settings, git_access
        self._on_change, self._stopping = on_change, stopping
        self._progress: dict[str, _Progress] = {}
        self._changed = threading.Condition()
        self._retries = True
        self._kept: set[str] | None = None
        self.threads = [
            threading.Thread(target=self._run, args=(lane == _LANES - 1,), name="code", daemon=True)
            for lane in range(_LANES)
        ]

    def start(self, once: bool = False) -> None:
        self._retries = not once
        for thread in self.threads:
            thread.start()

    def wake(self) -> None:
        with self._changed:
            self._changed.notify_all()

    @property
    def is_busy(self) -> bool:
        with self._changed:
            return any(one.is_running or one.is_due for one in self._progress.values())

    def assessed(self, target: Target) -> Target:
        if not (progress := self._progress.get(target.key)):
            return with_code(target, CodeState())
        return with_code(target, progress.state.under(target.options), progress.traced)

    def follow(
        self,
        targets: Sequence[Target],
        settings: Settings,
        fault_issues: Callable[[Target], frozenset[int] | None],
    ) -> None:
        """`fault_issues` gives None for a target whose issues are about to be counted."""
        with self._changed:
            known, followed, self._settings = self._progress, {}, settings
            for target in targets:
                if not target.clone:
                    continue
                one = known.get(target.key) or _Progress(target, self._cache.code(target))
                one.target, followed[target.key], issues = target, one, fault_issues(target)
                if target.clone.stamp is None:
                    one.reading = one.handled = None
                elif issues is not None:
                    one.reading = reading_of(target, issues)
                self._mind_delay(one)
            self._progress = followed
            if any(one.is_due for one in followed.values()):
                self._changed.notify_all()

    def remove_unwatched(self, targets: Sequence[Target]) -> None:
        """A name that GitHub has not been asked for yet, or an organisation unlisted, may stand for any."""
        unknown = (
            one for one in targets if one.kind == "github" and "code" in one.options.sources and not one.clone
        )
        if any(isinstance(one.options, OrgTarget) or one.fault_source.ok is None for one in unknown):
            return
        clones = [one.clone for one in targets if isinstance(one.clone, Clone)]
        paths = (one.folder if one.repository else one.cache_dir for one in clones)
        kept = {path.name for path in paths if path}
        with self._changed:
            if kept == self._kept:
                return
            self._kept = kept
        with suppress(OSError):
            for folder in (self._settings.state_dir / CLONES).iterdir():
                if folder.name in kept:
                    continue
                if folder.name.startswith(TRACES):
                    shutil.rmtree(folder, ignore_errors=True)
                try:
                    remove_clone(folder)
                except GitError as error:
                    log.warning("A clone that no target needs was not removed. %s", error)

    def _mind_delay(self, progress: _Progress) -> None:
        clone, state, now = progress.target.clone, progress.state, time.monotonic()
        if not (state.code and clone and clone.stamp != state.fetched) or state.problem:
            progress.behind_since = math.inf
            return
        progress.behind_since = min(progress.behind_since, now)
        if now - progress.behind_since > _LONGEST_BEHIND_SECONDS:
            self._keep(progress, state.model_copy(update={"problem": BEHIND}))

    def _run(self, is_for_pushes: bool) -> None:
        with closing(CodeWorker()) as worker:
            while not self._stopping.is_set():
                if progress := self._take(is_for_pushes):
                    self._work_on(progress, worker)
                else:
                    worker.close()

    def _take(self, is_for_pushes: bool) -> _Progress | None:
        """The one whose figures are oldest. It waits a while for any to fall due."""

        def due() -> list[_Progress]:
            free = (one for one in self._progress.values() if one.is_due and not one.is_running)
            return [one for one in free if one.state.basis or not is_for_pushes]

        with self._changed:
            self._changed.wait_for(lambda: self._stopping.is_set() or due(), _IDLE_SECONDS)
            if self._stopping.is_set() or not (found := due()):
                return None
            progress = min(found, key=lambda one: one.state.code.as_of.timestamp() if one.state.code else 0)
            progress.is_running, progress.handled, progress.retry_at = True, progress.wanted, math.inf
            return progress

    def _work_on(self, progress: _Progress, worker: CodeWorker) -> None:
        name, before = progress.target.name, progress.state
        try:
            if reading := progress.reading:
                state = self._read(progress, reading, worker)
                with self._changed:
                    progress.behind_since = math.inf
                    self._keep(progress, state)
        except Stopped:
            progress.handled = None
        except Exception as error:
            is_a_bug = not isinstance(error, GitError | GitHubError)
            problem = f"Reading it failed: {error}. The daemon's log has more." if is_a_bug else str(error)
            if problem != before.problem:
                log.warning("%s: the code is not read. %s", name, problem, exc_info=is_a_bug)
            clone = progress.target.clone
            code = None if isinstance(clone, Clone) and not clone.exists else progress.state.code
            self._keep(progress, progress.state.model_copy(update={"problem": problem, "code": code}))
            if self._retries:
                progress.retry_at = time.monotonic() + self._settings.interval.total_seconds()
        with self._changed:
            progress.is_running, progress.traced = False, ""
            # Its clone may have been made after its target went.
            if self._progress.get(progress.target.key) is not progress:
                self._kept = None
        self._on_change()

    def _read(self, progress: _Progress, reading: CodeReading, worker: CodeWorker) -> CodeState:
        def should_stop() -> bool:
            return self._stopping.is_set() or self._progress.get(progress.target.key) is not progress

        def on_progress(done: int, total: int) -> None:
            progress.traced = f": {done:,} of {total:,} changes"
            if not progress.state.code:
                self._on_change()

        source, state = reading.source, progress.state
        if isinstance(source, Clone) and (source.stamp != state.fetched or not source.exists):
            self._fetch(source, reading.options.code.max_size, should_stop)
        basis, code = reading.basis(), state.code
        if basis != state.basis or not code:
            # Simulated code takes less time than starting a process does.
            is_real = isinstance(source, Clone)
            code = worker.assess(reading, on_progress, should_stop) if is_real else reading.assess()
            if not state.code:
                log.info(
                    "%s: read the code: %d changes, of which %d are fixes",
                    reading.name,
                    code.changes,
                    code.fixes,
                )
        return CodeState(code=code, settings_digest=reading.options_digest, basis=basis, fetched=source.stamp)

    def _fetch(self, clone: Clone, max_bytes: int, should_stop: Callable[[], bool]) -> None:
        if not (repository := clone.repository):
            return
        access = self._git_access(repository.id)
        update_clone(
            clone.folder,
            access.url,
            repository.default_branch,
            api_url=self._settings.github.url,
            token=access.token,
            max_bytes=max_bytes,
            size_hint=repository.size_kb and repository.size_kb * 1024,
            should_stop=should_stop,
        )

    def _keep(self, progress: _Progress, state: CodeState) -> None:
        if state != progress.state:
            progress.state = state
            try:
                self._cache.save_code(progress.target, state)
            except StoreError as error:
                log.warning("%s: the code's figures were not saved. %s", progress.target.name, error)
