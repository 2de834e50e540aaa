"""Finds the header among the first rows, and gives each role its column."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from connectors.files import names
from connectors.files.errors import ReadError, listed, quoted
from connectors.files.names import FAULT_ROLES, Role
from connectors.files.options import ReadOptions
from connectors.files.sheet import NumberedRow, Sheet

ROWS_SEARCHED = 60
_COLUMNS_SEARCHED = 2000
_LONGEST_NAME = 200
_OPTION_OF = {
    Role.TIME: "time_column",
    Role.COUNT: "count_column",
    Role.CUMULATIVE: "cumulative_column",
    Role.FAILURE_TIME: "failure_time_column",
    Role.GAP: "gap_column",
    Role.CREATED: "created_column",
    Role.TYPE: "type_column",
    Role.RESOLUTION: "resolution_column",
    Role.VERSIONS: "version_column",
    Role.SEVERITY: "severity_column",
    Role.COMPONENTS: "component_column",
}


def flag_of(role: Role) -> str:
    return "--" + _OPTION_OF[role].replace("_", "-")


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: int
    """0 where the data begin without a header."""
    names: list[str]
    columns: dict[Role, list[int]]
    """The best matches for each role."""
    named: frozenset[Role]
    """The roles whose column the user named."""

    @property
    def likelihood(self) -> tuple[int, int, int]:
        """Orders rows by how much they look like the header."""
        words = sum(name[:1].isalpha() for name in self.names)
        return len(self.named), len(self.columns), words

    def has(self, *roles: Role) -> bool:
        return any(role in self.columns for role in roles)

    def first_records(self) -> Iterator[list[str]]:
        """Some rows below the header, to judge a column by."""
        return (cells for number, cells in _first_rows(self.sheet) if number > self.row)

    def indexes(self, *roles: Role) -> list[int]:
        return [index for role in roles for index in self.columns.get(role, ())]

    def index(self, role: Role) -> int:
        first, *others = self.columns[role]
        if others:
            rivals = listed(f"{self.names[index]} (column {index + 1})" for index in self.columns[role])
            fix = f"choose one with {flag_of(role)}" if role in _OPTION_OF else "remove or rename one"
            raise ReadError(f"row {self.row}: {rivals} could each be the column to read: {fix}")
        return first


def best_header(sheet: Sheet, options: ReadOptions) -> Header | None:
    """The likeliest header, which may still lack needed columns. None if the sheet is empty."""
    wanted = _wanted(options)
    by_number = bool(wanted) and all(name.isdecimal() for name in wanted.values())
    best: Header | None = None
    for number, cells in _first_rows(sheet):
        cells = list(map(_tidy, cells))
        filled = [cell for cell in cells if cell]
        is_data = sum(cell[0].isdigit() for cell in filled) * 2 > len(filled)
        if best is None and is_data and by_number:
            return _header(sheet, 0, [f"column {index + 1}" for index in range(len(cells))], wanted)
        header = _header(sheet, number, cells, wanted)
        if best is None or header.likelihood > best.likelihood:
            best = header
    return best


def check_named_columns(header: Header, options: ReadOptions) -> None:
    for role, name in _wanted(options).items():
        if role not in header.named:
            present = listed(filter(None, header.names))
            raise ReadError(f"{flag_of(role)} {quoted(name)} is not among the columns: {present}")
    chosen = header.indexes(*header.named)
    if len(set(chosen)) < len(chosen):
        raise ReadError(f"{listed(sorted(map(flag_of, header.named)))} must name different columns")


def _tidy(name: str) -> str:
    return "".join(
        filter(str.isprintable, " ".join(unicodedata.normalize("NFKC", name[:_LONGEST_NAME]).split()))
    )


def _wanted(options: ReadOptions) -> dict[Role, str]:
    return {role: _tidy(name) for role, field in _OPTION_OF.items() if (name := getattr(options, field))}


def _first_rows(sheet: Sheet) -> Iterator[NumberedRow]:
    found = False
    try:
        for row in islice(sheet.rows(), ROWS_SEARCHED):
            found = True
            yield row
    except ReadError:
        # A wrong separator breaks quoted cells. With the right one, the error returns with the data.
        if not found:
            raise


def _header(sheet: Sheet, row: int, cells: list[str], wanted: dict[Role, str]) -> Header:
    named = {role: found for role, name in wanted.items() if (found := _find(name, cells))}
    taken = {index for found in named.values() for index in found}
    ranked: dict[Role, dict[int, list[int]]] = {}
    for index, cell in enumerate(cells[:_COLUMNS_SEARCHED]):
        if cell and index not in taken and (match := names.role_of(cell)):
            ranked.setdefault(match[0], {}).setdefault(match[1], []).append(index)
    columns = {role: by_rank[min(by_rank)] for role, by_rank in ranked.items()}
    if FAULT_ROLES & named.keys():
        columns = {role: found for role, found in columns.items() if role not in FAULT_ROLES}
    return Header(sheet, row, cells, columns | named, frozenset(named))


def _find(name: str, cells: list[str]) -> list[int]:
    if found := [index for index, cell in enumerate(cells) if cell.casefold() == name.casefold()]:
        return found
    if name.isdecimal():
        return [int(name) - 1] if len(name) < 6 and 1 <= int(name) <= len(cells) else []
    loose = names.squeezed(name)
    searched = enumerate(cells[:_COLUMNS_SEARCHED])
    return [index for index, cell in searched if loose and names.squeezed(cell) == loose]
