"""CASRE's files, which have a unit of time where others have a header."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from connectors.files.number_spellings import number_readings
from connectors.files.sheet import Sheet

_UNIT = re.compile(r"(second|minute|hour|day|week|month|year)s?", re.IGNORECASE)
_NAMES = {
    3: ["failure number", "time between failures", "severity"],
    4: ["no", "faults", "interval length", "severity"],
}


def with_casre_header(sheet: Sheet) -> Sheet:
    """The sheet with its columns' names in place of the unit, if it is CASRE's. Else the sheet as it is."""
    rows = iter(sheet.first_rows)
    units = (number for number, cells in rows if _UNIT.fullmatch(cells[0].strip()) and not any(cells[1:]))
    unit_row = next(units, None)
    if unit_row is None:
        return sheet
    first = [list(filter(None, cells)) for _, cells in rows]
    width = len(first[0]) if first else 0
    if width not in _NAMES or not all(_is_record(cells, width) for cells in first):
        return sheet
    steps = {int(later[0]) - int(earlier[0]) for earlier, later in pairwise(first)}
    if first[0][0] != "1" or not steps <= ({0, 1} if width == 4 else {1}):
        return sheet

    def records() -> Iterator[list[str]]:
        table = [_NAMES[width] if at == unit_row else cells for at, cells in enumerate(sheet.records(), 1)]
        return iter(_with_one_row_for_each_interval(table) if width == 4 else table)

    return replace(sheet, records=records)


def _is_record(cells: list[str], width: int) -> bool:
    has_numbers = len(cells) == width and all(map(number_readings, cells))
    return has_numbers and cells[0].isdecimal() and re.fullmatch(r"\d(\.0*)?", cells[-1]) is not None


def _with_one_row_for_each_interval(table: list[list[str]]) -> list[list[str]]:
    """An interval may have a row for each severity. The rows that are added up stay, empty."""
    for at in range(len(table) - 1, 0, -1):
        above, row = table[at - 1], table[at]
        if len(above) == len(row) == 4 and (above[0], above[2]) == (row[0], row[2]):
            counts = [number_readings(cells[1]).get("point") for cells in (above, row)]
            if None not in counts:
                table[at - 1], table[at] = [row[0], str(sum(filter(None, counts))), *row[2:]], []
    return table
