"""Tells from the header what a row stands for, and hands the table to the reader for that."""

from datetime import date, tzinfo

import numpy as np

from connectors.fault_rule import FaultRule
from connectors.files import names
from connectors.files.date_spellings import is_date
from connectors.files.errors import ReadError, listed
from connectors.files.grid import read_grid
from connectors.files.header import Header, is_value
from connectors.files.issue_list import read_issue_list
from connectors.files.limits import MAX_ROWS_TO_HEADER
from connectors.files.names import FAULT_ROLES, ISSUE_ROLES, Role
from connectors.files.number_spellings import number_readings
from connectors.files.options import ReadOptions
from connectors.files.series import read_series
from connectors.files.series_roles import holds_dates
from connectors.files.table import FaultTable

_FLAGS = (
    "--time-column and --count-column (or --cumulative-column), with --failure-time-column or "
    "--gap-column, or with --created-column for a list of issues"
)


def is_sufficient(header: Header) -> bool:
    """Whether the names alone promise failure data."""
    return header.has(*FAULT_ROLES) or (header.has(Role.TIME) and _rows_are_events(header))


def read_layout(
    header: Header, options: ReadOptions, rule: FaultRule, zone: tzinfo, today: date | None
) -> FaultTable:
    if not is_sufficient(header):
        raise _unknown_layout(header)
    if (role := _role_that_dates_issues(header)) is not None:
        return read_issue_list(header, header.index(role), options, rule, zone, today)
    if not header.has(Role.COUNT, Role.CUMULATIVE, Role.GAP):
        index = header.index(Role.FAILURE_TIME if header.has(Role.FAILURE_TIME) else Role.TIME)
        if holds_dates(read_grid(header, [index], index).columns[index]):
            return read_issue_list(header, index, options, rule, zone, today)
        if not (header.has(Role.FAILURE_TIME, Role.AT_END, Role.FAILURE_NUMBER) or options.time_is):
            raise _unknown_layout(header)
    return read_series(header, options, zone, today)


def _rows_are_events(header: Header) -> bool:
    is_alone = sum(map(bool, header.names)) == 1
    return is_alone or header.has(Role.AT_END, Role.FAILURE_NUMBER, *ISSUE_ROLES)


def _role_that_dates_issues(header: Header) -> Role | None:
    """None where the rows are not issues."""
    if Role.CREATED in header.named:
        return Role.CREATED
    if header.named & FAULT_ROLES or header.has(Role.FAILURE_TIME, Role.GAP):
        return None
    counts = [header.names[index] for index in header.indexes(Role.COUNT, Role.CUMULATIVE)]
    if header.has(Role.CREATED) and not counts and header.has(Role.TIME) and not _created_is_a_date(header):
        # In `Week, Created, Resolved`, Created is a count.
        raise _unknown_layout(header)
    describes_issues = header.has(Role.SUMMARY, Role.SEVERITY)
    has_no_counts = all(map(names.says_one_fault, counts)) and (describes_issues or not counts)
    if header.has(Role.CREATED) and (has_no_counts or (header.has(Role.KEY) and header.has(Role.TYPE))):
        return Role.TIME if Role.TIME in header.named else Role.CREATED
    is_dated = any(names.says_date(header.names[index]) for index in header.indexes(Role.TIME))
    return Role.TIME if has_no_counts and describes_issues and is_dated else None


def _created_is_a_date(header: Header) -> bool:
    index = header.indexes(Role.CREATED)[0]
    cells = (cells[index].strip() for cells in header.first_records() if index < len(cells))
    return header.has(*ISSUE_ROLES) and not all(
        cell.isdecimal() and not is_date(cell) for cell in cells if cell
    )


def _unknown_layout(header: Header) -> ReadError:
    present = list(filter(None, header.names))
    if not header.is_written:
        return ReadError(
            f"row {header.row + 1} holds data, but no header is above it: {_advice_by_number(header)}"
        )
    records = list(header.first_records())
    if len(records) > MAX_ROWS_TO_HEADER // 2 and not any(
        is_value(cell) for cells in records for cell in cells
    ):
        return ReadError(
            f"no table begins within the limit of {MAX_ROWS_TO_HEADER} rows: remove what is above it"
        )
    if header.has(Role.KEY, Role.SUMMARY) and sum(map(header.has, ISSUE_ROLES)) > 1:
        return ReadError(
            f"the issues have no creation date among {listed(present)}: export it too (Created in Jira, "
            "Opened in Bugzilla, createdAt with gh), or name it with --created-column"
        )
    return ReadError(
        f"row {header.row}: cannot tell the faults from the columns {listed(present)}. "
        f"Name them with {_FLAGS}"
    )


def _advice_by_number(header: Header) -> str:
    """Flags for data without a header. Numbers are filled in only where the columns suit them."""
    rows = [cells for cells in header.first_records() if len(cells) == len(header.names)]
    firsts = [cells[0].strip() for cells in rows]
    if len(header.names) == 1:
        return (
            "say what it holds, with --count-column 1, --cumulative-column 1, --gap-column 1 "
            "or --failure-time-column 1"
        )
    times = [number_readings(cell).get("point", np.nan) for cell in firsts]
    are_times = all(map(is_date, firsts)) or (np.diff(times) > 0).all()
    if len(header.names) == 2 and are_times and all(cells[1].strip().isdecimal() for cells in rows):
        return (
            "if it gives times and counts, pass --time-column 1 --count-column 2. Else name column 2 "
            "with --cumulative-column, --gap-column or --failure-time-column"
        )
    return f"give the columns by their numbers from 1, with {_FLAGS}"
