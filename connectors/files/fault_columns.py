"""The columns that say how many faults each row has."""

from dataclasses import replace

import numpy as np

from connectors.files import names
from connectors.files.errors import counted, quoted
from connectors.files.grid import Grid, skipped_note
from connectors.files.names import Role
from connectors.files.number_columns import NumberReader, plainly_rises, require
from connectors.files.number_spellings import number_readings
from connectors.files.table import Counts

_TRUTHS = {"true": "1", "yes": "1", "false": "0", "no": "0"}
_RISES_OF_A_TOTAL = 7


def fault_counts(grid: Grid, numbers: NumberReader) -> Counts:
    """The faults inside each row's interval. The grid is in order of time."""
    header = grid.header
    if not header.has(Role.COUNT):
        return _from_running_total(grid, numbers) if header.has(Role.CUMULATIVE) else np.zeros(len(grid), int)
    column = grid.column(Role.COUNT)
    counts = numbers.counts(column)
    totals = [total for total in grid.columns_for(Role.CUMULATIVE) if names.says_cumulative(total.name)]
    # A bare "Cumulative" may sum any column, so only one that names the faults is held against them.
    for total in (total for total in totals if names.squeezed(total.name) not in ("cumulative", "cum")):
        steps = np.diff(numbers.with_gaps(total))
        expected = (counts + failures_at_end(grid, numbers, default=0))[1:]
        problem = (
            f"is not the total before it plus {quoted(column.name)}: correct it, or say which column is "
            "right with --count-column or --cumulative-column"
        )
        require(total, np.r_[True, np.isnan(steps) | (steps == expected)], problem)
    steps = np.diff(counts)
    if not (totals or header.named) and (steps >= 0).all() and (steps > 0).sum() >= _RISES_OF_A_TOTAL:
        grid.notes.append(f"{quoted(column.name)} never falls: for a running total, pass --cumulative-column")
    return counts


def failures_at_end(grid: Grid, numbers: NumberReader, default: int) -> Counts:
    if not grid.header.has(Role.AT_END):
        return np.full(len(grid), default)
    column = grid.column(Role.AT_END)
    values = numbers.with_gaps(replace(column, cells=[_TRUTHS.get(c.casefold(), c) for c in column.cells]))
    if not (values == 0).any():
        # Only the ones were filled in.
        values[[not cell for cell in column.cells]] = 0
    require(column, (values == 0) | (values == 1), "must be 0 or 1")
    return values.astype(np.int64)


def without_tail(grid: Grid, anchor: int) -> Grid:
    """Without a last row of sums that has no label, and without rows laid out for days still to come."""
    if _ends_with_sums(grid, anchor):
        grid.notes.append(skipped_note(grid.columns[anchor].rows[-1:]))
        grid = grid.select(range(len(grid) - 1))
    counts = grid.columns_for(Role.COUNT) or grid.columns_for(Role.CUMULATIVE)
    filled = [position for position, cell in enumerate(counts[0].cells) if cell] if counts else []
    if not filled or filled[-1] == len(grid) - 1 or grid.header.has(Role.FAILURE_TIME, Role.GAP):
        return grid
    measured = {anchor, *grid.header.columns.get(Role.CUMULATIVE, ())}
    others = [column for index, column in grid.columns.items() if index not in measured]
    rest = filled[-1] + 1
    # One empty cell may be a slip, and so may be any beside other values: those are refused later.
    if len(grid) - rest < 2 or any(cell for column in others for cell in column.cells[rest:]):
        return grid
    grid.notes.append(f"skipped the last {counted(len(grid) - rest, 'row')}, which have no count")
    return grid.select(range(rest))


def _from_running_total(grid: Grid, numbers: NumberReader) -> Counts:
    column = grid.column(Role.CUMULATIVE)
    counts = np.diff(numbers.counts(column), prepend=0)
    advice = (
        ""
        if plainly_rises(np.cumsum(counts))
        else ". If these are each interval's faults, pass --count-column"
    )
    require(column, counts >= 0, f"is less than the total before it, which cannot be: correct it{advice}")
    if len(grid) > 1:
        grid.notes.append(f"{quoted(column.name)} is a running total")
    return np.maximum(counts - failures_at_end(grid, numbers, default=0), 0)


def _ends_with_sums(grid: Grid, anchor: int) -> bool:
    def sums_up(cells: list[str]) -> bool:
        if not number_readings(cells[-1]):
            return False
        *above, last = (next(iter(number_readings(cell).values()), 0.0) for cell in cells)
        return last > 0 and bool(np.isclose(sum(above), last, rtol=1e-9))

    counts = grid.columns_for(Role.COUNT)
    times = grid.columns[anchor].cells
    if not counts or counts[0] is grid.columns[anchor] or len(grid) < 3:
        return False
    return (not times[-1] or (len(grid) > 4 and sums_up(times))) and sums_up(counts[0].cells)
