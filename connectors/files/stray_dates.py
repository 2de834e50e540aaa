"""Dates that cannot be right: those in the future, and those far from all the others.

One mistyped year would add months without a fault to a series, and so pass for reliability.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np
from numpy.typing import NDArray

from connectors.files.dates import is_future
from connectors.files.errors import listed
from connectors.files.grid import Column
from connectors.files.number_columns import is_sorted
from connectors.files.options import ReadOptions

# A gap is odd if a Poisson process, at the rate that the nearest dates show, leaves one so long this rarely.
_ODD_CHANCE, _NEAREST_GAPS = 1e-3, 10
# In days, set by hand: holidays leave gaps of weeks, and a wrong digit most of a year or of a decade.
_SHORTEST_ODD_GAP, _WRONG_YEAR, _WRONG_DECADE = 45, 300, 3300
_FEW_ROWS = 5


def rows_with_sound_dates(
    column: Column,
    days: list[date],
    is_needed: list[bool],
    options: ReadOptions,
    today: date | None,
    notes: list[str],
) -> list[int]:
    """The positions of the rows to read. A stray row is refused if it `is_needed`, and else left out."""
    strays = {at: "is in the future" for at, day in enumerate(days) if is_future(day, today)}
    if len(strays) == len(days):
        raise column.error(0, "is in the future, like every date in the file: correct them, or the clock")
    if options.stray_dates != "keep":
        rest = np.delete(np.arange(len(days)), list(strays))
        for index, distance, is_mistyped in _far_dates(np.array([days[at].toordinal() for at in rest])):
            at, side = int(rest[index]), "after" if distance > 0 else "before"
            problem = f"lies {abs(distance):,} days {side} the other dates"
            ends_observation = distance > 0 and not options.end
            if is_mistyped or (ends_observation and not is_needed[at]):
                strays[at] = problem
            elif ends_observation:
                notes.append(f"check {column.place(at)}, which {problem}")
    for at, problem in strays.items():
        if is_needed[at] and options.stray_dates != "skip":
            keep = "" if is_future(days[at], today) else ", or --stray-dates keep if it is right"
            raise column.error(at, f"{problem}: correct it, or pass --stray-dates skip to drop the row{keep}")
    if strays:
        first, *others = sorted(strays)
        keep = "" if is_future(days[first], today) else " (--stray-dates keep reads it)"
        more = f", and likewise {listed(map(column.place, others))}" if others else ""
        notes.append(f"left out {column.place(first)}, as {days[first]} {strays[first]}{keep}{more}")
    return [at for at in range(len(days)) if at not in strays]


def _far_dates(ordinals: NDArray[np.int64]) -> Iterator[tuple[int, int, bool]]:
    """Each date beyond a long gap: its position, its days from the rest, and whether it is mistyped."""
    for direction in (1, -1):
        values = direction * ordinals
        for edge, gap, is_odd in _long_gaps(values):
            is_beyond = values > edge
            is_few = is_beyond.sum() <= max(_FEW_ROWS, len(values) / 100)
            breaks_order = is_sorted(values[~is_beyond]) and not is_sorted(values)
            if is_few:
                is_mistyped = breaks_order or (is_odd and gap >= _WRONG_YEAR)
            else:
                # So many rows may be the history after a pause.
                is_mistyped = is_odd and gap >= (_WRONG_YEAR / 2 if breaks_order else _WRONG_DECADE)
            if is_few or is_mistyped:
                for at in np.flatnonzero(is_beyond):
                    yield int(at), int(direction * (values[at] - edge)), is_mistyped
                if is_mistyped:
                    break


def _long_gaps(values: NDArray[np.int64]) -> Iterator[tuple[int, int, bool]]:
    """Each odd or year-long gap below at most a third of the values: its start, length and oddness."""
    distinct, repeats = np.unique(values, return_counts=True)
    gaps, above = np.diff(distinct), len(values) - np.cumsum(repeats)[:-1]
    for at in np.flatnonzero((gaps >= _SHORTEST_ODD_GAP) & (above <= max(len(values) / 3, 1))):
        nearest = gaps[max(at - _NEAREST_GAPS, 0) : at]
        chance = (1 + gaps[at] / nearest.sum()) ** -len(nearest) if len(nearest) else 1
        is_odd = bool(chance < _ODD_CHANCE or gaps[at] >= _WRONG_DECADE)
        if is_odd or gaps[at] >= _WRONG_YEAR:
            yield int(distinct[at]), int(gaps[at]), is_odd
