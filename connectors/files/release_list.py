"""One row for each release: its tag and its date."""

import re
from dataclasses import replace
from datetime import tzinfo

from connectors.files import dates, names
from connectors.files.date_spellings import is_date
from connectors.files.errors import ReadError, quoted
from connectors.files.grid import Grid, read_grid
from connectors.files.header import Header
from connectors.files.issue_fields import tidy
from connectors.files.names import Role
from connectors.files.options import DateOrder
from connectors.files.sheet import Sheet
from connectors.records import Release

# Matched against `names.squeezed` names. Earlier entries win.
_TAG_NAMES = ("tag(name)?", "(release)?version(name)?", "release(name)?", "name")
_DATE_NAMES = (
    "(date)?published(at|on|date)?(utc)?",
    "(date)?released?(at|on|date)(utc)?",
    "date|datum|fecha",
    "released",
    "created(at|on)?",
)
_TRUE = ("true", "yes", "1")


def read_release_list(sheets: list[Sheet], order: DateOrder | None, zone: tzinfo) -> tuple[Release, ...]:
    """The published releases, oldest first. `order` is used only where the dates don't show their own."""
    header = _find_header(sheets)
    grid = read_grid(header, range(len(header.names)), header.index(Role.TIME))
    unpublished = _rows_where(grid, "(is)?draft", _TRUE) | _rows_where(grid, "released", ("false", "no"))
    if header.sheet.kind == "json":
        unpublished |= {at for at, cell in enumerate(grid.column(Role.TIME).cells) if not cell}
    grid = grid.select(at for at in range(len(grid)) if at not in unpublished)
    tags, prereleases = grid.column(Role.KEY), _rows_where(grid, "(is)?prerelease", _TRUE)
    try:
        moments = dates.DateReader(None, zone, []).moments(grid.column(Role.TIME))
    except ReadError:
        moments = dates.DateReader(order, zone, []).moments(grid.column(Role.TIME))
    releases: dict[str, Release] = {}
    for at, (tag, moment) in enumerate(zip(map(tidy, tags.cells), moments, strict=True)):
        if not tag:
            raise tags.error(at, "is no tag: fill it in, or remove the row")
        if releases.setdefault(tag, Release(tag, tag, moment, at in prereleases)).published_at != moment:
            raise tags.error(
                at, "has two dates: remove one. A spreadsheet turns 1.10 into 1.1 unless it is text"
            )
    return tuple(sorted(releases.values(), key=lambda release: release.published_at))


def _find_header(sheets: list[Sheet]) -> Header:
    errors, unnamed = [], []
    for sheet in sheets:
        try:
            for number, cells in sheet.first_rows:
                cells = list(map(str.strip, cells))
                tag, day = _first_named(cells, _TAG_NAMES), _first_named(cells, _DATE_NAMES)
                header = Header(
                    sheet, number, cells, {Role.KEY: tag or [0], Role.TIME: day or [1]}, frozenset()
                )
                if tag and day:
                    return header
                if len(cells) == 2 and is_date(cells[1]) and re.search(r"\d", cells[0]):
                    unnamed.append(replace(header, row=number - 1, names=["tag", "published_at"]))
        except ReadError as error:
            errors.append(error)
    if unnamed:
        return unnamed[0]
    if len(errors) == len(sheets) > 0:
        raise errors[0]
    raise ReadError(f"a file of releases needs the columns {quoted('tag')} and {quoted('published_at')}")


def _first_named(cells: list[str], patterns: tuple[str, ...]) -> list[int]:
    squeezed = list(map(names.squeezed, cells))
    return [at for pattern in patterns for at, name in enumerate(squeezed) if re.fullmatch(pattern, name)][:1]


def _rows_where(grid: Grid, name: str, values: tuple[str, ...]) -> set[int]:
    columns = (column for column in grid.columns.values() if re.fullmatch(name, names.squeezed(column.name)))
    return {at for column in columns for at, cell in enumerate(column.cells) if cell.casefold() in values}
