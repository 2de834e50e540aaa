"""One row for each issue, as trackers export them. Bugs are counted by day."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, tzinfo
from functools import cache
from itertools import chain, pairwise

import numpy as np

from connectors.fault_rule import FaultRule
from connectors.files import dates, names, numbers
from connectors.files.errors import ReadError, counted, listed, quoted
from connectors.files.grid import Grid, read_grid
from connectors.files.header import Header
from connectors.files.names import Role
from connectors.files.options import ReadOptions
from connectors.files.table import FaultTable, describe

ISSUE_ROLES = (Role.KEY, Role.SUMMARY, Role.TYPE, Role.LABELS, Role.OUTCOME, Role.SEVERITY, Role.PULL_REQUEST)

_BUG_TYPES = ("Bug", "Defect", "Fault", "Failure", "Error", "Fehler", "Bogue", "Anomalie", "Erro")
_DISMISSED = frozenset({"duplicate", "duplicated", "duplikat", "doublon", "duplicado", "invalid", "notabug"})
_WISHES = frozenset({"enhancement", "feature", "wishlist"})
_TRACKERS = {
    "Jira export": {"issuekey", "workitemkey", "vorgangsschlussel", "cledeticket", "clavedeincidencia"},
    "Bugzilla export": {"bugid", "opendate", "creationts", "creationtime"},
}
_GITHUB, _UNKNOWN = "GitHub issues", "list of issues"
_EXPORT_CAPS = {
    (_GITHUB, 30): "gh lists only 30 issues unless it is given --limit",
    ("Jira export", 1000): "Jira often cuts an export off at 1,000 issues",
    ("Bugzilla export", 500): "Bugzilla often cuts a list off at 500 bugs",
    ("Bugzilla export", 10_000): "Bugzilla often cuts a list off at 10,000 bugs",
}


def read_issue_list(
    header: Header, dated: int, options: ReadOptions, rule: FaultRule, zone: tzinfo
) -> FaultTable:
    """`dated` is the column that says when each issue was created."""
    header = _with_type_column(header, rule)
    kept = {dated, *header.indexes(*ISSUE_ROLES)}
    is_evident = header.has(Role.CREATED) and header.has(*ISSUE_ROLES)
    is_doubtful = not (is_evident or header.named & {Role.CREATED, Role.TYPE} or _tracker(header) != _UNKNOWN)
    whole = read_grid(header, range(len(header.names)) if is_doubtful else sorted(kept), dated)
    grid = _distinct_issues(whole, dated)
    days = dates.read_days(grid.columns[dated], options.date_order, zone, grid.notes)
    if is_doubtful:
        _refuse_hidden_counts(grid, kept, days)
    if dated not in header.indexes(Role.CREATED):
        grid.notes.append(f"dated by {quoted(grid.columns[dated].name)}")
    tracker = _tracker(header)
    found = [day for day, is_bug in zip(days, _bugs(grid, tracker, rule), strict=True) if is_bug]
    # Any later issue shows that reports were still being taken.
    start, last = min(found), dates.last_day_observed(options, max(days))
    if start == date(1970, 1, 1):
        raise grid.columns[dated].error(days.index(start), "stands for an unknown date: give the real one")
    faults = np.bincount([(day - start).days for day in found], minlength=(last - start).days + 1)
    grid.notes.extend(_signs_of_a_partial_export(grid, tracker, len(whole)))
    table = FaultTable(np.arange(1.0, len(faults) + 1), faults, np.zeros_like(faults), {}, start, "")
    return describe(table, f"{tracker}, counted by day", len(whole), grid.notes)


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
    is_named = rule.types != FaultRule().types
    found = [
        at for at, cells in seen.items() if at not in known and cells & bugs and (is_named or cells & signs)
    ]
    return replace(header, columns=header.columns | {Role.TYPE: found}) if found else header


def _tracker(header: Header) -> str:
    present = set(map(names.squeezed, header.names))
    if header.sheet.kind == "json" and "createdat" in present:
        return _GITHUB
    if {"issuetype", "created"} <= present:
        return "Jira export"
    return next((tracker for tracker, signs in _TRACKERS.items() if signs & present), _UNKNOWN)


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
        raise ReadError("the file lists only pull requests, which never count as faults")
    return grid if len(positions) == len(grid) else grid.select(positions)


def _refuse_hidden_counts(grid: Grid, understood: set[int], days: list[date]) -> None:
    """A table with a row for each day must not pass for one fault a day."""
    if len(set(days)) < len(days):
        return
    ordered = sorted(days)
    steps = {(later - earlier).days for earlier, later in pairwise(ordered)}
    others = [column for index, column in grid.columns.items() if index not in understood]
    if any(map(numbers.is_numeric, others)) or (
        len(steps) == 1 and not grid.header.has(Role.TYPE, Role.SUMMARY)
    ):
        raise ReadError(
            f"cannot tell what a row is from the columns {listed(filter(None, grid.header.names))}: name the "
            "faults with --count-column or, if each row is one issue, its date with --created-column"
        )


def _bugs(grid: Grid, tracker: str, rule: FaultRule) -> list[bool]:
    header = grid.header
    has_types = header.has(Role.TYPE)
    # Outside GitHub the type says what an issue is: a story labelled `regression` is still a story.
    by_labels = header.has(Role.LABELS) and (
        tracker == _GITHUB or rule.labels is not None or (tracker == _UNKNOWN and not has_types)
    )
    counts_all = not (has_types or by_labels)
    if counts_all:
        grid.notes.append("rows count as bugs, as no column gives their type (--type-column)")
        rule = replace(rule, types=("Bug",))
    if tracker != _GITHUB and rule.types == FaultRule().types:
        rule = replace(rule, types=_BUG_TYPES)
    if not by_labels:
        rule = replace(rule, labels=())
    separator = "\n" if header.sheet.kind == "json" else "[,;|\n]"

    spellings = {names.squeezed(kind) or kind: kind for kind in rule.types}

    @cache
    def is_bug(kind: str, labels: tuple[str, ...], states: tuple[str, ...]) -> bool:
        words = set(map(names.squeezed, states))
        if words & _DISMISSED or (counts_all and words & _WISHES):
            return False
        return rule.is_fault(
            _split(labels, separator),
            "Bug" if counts_all else spellings.get(names.squeezed(kind) or kind),
            None,
        )

    kinds = grid.column(Role.TYPE).cells if has_types else [""] * len(grid)
    labels = _cells(grid, Role.LABELS)
    bugs = list(map(is_bug, kinds, labels, _cells(grid, Role.OUTCOME, Role.SEVERITY)))
    if not any(bugs):
        seen = {"types (--bug-type)": kinds, "labels (--bug-label)": _split(chain(*labels), separator)}
        raise _no_bugs(len(grid), seen)
    if not all(bugs):
        others = Counter(kind for kind, bug in zip(kinds, bugs, strict=True) if kind and not bug)
        for kind in [kind for kind in others if is_bug(kind, (), ())]:
            others["duplicate or invalid"] += others.pop(kind)
        which = listed(f"{count:,} {kind}" for kind, count in others.most_common())
        grid.notes.append(
            f"{counted(bugs.count(False), 'issue')} not counted" + (f" ({which})" * bool(which))
        )
    return bugs


def _cells(grid: Grid, *roles: Role) -> list[tuple[str, ...]]:
    """Each row's cells in all columns of those roles. Jira repeats a column for each label."""
    columns = [column.cells for role in roles for column in grid.columns_for(role)]
    return list(zip(*columns, strict=True)) if columns else [()] * len(grid)


def _split(cells: Iterable[str], separator: str) -> list[str]:
    return [label.strip() for cell in cells for label in re.split(separator, cell) if label.strip()]


def _no_bugs(issues: int, seen: dict[str, list[str]]) -> ReadError:
    message = f"no bug among {counted(issues, 'issue')}, leaving out duplicates and invalid reports"
    for what, values in seen.items():
        if common := [value for value, _ in Counter(filter(None, values)).most_common()]:
            message += f". Choose from its {what}: {listed(common)}"
    return ReadError(message)


def _signs_of_a_partial_export(grid: Grid, tracker: str, rows: int) -> list[str]:
    signs = [cap] if (cap := _EXPORT_CAPS.get((tracker, rows))) else []
    for column in grid.columns_for(Role.OUTCOME):
        if tracker == _GITHUB and set(column.cells) == {"OPEN"}:
            signs.append(f"every {quoted(column.name)} is open: gh lists closed issues only with --state all")
    return signs
