"""Keeps each target's assessment in step with its data, and fits only what has changed."""

import logging
import math
import time
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from dataclasses import dataclass, replace
from typing import NamedTuple

from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import after_failed_fit, assess, needs_a_fit
from monitor.assessment.results import Assessment
from monitor.daemon.executors import open_executor
from monitor.presentation.sentences import counting_sentences
from monitor.settings import Settings
from monitor.store import SourceHealth, StoreError
from monitor.targets.freshness import Watch, with_assessment
from monitor.targets.result_cache import ResultCache, settings_digest
from monitor.targets.target import Target

log = logging.getLogger(__name__)

_FIT_LIMIT_SECONDS = 600
_RETRY_SECONDS = 900


@dataclass
class _Progress:
    """How far the refits of one target have got."""

    target: Target
    settings_digest: str
    assessment: Assessment | None
    handled_revision: Hashable | None = None
    retry_at: float = math.inf
    was_interrupted: bool = False
    load_error: str | None = None
    fault_issues: frozenset[int] = frozenset()

    @property
    def is_due(self) -> bool:
        revision = self.target.revision
        return revision is not None and (
            revision != self.handled_revision or time.monotonic() >= self.retry_at
        )


class _Running(NamedTuple):
    progress: _Progress
    analysis: Analysis
    executor: Executor
    began: float


class Refits:
    """`assessed` and `pending` are for any thread, and the rest for one."""

    def __init__(self, cache: ResultCache, settings: Settings, on_fit_ended: Callable[[], None]) -> None:
        self._cache, self._settings, self._on_fit_ended = cache, settings, on_fit_ended
        self._progress: dict[str, _Progress] = {}
        self._running: dict[Future[tuple[Assessment, WarmStart]], _Running] = {}
        self._executor: Executor | None = None
        self.pending = 0

    def assessed(self, target: Target) -> Target:
        progress = self._progress.get(target.key)
        assessment = progress.assessment if progress else None
        if progress and progress.load_error and not assessment:
            failed = SourceHealth(ok=False, error=progress.load_error)
            target = replace(target, sources=dict.fromkeys(target.sources, failed))
        return with_assessment(target, assessment, Watch(self._settings.interval, has_daemon=True))

    def fault_issues(self, target: Target) -> frozenset[int] | None:
        """None while they are about to be counted."""
        progress = self._progress.get(target.key)
        if progress is None or target.revision is None:
            return frozenset()
        return progress.fault_issues if progress.handled_revision else None

    def follow(self, targets: Iterable[Target], settings: Settings) -> None:
        """Forgets the targets that are gone, and the assessments that were made under other settings."""
        if settings.fitting != self._settings.fitting:
            self.close()
        by_key = {}
        for target in targets:
            progress = self._progress.get(target.key)
            if (
                progress is None
                or settings is not self._settings
                or target.options is not progress.target.options
            ):
                digest = settings_digest(target, settings)
                if progress is None or progress.settings_digest != digest:
                    progress = _Progress(target, digest, self._cache.assessment(target, settings))
            progress.target = target
            by_key[target.key] = progress
        self._progress, self._settings = by_key, settings

    def advance(self, is_stopping: Callable[[], bool]) -> None:
        """Takes in the fits that have ended, and starts others until the executor is busy."""
        for future, running in list(self._running.items()):
            if future.done() or time.monotonic() - running.began > _FIT_LIMIT_SECONDS:
                self._take_in(future, self._running.pop(future))
        busy = {running.progress.target.key for running in self._running.values()}
        due = sorted(
            (progress for key, progress in self._progress.items() if progress.is_due and key not in busy),
            key=_urgency,
        )
        self.pending = len(due) + len(self._running)
        while due and self._has_room_for(due[0]) and not is_stopping():
            self._start(due.pop(0))
            self.pending = len(due) + len(self._running)

    def close(self) -> None:
        executor, self._executor = self._executor, None
        if executor:
            executor.shutdown()

    def _has_room_for(self, progress: _Progress) -> bool:
        # A second try runs alone, so that a fit which kills its worker fails no other.
        if progress.was_interrupted or any(one.progress.was_interrupted for one in self._running.values()):
            return not self._running
        # Twice the workers, so that none idles while the next series is built.
        return len(self._running) < 2 * self._settings.fitting.workers

    def _start(self, progress: _Progress) -> None:
        target, previous, settings = progress.target, progress.assessment, self._settings
        progress.handled_revision, progress.retry_at = target.revision, math.inf
        try:
            series = target.series()
        except Exception as error:
            self._fail(progress, None, error)
            return
        progress.fault_issues = series.fault_issues
        analysis = Analysis(series, target.options, settings.horizon_days, settings.fitting)
        try:
            if not needs_a_fit(analysis, previous):
                self._keep(progress, assess(analysis, previous)[0])
                return
            executor = self._executor = self._executor or open_executor(settings.fitting)
            analysis = replace(analysis, start=self._cache.warm_start(target))
            future = executor.submit(assess, analysis, previous)
        except BrokenExecutor as error:
            self.close()
            self._interrupt(progress, analysis, error)
        except Exception as error:
            self._fail(progress, analysis, error)
        else:
            self._running[future] = _Running(progress, analysis, executor, time.monotonic())
            future.add_done_callback(lambda _: self._on_fit_ended())

    def _take_in(self, future: Future[tuple[Assessment, WarmStart]], running: _Running) -> None:
        progress = running.progress
        try:
            assessment, start = future.result(timeout=0)
        except (BrokenExecutor, CancelledError, TimeoutError, ConnectionError) as error:
            if running.executor is self._executor:
                self.close()
            self._interrupt(progress, running.analysis, error)
        except Exception as error:
            self._fail(progress, running.analysis, error)
        else:
            progress.was_interrupted = False
            self._keep(progress, assessment, None if start == running.analysis.start else start)

    def _interrupt(self, progress: _Progress, analysis: Analysis | None, error: BaseException) -> None:
        """A worker that dies takes other targets' fits with it, so each gets a second try."""
        if progress.was_interrupted:
            self._fail(progress, analysis, error)
        else:
            progress.was_interrupted, progress.retry_at = True, 0
            self._on_fit_ended()

    def _fail(self, progress: _Progress, analysis: Analysis | None, error: BaseException) -> None:
        """The earlier estimates go: they no longer describe the data."""
        is_a_bug = not isinstance(error, OSError | StoreError | BrokenExecutor | CancelledError)
        reason = str(error) or f"it did not finish ({type(error).__name__})"
        log.error(
            "%s: the fit failed: %s", progress.target.name, reason, exc_info=error if is_a_bug else None
        )
        progress.retry_at = time.monotonic() + min(_RETRY_SECONDS, self._settings.interval.total_seconds())
        if analysis:
            self._keep(progress, after_failed_fit(analysis, reason))
        elif previous := progress.assessment:
            self._keep(
                progress,
                Assessment(facts=previous.facts, estimates=None, fit_error=reason, drop=previous.drop),
            )
        else:
            progress.load_error = f"Its stored history cannot be read: {reason}"

    def _keep(self, progress: _Progress, assessment: Assessment, start: WarmStart | None = None) -> None:
        _log_news(progress.target.name, progress.assessment, assessment)
        progress.assessment = assessment
        try:
            self._cache.save_assessment(progress.target, progress.settings_digest, assessment)
            if start:
                self._cache.save_warm_start(progress.target, start)
        except StoreError as error:
            log.warning("%s: the fit was not saved. %s", progress.target.name, error)


def _log_news(name: str, before: Assessment | None, after: Assessment) -> None:
    """What is counted, after a first sync, and each doubt as it arises."""
    facts = after.facts
    if after.estimates is None:
        if not (after.fit_error or (before and before.facts.note == facts.note)):
            log.warning("%s has no bugs, so it gets no estimates from issues. %s", name, facts.note)
        return
    if not (before and before.digests == after.digests):
        log.debug("%s: fitted in %.2f s", name, after.estimates.fit_seconds)
    if facts.counting and not (before and before.facts.counting):
        log.info("%s: %s", name, " ".join(counting_sentences(facts)))
    known = {doubt.code for doubt in before.facts.doubts} if before else set()
    for doubt in (doubt for doubt in facts.doubts if doubt.code not in known):
        log.warning("%s: the counts are in doubt. %s %s", name, doubt.cause, doubt.remedy)


def _urgency(progress: _Progress) -> float:
    """The longest unrefreshed first, so that a busy target cannot starve the others."""
    as_of = progress.assessment and progress.assessment.facts.as_of
    return as_of.timestamp() if as_of else 0
