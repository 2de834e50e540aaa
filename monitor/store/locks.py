"""Locks between processes. The kernel frees them however a process ends, so none is ever stale."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from monitor.store.errors import StoreInUseError

_LOCK_NAME = "relmon.lock"
_RETRY_SECONDS = 0.01


@contextmanager
def only_daemon(folder: Path) -> Iterator[None]:
    with (folder / _LOCK_NAME).open("a+b", buffering=0) as file:
        if not _try_to_lock(file.fileno()):
            file.seek(0)
            holder = file.read(20).decode(errors="replace") or "unknown"
            raise StoreInUseError(
                f"Another relmon (process {holder}) is already running on {folder}. "
                "Stop it, or give this one a --state-dir of its own."
            )
        file.truncate(0)
        file.write(str(os.getpid()).encode())
        yield


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """No daemon opens the store meanwhile. The lock is on the folder, which needs no right to write."""
    with _opened(folder) as descriptor:
        fcntl.flock(descriptor, fcntl.LOCK_SH)
        yield


@contextmanager
def between_reads(folder: Path, seconds: float) -> Iterator[bool]:
    """Keeps readers out. Gives False where one is still reading after so many seconds."""
    deadline = time.monotonic() + seconds
    with _opened(folder) as descriptor:
        while not (is_locked := _try_to_lock(descriptor)) and time.monotonic() < deadline:
            time.sleep(_RETRY_SECONDS)
        yield is_locked


def _try_to_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
