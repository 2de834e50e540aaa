"""Files that spare tracing twice. A missing, damaged or outdated one only costs time."""

import gc
import hashlib
import json
import logging
import os
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

log = logging.getLogger(__name__)

Loaded = TypeVar("Loaded")

_MADE_BY = {
    "messages": ("git/mainline", "git/messages", "git/words", "versions/scrubbing", "patterns"),
    "lines": (
        "git/clone",
        "git/diffs",
        "git/file_kinds",
        "git/moves",
        "git/paths",
        "git/suspects",
        "git/tracer",
    ),
}
"""The source of these modules is each kind's version, so no change to them can be forgotten."""
_KEPT = 6
"""Files of one kind for one clone. Replays and other settings may need their own."""
_ABANDONED_AFTER = 3600


class CacheFile:
    def __init__(self, folder: Path | None, clone: Path, kind: str, depends_on: object) -> None:
        self._folder, self._family = folder, f"{_digest(os.fspath(clone))}-{kind}"
        self._name = f"{self._family}-{_digest((_version(kind), depends_on))}"

    def sibling(self, label: str) -> "CacheFile":
        """A second file for the same settings."""
        other = copy(self)
        other._name += f"-{label}"
        return other

    def load(self, from_json: Callable[[Any], Loaded]) -> Loaded | None:
        """None if there is nothing to go on."""
        if self._folder is None:
            return None
        # zlib's checksum tells a damaged file.
        with no_garbage_collection(), suppress(OSError, ValueError, TypeError, zlib.error):
            name, data = json.loads(zlib.decompress((self._folder / self._name).read_bytes()))
            return from_json(data) if name == self._name else None
        return None

    def save(self, data: Any) -> None:
        if self._folder is None:
            return
        content = zlib.compress(
            json.dumps((self._name, data), separators=(",", ":"), check_circular=False).encode(), 1
        )
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            handle, draft = tempfile.mkstemp(dir=self._folder, prefix=f"draft-{self._family}-")
            try:
                with os.fdopen(handle, "wb") as file:
                    file.write(content)
                Path(draft).replace(self._folder / self._name)
            finally:
                Path(draft).unlink(missing_ok=True)
        except OSError as error:
            _warn_once(self._folder, error.strerror)
        with suppress(OSError):
            self._tidy(self._folder)

    def _tidy(self, folder: Path) -> None:
        for path in sorted(folder.glob(f"{self._family}-*"), key=os.path.getmtime)[:-_KEPT]:
            path.unlink()
        for path in folder.glob(f"draft-{self._family}-*"):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER:
                path.unlink()


def is_worth_saving(new: int, total: int) -> bool:
    """In a long history, reading a few changes again takes less time than writing the whole cache."""
    return new * 1000 >= total


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """For making many records at once, where Python's search for cycles would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@cache
def _version(kind: str) -> list[int]:
    connectors = Path(__file__).parents[1]
    return [zlib.crc32((connectors / f"{module}.py").read_bytes()) for module in _MADE_BY[kind]]


@cache
def _warn_once(folder: Path, reason: str | None) -> None:
    log.warning("Cannot save the traced history in %s (%s), so it will be traced again.", folder, reason)


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]
