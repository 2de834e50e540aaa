"""Dates that cannot be right: those in the future, and those far from all the others.

One mistyped year would add months without a fault to a series, and so pass for reliability.
"""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from connectors.files import dates
from connectors.files.errors import counted, listed
from connectors.files.grid import Column
from connectors.files.options import ReadOptions

# A gap is odd if a Poisson process with the rate of the nearest dates leaves one so long this rarely.
_ODD_CHANCE = 1e-3
_NEAREST_GAPS = 10
# In days. Holidays leave gaps of weeks; a wrong year leaves most of a year, and a wrong decade ten.
_SHORTEST_ODD_GAP, _WRONG_YEAR, _WRONG_DECADE = 45, 300, 3300
# More rows than both of these, or than a third of the file, are a part of the history.
_MOST_STRAYS, _LARGEST_STRAY_SHARE = 5, 0.01


def rows_with_sound_dates(
    column: Column,
    days: list[date],
    is_needed: list[bool],
    options: ReadOptions,
    today: date | None,
    notes: list[str],
) -> list[int]:
    """The positions of the rows to read. A stray row is refused if it `is_needed`, and else left out."""
    future = {at for at, day in enumerate(days) if dates.is_future(day, today)} if today else set()
    left_out = dict.fromkeys(sorted(future), "is in the future")
    rest = np.array([at for at in range(len(days)) if at not in future], dtype=int)
    ordinals = np.array([days[at].toordinal() for at in rest])
    for direction, side in () if options.stray_dates == "keep" else ((1, "after"), (-1, "before")):
        outliers, gap = _beyond_odd_gap(direction * ordinals)
        is_mistyped = gap >= _WRONG_YEAR or _is_out_of_place(ordinals, outliers)
        for at in rest[outliers].tolist():
            if direction == 1 and not is_mistyped and options.end:
                continue
            if is_mistyped or (direction == 1 and not is_needed[at]):
                left_out[at] = f"lies {gap:,} days {side} the other dates"
            elif direction == 1:
                notes.append(f"check {column.place(at)}, which lies {gap:,} days after the other dates")
                break
    for at, problem in left_out.items():
        if not len(rest):
            raise column.error(
                at, f"{problem}, like every date in the file: correct them, or this machine's clock"
            )
        if is_needed[at] and options.stray_dates != "skip":
            keep = "" if at in future else ", or --stray-dates keep if it is right"
            raise column.error(
                at, f"{problem}: correct it, or pass --stray-dates skip to leave the row out{keep}"
            )
    if left_out:
        (first, problem), *others = left_out.items()
        more = (
            f", and {counted(len(others), 'more row')} ({listed(str(column.rows[at]) for at, _ in others)})"
        )
        more = more if others else ""
        flag = "" if first in future else " (--stray-dates keep reads it)"
        notes.append(f"left out {column.place(first)}, whose date {days[first]} {problem}{flag}{more}")
    return [at for at in range(len(days)) if at not in left_out]


def _beyond_odd_gap(ordinals: NDArray[np.int64]) -> tuple[NDArray[np.intp], int]:
    """The positions of the few highest values that an odd gap parts from the rest, and that gap."""
    distinct, repeats = np.unique(ordinals, return_counts=True)
    gaps, rows_above = np.diff(distinct), len(ordinals) - np.cumsum(repeats)[:-1]
    most = min(max(_MOST_STRAYS, _LARGEST_STRAY_SHARE * len(ordinals)), len(ordinals) / 3)
    for at in np.flatnonzero((gaps >= _SHORTEST_ODD_GAP) & (rows_above <= most)):
        nearest = gaps[max(at - _NEAREST_GAPS, 0) : at]
        chance = (1 + gaps[at] / nearest.sum()) ** -len(nearest) if len(nearest) else 1
        if chance < _ODD_CHANCE or gaps[at] >= _WRONG_DECADE:
            return np.flatnonzero(ordinals > distinct[at]), int(gaps[at])
    return np.array([], dtype=np.intp), 0


def _is_out_of_place(ordinals: NDArray[np.int64], outliers: NDArray[np.intp]) -> bool:
    """Whether the other rows are in order of date, and these stand in their midst."""
    others = np.delete(np.arange(len(ordinals)), outliers)
    steps = np.diff(ordinals[others])
    is_sorted = (steps >= 0).all() or (steps <= 0).all()
    return bool(len(outliers) and is_sorted and ((outliers > others[0]) & (outliers < others[-1])).any())
