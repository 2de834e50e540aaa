"""Data files, read again whenever they change."""

import logging
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from monitor.errors import UserError
from monitor.feeds.subject import Subject
from monitor.series.from_file import series_from_file
from monitor.series.series import Series
from monitor.settings import FileTarget, Settings
from monitor.snapshot import SourceState

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Reading:
    """A file that turns bad keeps its last good series, until that is stale."""

    state: SourceState
    series: Series | None = None
    version: Hashable | None = None


_UNREAD = _Reading(SourceState(ok=None))


class FileFeed:
    def __init__(self, settings: Settings, on_update: Callable[[], None] = lambda: None) -> None:
        self._on_update = on_update
        self._readings: dict[FileTarget, _Reading] = {}
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        self._targets = [target for target in settings.targets if isinstance(target, FileTarget)]

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        readings = {target: self._readings.get(target, _UNREAD) for target in self._targets}
        self._readings = readings
        for target, last in readings.items():
            if stop.is_set():
                return
            readings[target] = _read(target, last)
            self._on_update()

    def subjects(self) -> list[Subject]:
        return [_subject(target, self._readings.get(target, _UNREAD)) for target in self._targets]


def _read(target: FileTarget, last: _Reading) -> _Reading:
    seen = _stamp(target)
    good = SourceState(ok=True, last_success=datetime.now(UTC))
    if last.state.ok and seen == last.version:
        return replace(last, state=good)
    try:
        series = series_from_file(target)
    except (UserError, OSError) as error:
        if str(error) != last.state.error:
            log.error("%s: %s", target.label, error)
        failed = SourceState(ok=False, last_success=last.state.last_success, error=str(error))
        return replace(last, state=failed)
    log.info("%s: %s", target.label, series.facts.note)
    return _Reading(good, series, version=seen or good.last_success)


def _stamp(target: FileTarget) -> Hashable | None:
    try:
        status = target.file.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _subject(target: FileTarget, reading: _Reading) -> Subject:
    def load() -> Series:
        if reading.series is None:
            raise UserError(reading.state.error)
        return reading.series

    return Subject(
        f"file:{target.label}", target.label, "file", target, {"file": reading.state}, reading.version, load
    )
