"""Columns of numbers: one decimal mark for all cells."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from connectors.files.grid import Column, Grid
from connectors.files.number_spellings import PATTERNS, is_missing, number_readings
from connectors.files.options import DecimalMark
from connectors.files.table import Counts, Floats

_WITH_UNIT = re.compile(
    r"(?P<number>\d[\d.,]*)\s?"
    r"(?P<unit>ms|s|sec|second|min|minute|h|hr|hour|d|day|week|bug|defect|fault|failure)s?",
    re.IGNORECASE,
)
_LARGEST_COUNT = 10**9
_VALUES_THAT_SHOW_A_SLIP = 7


def is_numeric(column: Column) -> bool:
    """Whether most of what the column holds is numbers."""
    present = [cell for cell in column.cells if not is_missing(cell)]
    return sum(bool(number_readings(cell)) for cell in present) * 2 > len(present)


def without_unit(column: Column) -> Column:
    """`3 h`, `12 h` as 3, 12. Mixed units stay as they are, and so are not taken for numbers."""
    filled = (cell for cell in column.cells if not is_missing(cell))
    if not _WITH_UNIT.fullmatch(next(filled, "")):
        return column
    matches = {cell: _WITH_UNIT.fullmatch(cell) for cell in column.cells if not is_missing(cell)}
    units = {match["unit"].casefold() if match else None for match in matches.values()}
    if len(units) > 1:
        return column
    bare = {cell: match["number"] for cell, match in matches.items() if match}
    return replace(column, cells=[bare.get(cell, cell) for cell in column.cells])


def never_falls(values: np.ndarray) -> bool:
    return bool((np.diff(values) >= 0).all())


def is_sorted(values: np.ndarray) -> bool:
    return never_falls(values) or never_falls(values[::-1])


def plainly_rises(values: Floats) -> bool:
    """Whether the values run one way but for a slip or a tie, as ends and totals do and widths don't."""
    steps = np.diff(values)
    slips = min(np.flatnonzero(steps < 0), np.flatnonzero(steps > 0), key=len)
    if len(values) >= _VALUES_THAT_SHOW_A_SLIP or not len(slips):
        return bool(len(slips) <= len(values) / _VALUES_THAT_SHOW_A_SLIP and steps.any())
    # Of a few widths, all but one are often in order by chance, but seldom in even steps.
    rests = (np.diff(np.delete(values, at)) for at in (slips[0], slips[0] + 1))
    return len(values) > 3 and any(np.ptp(rest) <= abs(rest).min() for rest in rests)


def is_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all())


class NumberReader:
    """Reads the columns of one file, which shares a decimal mark."""

    def __init__(self, grid: Grid, decimal: DecimalMark | None) -> None:
        self._grid = grid
        # A workbook's and JSON's numbers arrive with a point, whatever the user's spreadsheet shows.
        self._is_text = grid.header.sheet.kind == "text"
        self._decimal = decimal

    def with_gaps(self, column: Column, fits: Callable[[Floats], bool] | None = None) -> Floats:
        """NaN where a value is missing. `fits` tells sensible values, where 1,234 could be either."""
        distinct = {
            cell: number_readings(cell) for cell in dict.fromkeys(column.cells) if not is_missing(cell)
        }
        for cell, values in distinct.items():
            if not values:
                raise column.error(column.cells.index(cell), "is not a number, or is too large")

        def under(mark: DecimalMark) -> Floats:
            known = {cell: values.get(mark, np.nan) for cell, values in distinct.items()}
            if not self._is_text:
                known |= {cell: values["point"] for cell, values in distinct.items() if _is_plain(cell)}
            for cell, value in known.items():
                if np.isnan(value):
                    problem = (
                        f"is not a number with a decimal {mark}: use one mark, and name it with --decimal"
                    )
                    raise column.error(column.cells.index(cell), problem)
            return np.array([known.get(cell, np.nan) for cell in column.cells])

        if mark := self._decimal or _first_shown_mark(distinct):
            return under(mark)
        unclear = next(
            (cell for cell, values in distinct.items() if values["point"] != values["comma"]), None
        )
        if unclear is None:
            return under("point")
        if mark := self._mark_of_file or self._usual_mark(unclear):
            return under(mark)
        sensible = [mark for mark in PATTERNS if fits and fits(under(mark))]
        if len(sensible) == 1:
            self._decimal = sensible[0]
            return under(self._decimal)
        point, comma = distinct[unclear].values()
        problem = f"is {point:g} with --decimal point and {comma:g} with --decimal comma: say which"
        raise column.error(column.cells.index(unclear), problem)

    def times(self, column: Column) -> Floats:
        return self._from_zero_up(column, is_sorted, "a time")

    def counts(self, column: Column) -> Counts:
        values = self._from_zero_up(column, is_whole, "a count (write 0 for no faults)")
        require(column, values == np.floor(values), "is not a whole number, as a count of faults must be")
        require(column, values <= _LARGEST_COUNT, f"is above the limit of {_LARGEST_COUNT:,} faults")
        return values.astype(np.int64)

    def _from_zero_up(self, column: Column, fits: Callable[[Floats], bool], what: str) -> Floats:
        values = self.with_gaps(column, fits)
        require(column, ~np.isnan(values), f"is not {what}")
        require(column, values >= 0, "is negative")
        return values

    @cached_property
    def _mark_of_file(self) -> DecimalMark | None:
        shown = {
            _first_shown_mark(column.cells) for column in self._grid.columns.values() if is_numeric(column)
        }
        shown.discard(None)
        return shown.pop() if len(shown) == 1 and self._is_text else None

    def _usual_mark(self, unclear: str) -> DecimalMark | None:
        """1.234 is a plain number, except in the files that decimal-comma spreadsheets save."""
        header = self._grid.header
        may_be_european = header.sheet.separator in ("\t", ";") and len(header.names) > 1
        return "point" if "." in unclear and not may_be_european else None


def require(column: Column, holds: np.ndarray, problem: str) -> None:
    if not holds.all():
        raise column.error(int(np.argmin(holds)), problem)


def _first_shown_mark(cells: Iterable[str]) -> DecimalMark | None:
    return next((mark for values in map(number_readings, cells) if len(values) == 1 for mark in values), None)


def _is_plain(cell: str) -> bool:
    return re.fullmatch(r"-?\d+\.\d+(e[+-]\d+)?", cell) is not None
