"""Keeps each target's assessment in step with its data, and fits only what has changed."""

import logging
import math
import time
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from dataclasses import dataclass, replace
from typing import NamedTuple

from monitor.assessment.assess import assess
from monitor.assessment.growth import StoredFits
from monitor.assessment.results import Assessment, Facts
from monitor.daemon.executors import open_executor
from monitor.feeds.subject import Subject
from monitor.memory import Memory, Remembered, settings_digest
from monitor.settings import Settings
from monitor.snapshot import SourceState, TargetState
from monitor.store import StoreError

log = logging.getLogger(__name__)

_FIT_LIMIT_SECONDS = 600
_RETRY_SECONDS = 900


@dataclass
class _Slot:
    subject: Subject
    settings_digest: str
    remembered: Remembered | None
    handled_version: Hashable | None = None
    retry_at: float = math.inf
    was_interrupted: bool = False
    load_error: str | None = None

    @property
    def is_due(self) -> bool:
        version = self.subject.version
        return version is not None and (version != self.handled_version or time.monotonic() >= self.retry_at)


class _Running(NamedTuple):
    slot: _Slot
    facts: Facts
    series_digest: str
    executor: Executor
    began: float


class Refits:
    """`state` and `pending` are for any thread, and the rest for one."""

    def __init__(self, memory: Memory, settings: Settings, on_fit_ended: Callable[[], None]) -> None:
        self._memory, self._settings, self._on_fit_ended = memory, settings, on_fit_ended
        self._slots: dict[str, _Slot] = {}
        self._running: dict[Future[tuple[Assessment, StoredFits]], _Running] = {}
        self._executor: Executor | None = None
        self.pending = 0

    def state(self, subject: Subject) -> TargetState:
        slot = self._slots.get(subject.key)
        remembered = slot.remembered if slot else None
        if slot and slot.load_error and not remembered:
            failed = SourceState(ok=False, error=slot.load_error)
            subject = replace(subject, sources=dict.fromkeys(subject.sources, failed))
        return subject.state(remembered.assessment if remembered else None, self._settings.interval)

    def follow(self, subjects: Iterable[Subject], settings: Settings) -> None:
        """Forgets the targets that are gone, and the assessments that were made under other settings."""
        if settings.fitting != self._settings.fitting:
            self.close()
        slots = {}
        for subject in subjects:
            slot = self._slots.get(subject.key)
            if slot is None or settings is not self._settings or subject.options is not slot.subject.options:
                digest = settings_digest(subject, settings)
                if slot is None or slot.settings_digest != digest:
                    slot = _Slot(subject, digest, self._memory.assessment(subject, settings))
            slot.subject = subject
            slots[subject.key] = slot
        self._slots, self._settings = slots, settings

    def advance(self, is_stopping: Callable[[], bool]) -> None:
        """Takes in the fits that have ended, and starts others until the executor is busy."""
        for future, running in list(self._running.items()):
            if future.done() or time.monotonic() - running.began > _FIT_LIMIT_SECONDS:
                self._take_in(future, self._running.pop(future))
        busy = {running.slot.subject.key for running in self._running.values()}
        due = sorted(
            (slot for key, slot in self._slots.items() if slot.is_due and key not in busy), key=_urgency
        )
        self.pending = len(due) + len(self._running)
        while due and self._has_room_for(due[0]) and not is_stopping():
            self._start(due.pop(0))
            self.pending = len(due) + len(self._running)

    def close(self) -> None:
        executor, self._executor = self._executor, None
        if executor:
            executor.shutdown()

    def _has_room_for(self, slot: _Slot) -> bool:
        # A second try runs alone, so that a fit which kills its worker fails no other.
        if slot.was_interrupted or any(one.slot.was_interrupted for one in self._running.values()):
            return not self._running
        # Twice the workers, so that none idles while the next series is built.
        return len(self._running) < 2 * self._settings.fitting.workers

    def _start(self, slot: _Slot) -> None:
        subject, remembered = slot.subject, slot.remembered
        slot.handled_version, slot.retry_at = subject.version, math.inf
        facts = remembered.assessment.facts if remembered else None
        try:
            series = subject.load()
            facts, digest = series.facts, series.digest()
            if remembered and remembered.series_digest == digest:
                self._keep(slot, remembered.assessment.model_copy(update={"facts": facts}), digest)
                return
            executor = self._executor = self._executor or open_executor(self._settings.fitting)
            stored = self._memory.fits(subject)
            future = executor.submit(assess, series, subject.options, self._settings.horizon_days, stored)
        except BrokenExecutor as error:
            self.close()
            self._interrupt(slot, facts, error)
        except Exception as error:
            self._fail(slot, facts, error)
        else:
            self._running[future] = _Running(slot, facts, digest, executor, time.monotonic())
            future.add_done_callback(lambda _: self._on_fit_ended())

    def _take_in(self, future: Future[tuple[Assessment, StoredFits]], running: _Running) -> None:
        slot = running.slot
        try:
            assessment, fits = future.result(timeout=0)
        except (BrokenExecutor, CancelledError, TimeoutError, ConnectionError) as error:
            if running.executor is self._executor:
                self.close()
            self._interrupt(slot, running.facts, error)
        except Exception as error:
            self._fail(slot, running.facts, error)
        else:
            slot.was_interrupted = False
            self._keep(slot, assessment, running.series_digest, fits)
            if estimates := assessment.estimates:
                log.debug("%s: fitted in %.2f s", slot.subject.name, estimates.fit_seconds)
            else:
                log.warning(
                    "%s has no faults, so it gets no estimates. %s", slot.subject.name, running.facts.note
                )

    def _interrupt(self, slot: _Slot, facts: Facts | None, error: BaseException) -> None:
        """A worker that dies takes other targets' fits with it, so each gets a second try."""
        if slot.was_interrupted:
            self._fail(slot, facts, error)
        else:
            slot.was_interrupted, slot.retry_at = True, 0
            self._on_fit_ended()

    def _fail(self, slot: _Slot, facts: Facts | None, error: BaseException) -> None:
        """The earlier estimates go: they no longer describe the data."""
        is_a_bug = not isinstance(error, OSError | StoreError | BrokenExecutor | CancelledError)
        reason = str(error) or f"it did not finish ({type(error).__name__})"
        log.error("%s: the fit failed: %s", slot.subject.name, reason, exc_info=error if is_a_bug else None)
        slot.retry_at = time.monotonic() + min(_RETRY_SECONDS, self._settings.interval.total_seconds())
        if facts:
            self._keep(slot, Assessment(facts=facts, estimates=None, fit_error=reason), None)
        else:
            slot.load_error = f"Its stored history cannot be read: {reason}"

    def _keep(
        self, slot: _Slot, assessment: Assessment, series_digest: str | None, fits: StoredFits = ()
    ) -> None:
        slot.remembered = Remembered(
            assessment=assessment, settings_digest=slot.settings_digest, series_digest=series_digest
        )
        try:
            self._memory.save_assessment(slot.subject, slot.remembered)
            if fits:
                self._memory.save_fits(slot.subject, fits)
        except StoreError as error:
            log.warning("%s: the fit was not saved. %s", slot.subject.name, error)


def _urgency(slot: _Slot) -> float:
    """The longest unrefreshed first, so that a busy target cannot starve the others."""
    as_of = slot.remembered and slot.remembered.assessment.facts.as_of
    return as_of.timestamp() if as_of else 0
