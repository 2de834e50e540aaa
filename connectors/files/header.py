"""Finds the header among the first rows, and gives each role its column."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile

from connectors.files import names
from connectors.files.date_spellings import is_date
from connectors.files.errors import ReadError, listed, quoted
from connectors.files.names import FAULT_ROLES, Role
from connectors.files.number_spellings import is_missing, number_readings
from connectors.files.options import ReadOptions
from connectors.files.sheet import Sheet

_LONGEST_NAME = 200
_DIGIT = re.compile(r"\d")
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
    """The data are below it."""
    names: list[str]
    columns: dict[Role, list[int]]
    """The best matches for each role."""
    named: frozenset[Role]
    """The roles whose column the user named."""
    is_written: bool = True
    """False where the data have no header, and `names` only number their columns."""

    @property
    def likelihood(self) -> tuple[int, int, int]:
        """Orders rows by how much they look like the header."""
        words = sum(name[:1].isalpha() for name in self.names)
        return len(self.named), len(self.columns), words

    def has(self, *roles: Role) -> bool:
        return any(role in self.columns for role in roles)

    def first_records(self) -> Iterator[list[str]]:
        """Some rows below the header, to judge a column by."""
        return (cells for number, cells in self.sheet.first_rows if number > self.row)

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
    """The likeliest header, which may still lack needed columns. None if the sheet is empty.

    A row of data is never one, and neither is a title that does not span the data below it.
    """
    wanted = _wanted(options)
    rows = {number: list(map(_tidy, cells)) for number, cells in sheet.first_rows}
    data = _data_rows(rows, wanted)
    headers = [_header(sheet, number, cells, wanted) for number, cells in rows.items() if number not in data]
    if data:
        width = Counter(_filled_width(rows[number]) for number in data).most_common(1)[0][0]
        headers = [header for header in headers if _heads(header, data, width, wanted)]
        if not headers:
            numbered = [f"column {index + 1}" for index in range(max(len(rows[number]) for number in data))]
            return replace(_header(sheet, data[0] - 1, numbered, wanted), is_written=False)
        if wanted and all(header.columns.keys() == header.named for header in headers):
            # No name tells a title from the header, which is then the row nearest to the data.
            headers.sort(key=lambda header: (header.row > data[0], -header.row))
    return max(headers, key=lambda header: header.likelihood, default=None)


def is_value(cell: str) -> bool:
    """Whether the cell holds a number or a date."""
    return _DIGIT.search(cell) is not None and (bool(number_readings(cell)) or is_date(cell))


def _data_rows(rows: dict[int, list[str]], wanted: dict[Role, str]) -> list[int]:
    """The rows that surely hold data: mostly values, or a value where the others or the flags have one."""
    values = {
        number: {at for at, cell in enumerate(cells) if is_value(cell)} for number, cells in rows.items()
    }
    dated = Counter(at for number in rows for at in values[number] if not number_readings(rows[number][at]))
    places = {at for at, count in dated.items() if count > 1}
    places |= {int(name) - 1 for role, name in wanted.items() if role in FAULT_ROLES and _is_position(name)}

    def has_mostly_values(number: int) -> bool:
        present = sum(not is_missing(cell) for cell in rows[number])
        # In `week,2025,2026` the years are names.
        return 2 * len(values[number]) > present and not names.role_of(rows[number][0])

    def is_data(number: int) -> bool:
        return bool(values[number] & places) or has_mostly_values(number)

    def may_be_a_title(number: int) -> bool:
        return not (0 in values[number] or is_missing(rows[number][0]) or has_mostly_values(number))

    data = [number for number, cells in rows.items() if is_data(number) and not re.match("#( |$)", cells[0])]
    # Above rows that begin with a value, `Release 4` is a title.
    begin_with_values = 2 * sum(0 in values[number] for number in data) > len(data)
    return list(dropwhile(may_be_a_title, data)) if begin_with_values else data


def _heads(header: Header, data: list[int], width: int, wanted: dict[Role, str]) -> bool:
    """Whether the row can be the header of data that are so wide, and is no title or remark."""
    own = _header(header.sheet, header.row, header.names, {}).columns.keys()
    by_name = {role for role in header.named if not _is_position(wanted[role])}
    if header.sheet.separator == " ":
        # Spaces part the words of a title too, and any of those may be the name of a column.
        is_one_name = len(header.names) > 1 and names.role_of(" ".join(header.names)) is not None
        is_evident = len(own) > 1 or by_name or {"FC", "CFC", "FT", "IF"}.intersection(header.names)
        spans = width - len(header.names) in (0, 1)
        return (
            spans
            and not is_one_name
            and bool(is_evident)
            and (header.row < data[0] or len(own | by_name) > 1)
        )
    if len(own | by_name) > 1 or (
        len(header.names) > 1 and (by_name or own & FAULT_ROLES) and header.row < data[-1]
    ):
        return True
    return len(header.names) >= width and header.row < data[0]


def _filled_width(cells: list[str]) -> int:
    return max(at for at, cell in enumerate(cells) if cell or at == 0) + 1


def _is_position(name: str) -> bool:
    return name.isdecimal() and len(name) < 6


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


def _header(sheet: Sheet, row: int, cells: list[str], wanted: dict[Role, str]) -> Header:
    named = {role: found for role, name in wanted.items() if (found := _find(name, cells))}
    taken = {index for found in named.values() for index in found}
    ranked: dict[Role, dict[int, list[int]]] = {}
    for index, cell in enumerate(cells):
        if cell and index not in taken and (match := names.role_of(cell)):
            ranked.setdefault(match[0], {}).setdefault(match[1], []).append(index)
    columns = {role: by_rank[min(by_rank)] for role, by_rank in ranked.items()}
    if FAULT_ROLES & named.keys():
        columns = {role: found for role, found in columns.items() if role not in FAULT_ROLES}
    return Header(sheet, row, cells, columns | named, frozenset(named))


def _find(name: str, cells: list[str]) -> list[int]:
    if found := [index for index, cell in enumerate(cells) if cell.casefold() == name.casefold()]:
        return found
    if _is_position(name):
        return [int(name) - 1] if 1 <= int(name) <= len(cells) else []
    loose = names.squeezed(name)
    return [index for index, cell in enumerate(cells) if loose and names.squeezed(cell) == loose]
