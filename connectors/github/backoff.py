"""Exponential backoff: the one rule for how long to wait after failures in a row."""

from datetime import timedelta
from typing import NamedTuple

# Enough to pass any `longest`, and too few to overflow.
_MOST_DOUBLINGS = 24


class Backoff(NamedTuple):
    first: timedelta
    longest: timedelta

    def delay(self, earlier_failures: int) -> timedelta:
        """`first`, doubled for each earlier failure, and never more than `longest`."""
        return min(self.first * 2 ** min(earlier_failures, _MOST_DOUBLINGS), self.longest)
