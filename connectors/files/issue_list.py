"""One row for each issue, as trackers export them. Bugs are counted by day."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, tzinfo
from itertools import compress, pairwise, repeat
from operator import attrgetter

import numpy as np

from connectors.fault_rule import FaultRule, Judgement
from connectors.files import dates, issue_fields, names
from connectors.files.errors import ReadError, counted, listed, quoted
from connectors.files.grid import Grid, read_grid
from connectors.files.header import Header
from connectors.files.issue_faults import find_faults, has_own_types
from connectors.files.names import DETAIL_ROLES, ISSUE_ROLES, Role
from connectors.files.number_columns import is_numeric
from connectors.files.options import ReadOptions
from connectors.files.stray_dates import rows_with_sound_dates
from connectors.files.table import FaultTable, ListedIssue, describe
from connectors.files.trackers import Tracker, signs_of_a_partial_export, tracker_of
from connectors.forms import read_form
from connectors.records import Issue
from connectors.triage import changed_by_signs
from connectors.versions.excerpt import body_excerpt

_LONGEST_TITLE = 256
_UNIX_ZERO = date(1970, 1, 1)
_FORGES = (Tracker.GITHUB, Tracker.GITLAB)
_REPORTED_ROLES = (Role.VERSIONS, Role.PRIORITY, Role.SEVERITY, Role.COMPONENTS)


def read_issue_list(
    header: Header, dated: int, options: ReadOptions, rule: FaultRule, zone: tzinfo, today: date | None
) -> FaultTable:
    """The faults of each day, and the issues. `dated` is the column that says when each was created."""
    header, tracker = _with_type_column(header, rule), tracker_of(header)
    understood = {dated, *header.indexes(*ISSUE_ROLES)}
    is_evident = header.has(Role.CREATED) and header.has(*ISSUE_ROLES)
    is_doubtful = not (
        is_evident or header.named & {Role.CREATED, Role.TYPE} or tracker is not Tracker.UNKNOWN
    )
    kept = sorted({*understood, *header.indexes(*DETAIL_ROLES), *_body_columns(header, tracker)})
    whole = read_grid(header, range(len(header.names)) if is_doubtful else kept, dated)
    grid = _distinct_issues(whole, dated)
    column, date_reader = grid.columns[dated], dates.DateReader(options.date_order, zone, grid.notes)
    created = date_reader.moments(column)
    days = date_reader.days(created)
    if is_doubtful:
        _refuse_hidden_counts(grid, understood, days)
    if dated not in header.indexes(Role.CREATED):
        grid.notes.append(f"dated by {quoted(column.name)}")
    rows = list(_listed_issues(grid, tracker, created, _closing_times(grid, date_reader, created, today)))
    bodies = next((grid.columns[at].cells for at in _body_columns(header, tracker)), [""] * len(grid))
    signs = _signs(rows, bodies, rule) if tracker in _FORGES and not header.has(Role.IS_BUG) else {}
    is_fault = find_faults(grid, tracker, rule, [row.labels for row in rows], signs)
    if not options.stray_dates and _UNIX_ZERO in compress(days, is_fault):
        raise column.error(days.index(_UNIX_ZERO), "stands for an unknown date: give the real one")
    sound = rows_with_sound_dates(column, days, is_fault, options, today, grid.notes)
    found = [days[at] for at in sound if is_fault[at]]
    if not found:
        raise ReadError("every bug has a stray date: correct them")
    # Any later issue shows that reports were still being taken.
    start, last = min(found), dates.last_day_observed(options, max(days[at] for at in sound), today)
    faults = np.bincount([(day - start).days for day in found], minlength=(last - start).days + 1)

    for at in {*compress(range(len(rows)), is_fault), *signs}:
        excerpt = body_excerpt(bodies[at])
        rows[at] = rows[at]._replace(is_fault=is_fault[at], excerpt=excerpt, sign=signs.get(at))
    issues = tuple(sorted(map(rows.__getitem__, sound), key=attrgetter("created_at")))
    grid.notes.extend(
        _recognised_columns(grid, tracker) + signs_of_a_partial_export(grid, tracker, len(whole))
    )
    table = FaultTable(np.arange(1.0, len(faults) + 1), faults, np.zeros_like(faults), {}, start, "", issues)
    return describe(table, f"{tracker}, counted by day", len(whole), grid.notes)


def _listed_issues(
    grid: Grid, tracker: Tracker, created: list[datetime], closed: list[datetime | None]
) -> Iterator[ListedIssue]:
    """As yet, none is a fault."""
    any_column = next(iter(grid.columns.values()))
    resolutions = issue_fields.texts(grid, Role.RESOLUTION)
    if not grid.header.has(Role.RESOLUTION) and tracker not in _FORGES:
        # Redmine and YouTrack say in its state how an issue ended.
        states = issue_fields.texts(grid, Role.STATUS)
        resolutions = [state if end else None for state, end in zip(states, closed, strict=True)]
    return map(
        ListedIssue,
        (
            (key or any_column.place(at)).removesuffix(".0")
            for at, key in enumerate(issue_fields.texts(grid, Role.KEY))
        ),
        ((title or "")[:_LONGEST_TITLE] for title in issue_fields.texts(grid, Role.SUMMARY)),
        created,
        closed,
        repeat(False),
        issue_fields.lists(grid, Role.LABELS),
        issue_fields.texts(grid, Role.TYPE),
        resolutions,
        issue_fields.authors(grid),
        issue_fields.lists(grid, Role.VERSIONS),
        issue_fields.texts(grid, Role.PRIORITY),
        issue_fields.texts(grid, Role.SEVERITY),
        issue_fields.lists(grid, Role.COMPONENTS, commas_part=tracker is not Tracker.BUGZILLA),
        repeat(()),
    )


def _signs(rows: list[ListedIssue], bodies: list[str], rule: FaultRule) -> dict[int, Judgement]:
    """An export from GitHub or GitLab is judged as its repository would be."""
    issues = []
    for row, body in zip(rows, bodies, strict=True):
        number = int(row.key) if row.key.isdecimal() and len(row.key) < 10 else 0
        # To GitLab every issue is of the type Issue.
        kind = None if (row.type or "").casefold() == "issue" else row.type
        known = {"title": row.title, "author": row.author, **read_form(body)._asdict()}
        issues.append(Issue(number, row.created_at, row.closed_at, row.labels, kind, row.resolution, **known))
    return changed_by_signs(issues, rule)


def _closing_times(
    grid: Grid, date_reader: dates.DateReader, created: list[datetime], today: date | None
) -> list[datetime | None]:
    """None where the time is unknown or cannot be right. No count rests on it, so it refuses no file."""
    closed = date_reader.optional_moments([cell or "" for cell in issue_fields.texts(grid, Role.CLOSED)])
    # A bare date is its day's midnight, which may be hours before the issue was created.
    return [
        None
        if not end or (end - start).days < -1 or (today and dates.is_future(end.date(), today))
        else max(start, end)
        for start, end in zip(created, closed, strict=True)
    ]


def _body_columns(header: Header, tracker: Tracker) -> list[int]:
    """The column of Markdown bodies, if there is one."""
    known = ("body", "description") if tracker in _FORGES else ("body",)
    return [at for at, name in enumerate(header.names) if names.squeezed(name) in known][:1]


def _recognised_columns(grid: Grid, tracker: Tracker) -> list[str]:
    found = [
        f"{role.name.lower()} from {quoted(columns[0].name)}"
        for role in _REPORTED_ROLES
        if (columns := [column for column in grid.columns_for(role) if any(column.cells)])
    ]
    found += [f"bodies from {quoted(grid.columns[at].name)}" for at in _body_columns(grid.header, tracker)]
    return [", ".join(found)] if found else []


def _with_type_column(header: Header, rule: FaultRule) -> Header:
    """A column of types under a name that is not known shows itself by holding `Bug` beside `Task`."""
    if header.has(Role.TYPE):
        return header
    known = header.indexes(*ISSUE_ROLES)
    seen: dict[int, set[str]] = defaultdict(set)
    for cells in header.first_records():
        for index, cell in enumerate(cells[: len(header.names)]):
            seen[index].add(cell.strip().casefold())
    signs = {"task", "story", "epic", "feature", "improvement", "enhancement"}
    bugs = {"bug", "defect", *map(str.casefold, rule.types)}
    is_named = has_own_types(rule)
    found = [
        at for at, cells in seen.items() if at not in known and cells & bugs and (is_named or cells & signs)
    ]
    if not found:
        return header
    # A `Category` of bugs and tasks holds no components.
    others = {role: at for role, at in header.columns.items() if role in header.named or at != found}
    return replace(header, columns=others | {Role.TYPE: found})


def _distinct_issues(grid: Grid, dated: int) -> Grid:
    """Without pull requests, and without the repeats of exports that overlap."""
    positions = list(range(len(grid)))
    if keys := grid.columns_for(Role.KEY):
        identity = [*keys, grid.columns[dated], *grid.columns_for(Role.SUMMARY)]
        first: dict[object, int] = {}
        for position, cells in enumerate(zip(*(column.cells for column in identity), strict=True)):
            first.setdefault(cells if cells[0] else position, position)
        positions = list(first.values())
        if repeats := len(grid) - len(first):
            grid.notes.append(f"skipped {counted(repeats, 'repeated row')}")
    for column in grid.columns_for(Role.PULL_REQUEST):
        issues = [at for at in positions if column.cells[at].casefold() in ("", "false", "0", "no")]
        if pulls := len(positions) - len(issues):
            grid.notes.append(f"skipped {counted(pulls, 'pull request')}")
        positions = issues
    if not positions:
        raise ReadError("the file lists only pull requests, which never count as bugs")
    return grid if len(positions) == len(grid) else grid.select(positions)


def _refuse_hidden_counts(grid: Grid, understood: set[int], days: list[date]) -> None:
    """A table with a row for each day must not pass for one fault a day."""
    if len(set(days)) < len(days):
        return
    ordered = sorted(days)
    steps = {(later - earlier).days for earlier, later in pairwise(ordered)}
    others = [column for index, column in grid.columns.items() if index not in understood]
    if any(map(is_numeric, others)) or (len(steps) == 1 and not grid.header.has(Role.TYPE, Role.SUMMARY)):
        raise ReadError(
            f"cannot tell what a row is from the columns {listed(filter(None, grid.header.names))}: name the "
            "faults with --count-column or, if each row is one issue, its date with --created-column"
        )
