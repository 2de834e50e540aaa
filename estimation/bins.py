"""Regroups fault data into coarser stretches of time."""

import numpy as np

from estimation.data import FaultData, Floats

WEEK = 7


def is_daily(data: FaultData) -> bool:
    """Whether these are counts for intervals of width 1, of which the last may be unfinished."""
    widths = data.widths
    return not data.failure_at_end.any() and bool((abs(widths[:-1] - 1) <= 1e-5).all() and widths[-1] < 1.01)


def found_by(data: FaultData, times: Floats) -> Floats:
    """The faults up to each time, with those inside an interval spread evenly over it."""
    inside = np.interp(times, np.append(0, data.time), np.append(0, np.cumsum(data.faults, dtype=float)))
    at_ends = np.append(0, np.cumsum(data.failure_at_end))
    return inside + at_ends[_intervals_over(data, times)]


def binned(data: FaultData, ends: Floats, *, split_empty: bool) -> tuple[Floats, Floats]:
    """The ends and counts of bins that begin at 0.

    An end that would split an interval moves back to its start. With `split_empty` it does so only
    where faults lie inside that interval.
    """
    over = _intervals_over(data, ends)
    starts = np.append(0, data.time)[over]
    stays = split_empty & (np.append(data.faults, 1)[over] == 0) & (ends > starts + 1e-9 * data.end)
    ends = np.unique(np.where(stays, ends, starts))
    ends = ends[ends > 0]
    return ends, np.diff(found_by(data, ends), prepend=0.0)


def _intervals_over(data: FaultData, times: Floats) -> np.ndarray:
    """How many intervals have ended by each time, give or take round-off."""
    return np.searchsorted(data.time, times * (1 + 1e-12), side="right")
