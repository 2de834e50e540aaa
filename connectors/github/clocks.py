"""Time for a client: a wall clock to date things, a steady one to time waits, and how long those are."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

Clock = Callable[[], datetime]

# Linux's monotonic clock stands still while the machine sleeps, and its boot clock does not.
_STEADY = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)
_STEADY_ZERO = datetime.now(UTC) - timedelta(seconds=time.clock_gettime(_STEADY))
# Enough to pass any `longest`, and too few to overflow.
_MOST_DOUBLINGS = 24


def _wall_time() -> datetime:
    return datetime.now(UTC)


def _steady_time() -> datetime:
    return _STEADY_ZERO + timedelta(seconds=time.clock_gettime(_STEADY))


class Clocks(NamedTuple):
    wall: Clock = _wall_time
    steady: Clock = _steady_time
    """It never jumps, and its times mean nothing to another process."""

    def on_the_wall(self, steady_time: datetime) -> datetime:
        return steady_time + timedelta(seconds=round((self.wall() - self.steady()).total_seconds()))


SYSTEM_CLOCKS = Clocks()


class Backoff(NamedTuple):
    first: timedelta
    longest: timedelta

    def delay(self, earlier_failures: int) -> timedelta:
        """`first`, doubled for each earlier failure, and never more than `longest`."""
        return min(self.first * 2 ** min(earlier_failures, _MOST_DOUBLINGS), self.longest)
