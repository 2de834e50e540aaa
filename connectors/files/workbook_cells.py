"""A program: a workbook on standard input, its cells as JSON on standard output.

It runs apart from relmon, with capped memory, because the parser is native code that lays each sheet out
whole: one stray cell in a far corner, or a damaged file, would otherwise take the daemon down.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 2 * 2**30


def _cap_memory() -> None:
    # Windows has no such cap, and a lower one may already be in force.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))


def _text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _rows(book: CalamineWorkbook, name: str) -> list[list[str]]:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return [[cell if isinstance(cell, str) else _text(cell) for cell in row] for row in rows]


def main(wanted: str) -> None:
    """Prints all sheets' names, and the rows of the wanted sheet or else of all that are not hidden."""
    _cap_memory()
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    known = {str(number): sheet for number, sheet in enumerate(sheets, start=1)}
    known |= {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if wanted:
        chosen = [known[wanted]] if wanted in known else []
    else:
        chosen = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    rows = {sheet.name: _rows(book, sheet.name) for sheet in chosen}
    print(json.dumps({"names": [sheet.name for sheet in sheets], "rows": rows}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
