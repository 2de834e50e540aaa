"""From a path to a table of faults."""

import os
from dataclasses import replace
from datetime import UTC, date, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo

from connectors.fault_rule import FaultRule
from connectors.files import limits
from connectors.files.decoding import decode
from connectors.files.delimited import delimited_sheets
from connectors.files.errors import ReadError, quoted
from connectors.files.header import Header, check_named_columns
from connectors.files.json_records import is_json, json_sheet
from connectors.files.layout import read_layout
from connectors.files.options import ReadOptions
from connectors.files.release_list import read_release_list
from connectors.files.sheet import Sheet
from connectors.files.table import FaultTable
from connectors.files.table_choice import choose_table
from connectors.files.workbook import is_workbook, workbook_sheets
from connectors.records import Release

_NO_OPTIONS = ReadOptions()
_USUAL_RULE = FaultRule()
_ENCODING_ADVICE = (
    ". If this text is garbled, first name the file's code page with --encoding, such as cp1251"
)


def read_faults(
    path: Path,
    options: ReadOptions = _NO_OPTIONS,
    rule: FaultRule = _USUAL_RULE,
    timezone: str = "UTC",
    today: date | None = None,
) -> FaultTable:
    """The faults in a CSV, TSV, xlsx or JSON file, whose content tells its format and layout.

    Args:
        path: The file.
        options: What the file itself does not tell.
        rule: Picks the faults in a list of issues.
        timezone: The zone in which days begin, and of times that have no offset.
        today: If given, no date in the file may lie after it.

    Raises:
        ReadError: The file is unreadable, ambiguous or wrong.

    Example:
        `read_faults(Path("jira.csv"), ReadOptions(date_order="dmy")).faults`
    """
    zone, place, encoding_is_unsure = _zone(timezone), str(path), False
    try:
        sheets = _sheets(_load(path), options)
        encoding_is_unsure = any(sheet.guessed_encoding for sheet in sheets) or bool(options.encoding)
        header = choose_table(sheets, options)
        if header.sheet.name:
            place += f", sheet {quoted(header.sheet.name)}"
        check_named_columns(header, options)
        table = read_layout(header, options, rule, zone, today)
    except ReadError as error:
        may_be_garbled = encoding_is_unsure and not str(error).replace("…", "").isascii()
        raise ReadError(f"{place}: {error}{_ENCODING_ADVICE if may_be_garbled else ''}") from None
    return replace(table, description=table.description + _source_note(header, table))


def read_releases(
    path: Path, timezone: str = "UTC", options: ReadOptions = _NO_OPTIONS
) -> tuple[Release, ...]:
    """The releases in a file of `tag,published_at`, oldest first.

    Args:
        path: A file in any format that `read_faults` takes.
        timezone: The zone of times that have no offset.
        options: Those of the list of issues. Its date order and encoding serve where this file's are unclear.

    Raises:
        ReadError: The file is unreadable, ambiguous or wrong.

    Example:
        `read_releases(Path("releases.csv"))[-1].tag`
    """
    zone = _zone(timezone)
    try:
        data = _load(path)
        sheets = _sheets(data, _NO_OPTIONS)
        if options.encoding and any(sheet.guessed_encoding for sheet in sheets):
            sheets = _sheets(data, ReadOptions(encoding=options.encoding))
        return read_release_list(sheets, options.date_order, zone)
    except ReadError as error:
        raise ReadError(f"{path}: {error}") from None


def _zone(name: str) -> tzinfo:
    try:
        return UTC if name == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ReadError(f"--timezone {quoted(name)} is not a time zone such as Europe/Berlin") from None


def _load(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            limits.check_bytes(os.fstat(file.fileno()).st_size, "the file is")
            # A pipe has no size to ask for.
            data = file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise ReadError(f"cannot read the file: {error.strerror}") from None
    limits.check_bytes(len(data), "the file is")
    return data


def _sheets(data: bytes, options: ReadOptions) -> list[Sheet]:
    if is_workbook(data):
        return workbook_sheets(data, options.sheet)
    text, guessed_encoding = decode(data, options.encoding)
    if options.sheet:
        raise ReadError("--sheet is for workbooks, and this file is text")
    if text[:200].lstrip().casefold().startswith(("<!doctype", "<html", "<?xml", "<table", "<rss")):
        raise ReadError("the file is HTML or XML: export the data as CSV or xlsx")
    return [json_sheet(text)] if is_json(text) else delimited_sheets(text, guessed_encoding)


def _source_note(header: Header, table: FaultTable) -> str:
    if header.sheet.name:
        return f"; sheet {quoted(header.sheet.name)}"
    if header.sheet.guessed_encoding and (table.issues or not all(map(str.isascii, header.names))):
        return "; the encoding is a guess (--encoding names it)"
    return ""
