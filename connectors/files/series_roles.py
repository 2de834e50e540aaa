"""What the columns of a series are, where their values correct their names."""

from dataclasses import replace

import numpy as np

from connectors.files import names
from connectors.files.date_spellings import is_date
from connectors.files.errors import ReadError, quoted
from connectors.files.grid import Column, Grid
from connectors.files.names import Role
from connectors.files.number_columns import (
    NumberReader,
    is_numeric,
    is_sorted,
)

TIME_ROLES = (Role.FAILURE_TIME, Role.GAP, Role.TIME)
SERIES_ROLES = (*TIME_ROLES, Role.COUNT, Role.CUMULATIVE, Role.AT_END, Role.FAILURE_NUMBER)


def holds_dates(column: Column) -> bool:
    """Numbers can be dates too: 46027 is a spreadsheet's 5 January 2026."""
    if not is_numeric(column):
        return names.says_date(column.name) or any(map(is_date, column.cells[:20]))
    if names.says_date(column.name):
        return any(map(is_date, column.cells))
    if not all(cell.isdecimal() and is_date(cell) for cell in column.cells):
        return False
    values = np.array(column.cells, dtype=float)
    # As end times, these would make the first interval ten times as long as all the others together.
    is_far_from_zero = (
        len(set(values)) == len(values) > 3 and is_sorted(values) and np.ptp(values) < min(values) / 10
    )
    return names.says_calendar(column.name) or (is_far_from_zero and names.squeezed(column.name) == "time")


def with_settled_roles(grid: Grid, numbers: NumberReader) -> Grid:
    """Corrects what the names suggest by what the columns hold."""
    header = grid.header
    columns = dict(header.columns)
    if _numbers_failures(grid):
        columns[Role.FAILURE_NUMBER] = columns.pop(Role.COUNT)
    elif header.has(Role.FAILURE_TIME, Role.GAP):
        # Beside failure times, a count of 1 in each row, or of 1, 2, 3, only numbers the failures.
        for role in {Role.COUNT, Role.CUMULATIVE} & (columns.keys() - header.named):
            counts = numbers.counts(grid.column(role))
            if (counts == 1).all() or (np.sort(counts) == np.arange(1, len(grid) + 1)).all():
                del columns[role]
        if header.has(Role.TIME) and columns.keys() & {Role.COUNT, Role.CUMULATIVE}:
            columns = {role: found for role, found in columns.items() if role not in TIME_ROLES[:2]}
    elif not header.has(Role.TIME) and (found := _unnamed_time_column(grid, numbers)) is not None:
        columns[Role.TIME] = [found]
    return replace(grid, header=replace(header, columns=columns))


def _numbers_failures(grid: Grid) -> bool:
    """Whether a column such as `Failure` holds 1, 2, 3 and so on, beside each one's time."""
    header = grid.header
    if Role.COUNT in header.named or not header.has(Role.COUNT) or len(grid) < 5:
        return False
    column = grid.column(Role.COUNT)
    if column.cells != [str(at + 1) for at in range(len(grid))]:
        return False
    if not header.has(*TIME_ROLES):
        raise ReadError(
            f"{quoted(column.name)} may only number the rows: name the faults with --count-column"
        )
    return names.says_one_fault(column.name)


def _unnamed_time_column(grid: Grid, numbers: NumberReader) -> int | None:
    """A column of dates under a name that is not known. A column that may be time is not passed over."""
    known = grid.header.indexes(*SERIES_ROLES)
    others = {index: column for index, column in grid.columns.items() if index not in known}
    dated = [index for index, column in others.items() if holds_dates(column)]
    if len(dated) == 1:
        return dated[0]
    for index, column in others.items():
        steps = np.diff(numbers.with_gaps(column)) if is_numeric(column) else np.zeros(1)
        runs_one_way = len(steps) > 1 and ((steps > 0).all() or (steps < 0).all())
        if index in dated or (runs_one_way and (steps != 1).any() and not names.says_cumulative(column.name)):
            raise ReadError(
                f"no column is named date or time: if {quoted(column.name)} is it, pass --time-column"
            )
    return None
