"""The two clocks of a client: the wall clock dates things, and the steady one times waits."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

Clock = Callable[[], datetime]

# Linux's monotonic clock stands still while the machine sleeps, and its boot clock does not.
_STEADY = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)
_STEADY_ZERO = datetime.now(UTC) - timedelta(seconds=time.clock_gettime(_STEADY))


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
