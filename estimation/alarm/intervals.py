"""The intervals of a series as the alarm reads them: how long each is, and whether it is over."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.data import Counts, FaultData, Floats

WEEKS_AND_MONTHS = (7, 14, 28, 29, 30, 31)


class Intervals(NamedTuple):
    """One value for each interval."""

    at_end: Counts
    """1 where a failure falls exactly at the interval's end."""
    width: Floats
    full_width: Floats
    """More than `width` where the interval may be unfinished, as today is."""
    days: Floats
    """Its length where it is a week or a month. Any other interval counts as a day."""
    daily: NDArray[np.bool_]
    """Whether it is a day, and so has a weekday."""

    @classmethod
    def of(cls, data: FaultData) -> "Intervals":
        widths = data.widths
        earlier = np.concatenate([np.full(3, widths[0]), widths])
        shortest_of_late = np.minimum(np.minimum(earlier[:-3], earlier[1:-2]), earlier[2:-1])
        counted = np.cumsum(data.failure_at_end) == 0
        full = np.where(counted & (widths < shortest_of_late * (1 - 1e-9)), shortest_of_late, widths)
        days = np.ones(len(data))
        if full.max() >= min(WEEKS_AND_MONTHS):
            days = np.where(counted & np.isin(full, WEEKS_AND_MONTHS), full, days)
        return cls(data.failure_at_end, widths, full, days, counted & (np.abs(full - 1) < 1e-5))

    def part(self, which: slice | Counts) -> "Intervals":
        return Intervals(
            self.at_end[which], self.width[which], self.full_width[which], self.days[which], self.daily[which]
        )
