"""Locks between processes. The kernel frees them however a process ends, so none is ever stale."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from monitor.store import files
from monitor.store.errors import StoreInUseError

_NOTE_BYTES = 32
_RETRY_SECONDS = 0.01
# A command that looks for a daemon holds the lock for a moment.
_LOOKING_SECONDS = 0.2


class DaemonLock:
    """Its file names the holder's process, and the generation of the database that the log belongs to."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def note_generation(self, generation: int | None) -> None:
        # Written over in place, so that a full disk has room for it.
        os.pwrite(self._descriptor, f"{os.getpid()} {generation or ''}".ljust(_NOTE_BYTES).encode(), 0)
        os.fsync(self._descriptor)


@contextmanager
def only_daemon(folder: Path) -> Iterator[DaemonLock]:
    """The right to write in the folder."""
    files.make_private(folder / files.LOCK)
    files.hand_over(folder / files.LOCK, folder)
    with _opened(folder / files.LOCK, os.O_RDWR) as descriptor:
        if not _lock_within(descriptor, _LOOKING_SECONDS):
            holder, *_ = _note(folder) or ["unknown"]
            raise StoreInUseError(
                f"Another relmon (process {holder}) is already running on {folder}. "
                "Stop it, or give this one a --state-dir of its own."
            )
        lock = DaemonLock(descriptor)
        lock.note_generation(noted_generation(folder))
        try:
            yield lock
        finally:
            files.hand_over_all(folder)


def has_daemon(folder: Path) -> bool:
    try:
        with _opened(folder / files.LOCK) as descriptor:
            return not _try_to_lock(descriptor, fcntl.LOCK_SH)
    except FileNotFoundError:
        return False


def noted_generation(folder: Path) -> int | None:
    note = _note(folder)
    return int(note[1]) if len(note) == 2 and note[1].isdecimal() else None


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """No daemon opens the store meanwhile. The lock is on the folder, which needs no right to write."""
    with _opened(folder) as descriptor:
        fcntl.flock(descriptor, fcntl.LOCK_SH)
        yield


@contextmanager
def between_reads(folder: Path, seconds: float) -> Iterator[bool]:
    """Keeps readers out. Gives False where one is still reading after so many seconds."""
    with _opened(folder) as descriptor:
        yield _lock_within(descriptor, seconds)


def _note(folder: Path) -> list[str]:
    try:
        return (folder / files.LOCK).read_bytes()[:_NOTE_BYTES].decode(errors="replace").split()
    except FileNotFoundError:
        return []


def _lock_within(descriptor: int, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not (is_locked := _try_to_lock(descriptor, fcntl.LOCK_EX)) and time.monotonic() < deadline:
        time.sleep(_RETRY_SECONDS)
    return is_locked


def _try_to_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def _opened(path: Path, flags: int = os.O_RDONLY) -> Iterator[int]:
    descriptor = os.open(path, flags)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
