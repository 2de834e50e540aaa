"""Data files as targets, read again whenever they change."""

import logging
import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import UTC, datetime

from monitor.errors import UserError
from monitor.series.from_file import read_until_saved, series_from_file
from monitor.series.series import TargetSeries
from monitor.settings import FileTarget, Settings, TargetOptions
from monitor.store import SourceHealth
from monitor.targets.target import Target

log = logging.getLogger(__name__)


class FileFeed:
    def __init__(self, settings: Settings, on_update: Callable[[], None] = lambda: None) -> None:
        self._on_update = on_update
        self._read: dict[FileTarget, Target] = {}
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        self._files = [target for target in settings.targets if isinstance(target, FileTarget)]

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        self._read = read = {file: self._latest(file) for file in self._files}
        for file, last in read.items():
            if stop.is_set():
                return
            read[file] = target = read_file(file, last)
            if target.error and target.error != last.error:
                log.error("%s: %s", target.name, target.error)
            elif target.revision != last.revision:
                log.info("%s: %s", target.name, target.series().facts.note)
            self._on_update()

    def targets(self) -> list[Target]:
        return [self._latest(file) for file in self._files]

    def _latest(self, file: FileTarget) -> Target:
        return self._read.get(file) or unread_file(file)


def unread_file(file: FileTarget) -> Target:
    def read(_: TargetOptions) -> TargetSeries:
        return series_from_file(read_until_saved(file), file)

    return Target(f"file:{file.label}", file.label, "file", file, {"file": SourceHealth()}, read)


def read_file(file: FileTarget, last: Target | None = None) -> Target:
    """The file as it is now. One that has turned bad keeps its `last` good series, until that is stale."""
    last = last or unread_file(file)
    stamp, now = _stamp(file), datetime.now(UTC)
    good = {"file": SourceHealth(ok=True, last_success=now, whole=True)}
    if last.fault_source.ok and stamp == last.revision:
        return replace(last, sources=good)
    try:
        series = series_from_file(read_until_saved(file), file)
    except (UserError, OSError) as error:
        return replace(last, sources={"file": replace(last.fault_source, ok=False, error=str(error))})
    return replace(last, sources=good, read=lambda _: series, revision=stamp or now)


def _stamp(file: FileTarget) -> Hashable | None:
    try:
        found = [path.stat() for path in (file.file, file.read.releases) if path]
    except OSError:
        return None
    return tuple((one.st_ino, one.st_size, one.st_mtime_ns, one.st_ctime_ns) for one in found)
