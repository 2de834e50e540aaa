"""Tables of counts for each interval, and of failure times."""

from dataclasses import replace
from datetime import date, timedelta, tzinfo

import numpy as np

from connectors.files import dates, limits, names, time_axis
from connectors.files.covariates import read_covariates
from connectors.files.date_spellings import is_month_end
from connectors.files.errors import ReadError, counted, quoted
from connectors.files.fault_columns import failures_at_end, fault_counts, without_tail
from connectors.files.grid import Column, Grid, read_grid
from connectors.files.header import Header
from connectors.files.names import Role
from connectors.files.number_columns import (
    NumberReader,
    never_falls,
    plainly_rises,
    require,
    without_unit,
)
from connectors.files.number_spellings import number_readings
from connectors.files.options import ReadOptions
from connectors.files.period_labels import with_plain_periods
from connectors.files.series_roles import SERIES_ROLES, TIME_ROLES, holds_dates, with_settled_roles
from connectors.files.stray_dates import rows_with_sound_dates
from connectors.files.table import Counts, FaultTable, Floats, describe
from connectors.files.time_axis import TimeAxis


def _series_grid(header: Header) -> Grid:
    width = max(index for index, name in enumerate(header.names) if name or index == 0) + 1
    width = max(width, *(max(found) + 1 for found in header.columns.values()))
    limits.check_amount(width, limits.MAX_SERIES_COLUMNS, "columns")
    anchor = next(header.index(role) for role in SERIES_ROLES if header.has(role))
    grid = read_grid(header, range(width), anchor)
    rows = grid.columns[anchor].rows
    if width == 1 and (empty := rows[-1] - header.row - len(rows)):
        # In a single column, a missing value looks like an empty row.
        grid.notes.append(f"no value in {counted(empty, 'row')}")
    columns = {index: without_unit(column) for index, column in grid.columns.items()}
    return without_tail(replace(grid, columns=columns), anchor)


def read_series(header: Header, options: ReadOptions, zone: tzinfo, today: date | None) -> FaultTable:
    grid = with_plain_periods(_series_grid(header))
    rows = len(grid)
    numbers = NumberReader(grid, options.decimal)
    grid = with_settled_roles(grid, numbers)
    used = header.indexes(*SERIES_ROLES) + grid.header.indexes(Role.TIME)
    header = grid.header
    role = next((role for role in TIME_ROLES if header.has(role)), None)
    has_counts = header.has(Role.COUNT, Role.CUMULATIVE)
    if role is None:
        axis = time_axis.axis_of_ends(np.arange(1.0, rows + 1), "counts, one unit of time for each row")
    elif holds_dates(grid.column(role)) and not options.time_is:
        grid, axis = _by_date(grid, role, options, zone, today)
    else:
        grid, axis = _by_number(grid, role, options, numbers)
    faults = fault_counts(grid, numbers)
    at_end = failures_at_end(grid, numbers, default=0 if has_counts else 1)
    if role is not None:
        _check_widths(grid.column(role), axis, faults)
    covariates = read_covariates(grid, used, faults + at_end, numbers)
    if absent := len(axis.ends) - len(grid):
        grid.notes.append(f"no faults in {counted(absent, 'interval')} without a row")
    axis = _until_end(axis, options, today)

    def spread(values: np.ndarray, elsewhere: float) -> np.ndarray:
        full = np.full(len(axis.ends), elsewhere, dtype=values.dtype)
        full[axis.slots] = values
        return full

    covariates = {name: spread(values, np.nan) for name, values in covariates.items()}
    table = FaultTable(axis.ends, spread(faults, 0), spread(at_end, 0), covariates, axis.start, "")
    meaning = axis.meaning if has_counts else axis.meaning.replace("counts", "failures")
    return describe(table, f"{_dialect(header)} {meaning}".strip(), rows, grid.notes)


def _by_date(
    grid: Grid, role: Role, options: ReadOptions, zone: tzinfo, today: date | None
) -> tuple[Grid, TimeAxis]:
    column = grid.column(role)
    days = dates.DateReader(options.date_order, zone, grid.notes).period_days(column)
    labels_end = names.says_period_end(column.name) or all(map(is_month_end, days))
    # The period that is under way is named by a day still to come.
    latest = min((day for day in days if day >= today), default=today) if today and labels_end else today
    if today and latest and (latest - today).days > time_axis.usual_step(days):
        latest = today
    kept = rows_with_sound_dates(column, days, [True] * len(days), options, latest, grid.notes)
    kept.sort(key=days.__getitem__)
    grid = grid.select(kept)
    return grid, time_axis.dated_axis(
        grid.column(role), [days[at] for at in kept], names.says_period_end(column.name)
    )


def _by_number(grid: Grid, role: Role, options: ReadOptions, numbers: NumberReader) -> tuple[Grid, TimeAxis]:
    grid = _in_order_of_failure_number(grid, numbers)
    column = grid.column(role)
    values = numbers.times(column)
    if role is Role.TIME:
        kind = options.time_is or time_axis.ends_or_widths(column, values, _dialect(grid.header) == "pysrat")
    else:
        kind = "width" if role is Role.GAP else "end"
    if _is_newest_first(grid, values, kind == "width"):
        grid, values = grid.select(reversed(range(len(grid)))), values[::-1]
        grid.notes.append("newest first")
    if kind == "width":
        meaning = "times between failures" if role is Role.GAP else "counts by interval width"
        return grid, time_axis.axis_of_ends(np.cumsum(values), meaning)
    if role is Role.FAILURE_TIME:
        advice = "" if plainly_rises(values) else ". If these are times between failures, pass --gap-column"
        time_axis.check_rising(grid.column(role), values, advice)
        _check_gaps_agree(grid, values, numbers)
        return grid, time_axis.axis_of_ends(values, "failure times")
    time_axis.check_rising(grid.column(role), values, time_axis.width_advice(values))
    has_counts = grid.header.has(Role.COUNT, Role.CUMULATIVE)
    if has_counts and len(grid) > 1 and values[0] == 0:
        first = grid.select([0])
        if not (fault_counts(first, numbers).any() or failures_at_end(first, numbers, default=0).any()):
            # A row for the origin, as charts want one.
            grid, values = grid.select(range(1, len(grid))), values[1:]
    _check_no_idle_ties(grid, values, numbers)
    is_numbered = has_counts and names.says_calendar(column.name) and options.time_is is None
    numbered = time_axis.numbered_axis(values, column.name) if is_numbered else None
    return grid, numbered or time_axis.axis_of_ends(values, "counts by end time")


def _in_order_of_failure_number(grid: Grid, numbers: NumberReader) -> Grid:
    header = grid.header
    if not header.has(Role.FAILURE_NUMBER) or header.has(Role.COUNT, Role.CUMULATIVE):
        return grid
    serials = numbers.counts(grid.column(Role.FAILURE_NUMBER))
    grid = grid.select(np.argsort(serials, kind="stable"))
    if not header.named:
        problem = (
            "does not follow the failure number before it: restore the missing rows. If they are left "
            "out on purpose, name the column to read with --failure-time-column or --gap-column"
        )
        require(grid.column(Role.FAILURE_NUMBER), np.r_[True, np.diff(np.sort(serials)) == 1], problem)
    return grid


def _is_newest_first(grid: Grid, values: Floats, are_widths: bool) -> bool:
    if not are_widths:
        return values[0] > values[-1] and never_falls(values[::-1])
    # Widths have no order of their own: it shows in row numbers, or in the quiet time after the last failure.
    countdown = [str(number) for number in range(len(grid), 0, -1)]
    quiet_first = ["0"] + ["1"] * (len(grid) - 1)
    measured = grid.header.indexes(*SERIES_ROLES)
    if any(column.cells == countdown for index, column in grid.columns.items() if index not in measured):
        return len(grid) > 3
    has_no_counts = all(set(column.cells) == {"0"} for column in grid.columns_for(Role.COUNT))
    ends_quietly = any(column.cells == quiet_first for column in grid.columns_for(Role.AT_END))
    return len(grid) > 5 and has_no_counts and ends_quietly


def _check_gaps_agree(grid: Grid, times: Floats, numbers: NumberReader) -> None:
    if not grid.header.has(Role.GAP) or grid.header.named & {Role.FAILURE_TIME}:
        return
    column = grid.column(Role.GAP)
    gaps = numbers.with_gaps(column)
    rounding = 0.02 * times[-1] / len(times) + (times == np.floor(times)).all()
    problem = (
        "is not the step in the failure times: say which is right, with --failure-time-column or --gap-column"
    )
    require(column, ~(abs(np.diff(times, prepend=0) - gaps) > rounding), problem)


def _check_no_idle_ties(grid: Grid, ends: Floats, numbers: NumberReader) -> None:
    """Only tied failures, or the end of observation after them, repeat an end time."""
    if grid.header.has(Role.COUNT, Role.CUMULATIVE) and not failures_at_end(grid, numbers, default=0).any():
        problem = f"is the same as the time before it: join the rows{time_axis.width_advice(ends)}"
        require(grid.column(Role.TIME), np.r_[True, np.diff(ends) > 0], problem)


def _check_widths(column: Column, axis: TimeAxis, faults: Counts) -> None:
    widths = np.diff(axis.ends, prepend=0)[axis.slots]
    problem = "leaves no time for this row's faults: give each interval's end, or a width above 0"
    require(column, (widths > 0) | (faults == 0), problem)


def _until_end(axis: TimeAxis, options: ReadOptions, today: date | None) -> TimeAxis:
    last = end = float(axis.ends[-1])
    if options.end is not None and axis.start is not None:
        last_row = axis.start + timedelta(axis.ends[-2] if len(axis.ends) > 1 else 0)
        end = (dates.last_day_observed(options, last_row, today) - axis.start).days + 1.0
        if end < last:
            return replace(axis, ends=np.r_[axis.ends[:-1], end])
    elif options.end is not None:
        given = number_readings(options.end.strip())
        end = given.get(options.decimal or "point", given.get("comma", np.nan))
        if not end >= last * (1 - 1e-12):
            raise ReadError(
                f"--end {quoted(options.end)} must be a time from {last:g} on, where the file ends"
            )
    elif axis.start is not None and today is not None:
        # Of a week or a month that is under way, only a part has been observed.
        begun = axis.ends[-2] if len(axis.ends) > 1 else 0
        end = np.clip((today - axis.start).days + 1, begun + 1, last)
        return replace(axis, ends=np.r_[axis.ends[:-1], end])
    if end <= 0:
        raise ReadError("every time is 0, so nothing was observed: give the end of observation with --end")
    return time_axis.extended(axis, end)


def _dialect(header: Header) -> str:
    present = set(map(names.squeezed, header.names))
    if present & {"fc", "cfc", "ft", "if"}:
        return "SFRAT"
    return "pysrat" if present & {"fault", "indicator"} else ""
