"""Which of the other columns are covariates."""

import re
from collections.abc import Iterable

import numpy as np

from connectors.files import names
from connectors.files.errors import ReadError, listed, printable, quoted
from connectors.files.grid import Column, Grid
from connectors.files.names import Role
from connectors.files.number_columns import NumberReader, is_numeric, never_falls
from connectors.files.number_spellings import is_missing
from connectors.files.table import Counts, Floats

# What `relmon series` writes is for each day, whatever its values look like.
_OWN = ("commits", "authors", "churn", "merged_prs", "ci_runs", "ci_failures", "ci_minutes", "releases")
_ROW_NUMBER = re.compile(r"no|nr|row(no|number|id)?|index|idx|id|sno|srno|seq|unnamed\d+|")
_LABEL = re.compile(r"version|build(no|number|id)?|notes?|remarks?|comment")
_NOT_MEASURES = (Role.FAILURE_TIME, Role.GAP, Role.FAILURE_NUMBER, Role.KEY, Role.SEVERITY, Role.SUMMARY)
_RISES_OF_A_TOTAL = 5


def read_covariates(
    grid: Grid, used: Iterable[int], faults: Counts, numbers: NumberReader
) -> dict[str, Floats]:
    """One value for each row of the grid, which is in order of time."""
    left_out: dict[str, str] = {}
    found: dict[str, Floats] = {}
    for index in sorted(grid.columns.keys() - set(used)):
        column = grid.columns[index]
        own_name = "_".join(column.name.casefold().split())
        name = own_name if own_name in _OWN else column.name
        if name not in _OWN and all(map(is_missing, column.cells)):
            continue
        if name not in _OWN and (reason := _reason_by_name(column, grid.header.names[index])):
            left_out[name] = reason
        elif name in found:
            raise ReadError(f"row {grid.header.row}: two columns are named {quoted(name)}: rename one")
        elif is_numeric(column) or all(map(is_missing, column.cells)):
            found[name] = numbers.with_gaps(column)
        else:
            left_out[name] = "text"
    for name, values in found.items():
        if name not in _OWN and (reason := _reason_by_values(name, values, faults, found.values())):
            left_out[name] = reason
    if left_out:
        reasons = (f"{printable(name)[:24]} ({reason})" for name, reason in left_out.items())
        grid.notes.append(f"left out: {listed(reasons)}")
    return {name: values for name, values in found.items() if name not in left_out}


def _reason_by_name(column: Column, name: str) -> str | None:
    role, _ = names.role_of(name) or (None, 0)
    if not name:
        return "no name"
    if names.says_cumulative(name):
        return "running total"
    if name.isascii() and _ROW_NUMBER.fullmatch(names.squeezed(name)):
        return "row number"
    is_label = names.says_calendar(name) or names.says_date(name) or _LABEL.fullmatch(names.squeezed(name))
    if (is_label or role in _NOT_MEASURES) and is_numeric(column):
        return "not a measure"
    return "text" if is_label else None


def _reason_by_values(name: str, values: Floats, faults: Counts, others: Iterable[Floats]) -> str | None:
    if len(values) < 3:
        return None
    steps = np.diff(values)
    is_long = len(values) > _RISES_OF_A_TOTAL
    is_shuffled_count = is_long and (np.sort(values) == np.arange(1, len(values) + 1)).all()
    if (steps == 1).all() or (steps == -1).all() or is_shuffled_count:
        return "row number"
    if is_long and faults.any() and (values == faults).all():
        return "the faults again"
    known = values[~np.isnan(values)]
    if len(known) < 3 or not never_falls(known) or known[0] == known[-1]:
        return None
    if (np.diff(known) > 0).sum() >= _RISES_OF_A_TOTAL or "total" in name.casefold():
        return "running total"
    parts = (faults, *(other for other in others if other is not values))
    return "running total" if any(np.allclose(steps, part[1:], rtol=0.02) for part in parts) else None
