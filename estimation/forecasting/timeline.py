"""Puts failure data of any kind and unit on one footing: counts in cells, on a clock of days."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.bins import is_daily
from estimation.data import FaultData, Floats
from estimation.forecasting.seasonality import WEEK, Seasonality

KEPT_DAYS = 260 * WEEK
FINE_DAYS = 13 * WEEK
LONGEST_CALENDAR_INTERVAL = 31
NEIGHBOURS = 182
LONGEST_HORIZON_DAYS = 1e15


@dataclass(frozen=True, eq=False)
class Timeline:
    """The last five years in weeks, and the last quarter in days, where the data are that fine."""

    day: float
    """The length of a day in the data's unit."""
    edges: Floats
    """In days. The first is 0 and the last is now."""
    counts: Floats
    exposures: Floats
    """Each cell's length in average days: a quiet Sunday is less than one."""
    seasonality: Seasonality

    @classmethod
    def of(cls, data: FaultData) -> "Timeline":
        day = _day(data)
        edges, counts = _finest_cells(data, day)
        counts = _without_floods(np.diff(edges), counts)
        seasonality = Seasonality.learn(counts[: int(edges[-1])]) if is_daily(data) else Seasonality.flat()
        kept = _coarser(edges)
        edges = edges[kept]
        return cls(
            day, edges, np.add.reduceat(counts, kept[:-1]), np.diff(seasonality.elapsed(edges)), seasonality
        )

    @property
    def now(self) -> float:
        return float(self.edges[-1])

    @property
    def middles(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def days_within(self, horizon: float) -> float:
        """The average days' worth of reporting from now until the horizon, which is in the data's unit."""
        days = horizon / self.day
        if days > LONGEST_HORIZON_DAYS:
            raise ValueError(f"horizon must be at most {LONGEST_HORIZON_DAYS * self.day:g}, not {horizon:g}")
        return float(np.diff(self.seasonality.elapsed(self.now + np.array([0, days])))[0])


def _day(data: FaultData) -> float:
    """Counts by day, week or month are taken to be timed in days. Otherwise a day is a mean interval."""
    usual = np.median(data.widths[:-1]) if len(data) > 1 else max(data.end, 1.0)
    if not data.failure_at_end.any() and 0.99 <= usual <= LONGEST_CALENDAR_INTERVAL:
        return 1.0
    return data.end / min(len(data), KEPT_DAYS)


def _finest_cells(data: FaultData, day: float) -> tuple[Floats, Floats]:
    """Cuts after every day, except inside a counted interval: nobody knows when its faults came."""
    ends = np.round(data.time / day, 9).clip(min=1e-9)
    now = ends[-1]
    first = WEEK * max(np.floor((now - KEPT_DAYS) / WEEK), 0.0)
    cuts = np.minimum(first + np.arange(KEPT_DAYS + WEEK + 1), now)
    holder = np.searchsorted(ends, cuts)
    exact = (data.faults[holder] == 0) & data.failure_at_end.any()
    starts = np.append(0.0, ends)[holder]
    edges = np.where(exact, cuts, ends[holder])
    edges[0] = cuts[0] if exact[0] or ends[holder[0]] == cuts[0] else starts[0]
    edges = np.unique(np.append(edges, now))
    cell = np.searchsorted(edges, ends) - 1
    counts = np.bincount(cell[cell >= 0], data.counts[cell >= 0], len(edges) - 1)
    return edges - edges[0], counts.astype(float)


def _without_floods(widths: Floats, counts: Floats) -> Floats:
    """Cuts a count that dwarfs all but a few around it, as when old issues are imported.

    It still counts as a bad day, and a flood that lasts for four days counts in full.
    """
    if len(counts) < 2:
        return counts
    widths = np.maximum(widths, np.median(widths))
    size = min(NEIGHBOURS, len(counts))
    rank = min(4, 2 + size // 14) if np.median(widths) < 2 else 2
    peaks = np.partition(sliding_window_view(counts / widths, size), -rank, axis=1)[:, -rank]
    peaks = np.pad(peaks, (size // 2, (size - 1) // 2), mode="edge")
    return np.minimum(counts, np.ceil(2 * peaks * widths + 5))


def _coarser(edges: Floats) -> np.ndarray:
    """The edges to keep. Weeks are counted from the start, so that they stay put as time passes."""
    fine_from = WEEK * np.floor((edges[-1] - FINE_DAYS) / WEEK)
    starts_week = np.diff(np.floor(edges / WEEK), prepend=-1) > 0
    return np.flatnonzero(starts_week | (edges >= fine_from))
