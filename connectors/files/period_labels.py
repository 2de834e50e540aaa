"""Names of weeks, months and sprints, rewritten as the numbers or dates that they stand for."""

import re
from dataclasses import replace

from connectors.files import names
from connectors.files.grid import Column, Grid
from connectors.files.names import Role

_NUMBERED = re.compile(r"(?:week|wk|w|kw|day|d|month|m|sprint|iteration|t)[ .#_-]*(\d+)", re.IGNORECASE)
_MONTH_AND_SHORT_YEAR = re.compile(r"^([^\W\d]+)[- ']+([0-6]\d)$")


def with_plain_periods(grid: Grid) -> Grid:
    if not grid.header.has(Role.TIME):
        return grid
    column = grid.column(Role.TIME)
    numbers = [match[1] for cell in column.cells if (match := _NUMBERED.fullmatch(cell))]
    if len(numbers) == len(grid):
        column = replace(column, cells=numbers)
    years = next((other.cells for other in grid.columns.values() if names.says_year(other.name)), [])
    column = replace(column, cells=_with_years(column, years))
    return replace(grid, columns=grid.columns | {grid.header.index(Role.TIME): column})


def _with_years(column: Column, years: list[str]) -> list[str]:
    name, cells = names.squeezed(column.name), column.cells
    lacks_year = years and all(cell.isalpha() or len(cell) <= 2 for cell in cells)
    if name.startswith(("month", "monat")):
        if lacks_year:
            return [f"{cell} {year}" for cell, year in zip(cells, years, strict=True)]
        # Spreadsheets show January 2026 as Jan-26, which under any other name could be the 26th.
        return [_MONTH_AND_SHORT_YEAR.sub(r"\1 20\2", cell) for cell in cells]
    if ("week" in name or name in ("kw", "woche")) and lacks_year and len(set(years)) > 1:
        return [f"{year}-W{cell}" for cell, year in zip(cells, years, strict=True)]
    return cells
