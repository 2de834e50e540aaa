"""The data rows below a header, by column."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from connectors.files import limits, names
from connectors.files.errors import ReadError, counted, quoted
from connectors.files.header import Header
from connectors.files.names import Role
from connectors.files.sheet import NumberedRow

_SUM = r"(grand |sub ?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt\w*|итого|всего|合計|合计|总计):?"
_TOTAL = re.compile(rf"({_SUM}|average|avg|mean|overall|all)( (?!.*\d{{4}}-\d).*|:.*)?|.* total")
_REMARK = re.compile(r"```.*|# .*|//.*|\(\d+ rows?( affected)?\)")
_SENTENCE = re.compile(r"[^\W\d]{2,}:? +[^\W\d]{2,}.*|[^\W\d]+: .*|\*.*", re.DOTALL)
_UNIT = re.compile(
    r"[(\[]\D*[)\]]|[ymd]{2,4}([-/.][ymd]{2,4}){2}|[-#%sdhn]|ms|utc|"
    r"(cpu )?(sec|second|min|minute|hr|hour|day|week|month|date|count|number|unit|pc)s?"
)
_RULE = re.compile(r"[-=:+| ]{3,}")


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    rows: list[int]
    row_word: str = "row"

    def place(self, position: int) -> str:
        return f"{self.row_word} {self.rows[position]}"

    def error(self, position: int, problem: str) -> ReadError:
        cell = self.cells[position]
        shown = quoted(cell) if cell else "the empty cell"
        return ReadError(f"{self.place(position)}, column {quoted(self.name)}: {shown} {problem}")


@dataclass(frozen=True)
class Grid:
    header: Header
    columns: dict[int, Column]
    notes: list[str]
    """What the user should know about how the file was read. Each step of reading may add to it."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).rows)

    def column(self, role: Role) -> Column:
        return self.columns[self.header.index(role)]

    def columns_for(self, role: Role) -> list[Column]:
        return [self.columns[index] for index in self.header.indexes(role)]

    def select(self, positions: Iterable[int]) -> "Grid":
        """Those rows, in that order."""
        order = list(positions)
        columns = {
            index: replace(old, cells=[old.cells[at] for at in order], rows=[old.rows[at] for at in order])
            for index, old in self.columns.items()
        }
        return replace(self, columns=columns)


def read_grid(header: Header, kept: Sequence[int], anchor: int) -> Grid:
    """The kept columns. `anchor` is one that holds a date or a number in every row of data."""
    width = len(header.names)
    numbers: list[int] = []
    kept_cells: list[str] = []
    skipped: list[int] = []
    shift = _row_name_cells(header)
    lists_issues = header.has(Role.SUMMARY, Role.CREATED) and not header.has(Role.COUNT)
    for number, cells in header.sheet.rows():
        if number <= header.row:
            continue
        if len(cells) != width:
            cells = cells[shift:] + [""] * (width + shift - len(cells))
        if header.sheet.kind != "json" and (
            _repeats_header((number, cells), header, kept, anchor)
            or _is_not_data(cells, anchor, lists_issues, not numbers)
        ):
            skipped.append(number)
            continue
        if len(cells) > width and header.sheet.kind == "text" and any(map(str.strip, cells[width:])):
            raise ReadError(
                f"row {number} has {len(cells)} cells, but the header in row {header.row} has {width}: "
                f"put quotes around any cell that holds a {header.sheet.separator!r}"
            )
        numbers.append(number)
        kept_cells.extend(map(cells.__getitem__, kept))
        limits.check_amount(len(kept_cells), limits.MAX_CELLS, "cells")
    if not numbers:
        raise ReadError(f"there are no rows of data below the header in row {header.row}")
    row_word = "row"
    if header.sheet.kind == "json":
        row_word, numbers = "item", [number - 1 for number in numbers]
    columns = {}
    for place, index in enumerate(kept):
        cells = list(map(str.strip, kept_cells[place :: len(kept)]))
        columns[index] = Column(header.names[index] or f"column {index + 1}", cells, numbers, row_word)
    notes = [] if header.is_written else [f"no header, and data from row {numbers[0]} on"]
    return Grid(header, columns, notes + ([skipped_note(skipped)] if skipped else []))


def skipped_note(rows: list[int]) -> str:
    which = f"row {rows[0]}" if len(rows) == 1 else f"{counted(len(rows), 'row')} from row {rows[0]} on"
    return f"skipped {which} (totals or remarks)"


def _row_name_cells(header: Header) -> int:
    """1 where each row begins with a number that has no name in the header, as R writes tables."""
    if header.sheet.kind != "text" or len(header.names) == 1 or not header.is_written:
        return 0
    below: Iterable[NumberedRow] = (row for row in header.sheet.rows() if row[0] > header.row)
    count = 0
    for count, (_, cells) in enumerate(below, start=1):
        if len(cells) != len(header.names) + 1 or cells[0] != str(count) or not cells[-1].strip():
            return 0
    # A first column that is itself 1, 2, 3 would look the same beside an unquoted decimal comma.
    return int(count > 0 and header.sheet.separator != ",")


def _repeats_header(row: NumberedRow, header: Header, kept: Sequence[int], anchor: int) -> bool:
    """As where files were joined. One with other columns is refused, since its rows would be misread."""
    number, cells = row
    if cells[anchor].strip() != header.names[anchor] or not header.names[anchor]:
        return False
    if any(names.squeezed(cells[index]) != names.squeezed(header.names[index]) for index in kept):
        raise ReadError(f"row {number} is a header with other columns than row {header.row}: make them alike")
    return True


def _is_not_data(cells: list[str], anchor: int, lists_issues: bool, is_first: bool) -> bool:
    """Totals, units and remarks."""
    key = cells[anchor].strip()
    if key and anchor > 0 and lists_issues and not key.isalpha():
        # An issue's title can look like anything.
        return is_first and _is_unit(key)
    if key[:1].isdigit():
        if anchor == 0:
            return False
        # The anchor may be summed too, with the label to its left.
        is_number = re.fullmatch(r"\d+([.,]\d+)?", key) is not None
        return is_number and re.fullmatch(_SUM, cells[0].strip().casefold()) is not None
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled:
        return True
    if _is_total(key) or (not key and any(map(_is_total, filled))):
        return True
    if _REMARK.fullmatch(filled[0]) or all(map(_RULE.fullmatch, filled)):
        return True
    if len(filled) == 1 and _SENTENCE.fullmatch(filled[0]) and not _may_be_a_date(key):
        return True
    has_digits = any(char.isdigit() for cell in filled for char in cell)
    return is_first and not has_digits and filled != ["-"] and any(map(_is_unit, filled))


def _is_unit(cell: str) -> bool:
    return _UNIT.fullmatch(cell.casefold()) is not None


def _is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(names.plain(cell[:80])) is not None


def _may_be_a_date(cell: str) -> bool:
    return re.match(r"\w+ +\w+\.? +\d{1,2}\b[^-/.]", cell) is not None
