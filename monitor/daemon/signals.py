"""The daemon's signals. They are caught before anything heavy is imported, so this imports nothing heavy."""

import signal
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

_POLL_SECONDS = 0.1

_received: deque[int] = deque()


class StoppedWhileStarting(BaseException):
    """Like KeyboardInterrupt, it passes every `except Exception`."""


def catch_signals() -> None:
    """From here on SIGTERM, SIGINT and SIGHUP wait for `next_signal`."""
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        # It takes no lock, since it may interrupt the code that holds it.
        signal.signal(number, lambda number, _: _received.append(number))


def next_signal() -> int:
    """Waits by polling: a signal that the kernel hands to another thread wakes no blocked main thread."""
    while not _received:
        time.sleep(_POLL_SECONDS)
    return _received.popleft()


@contextmanager
def interruptible() -> Iterator[None]:
    """Raises `StoppedWhileStarting` for a signal to stop that has come, or that comes within the block."""

    def stop(number: int, _: object) -> None:
        catch_signals()
        # Kept as well, since Python drops an exception that is raised within a finaliser.
        _received.append(number)
        raise StoppedWhileStarting

    try:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, stop)
        if set(_received) - {signal.SIGHUP}:
            raise StoppedWhileStarting
        yield
    finally:
        catch_signals()
