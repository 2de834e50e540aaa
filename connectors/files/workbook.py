"""Workbooks: xlsx, and also xls and ods."""

import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from connectors.files import limits
from connectors.files.errors import ReadError, listed, quoted
from connectors.files.sheet import Sheet

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PARSER = Path(__file__).with_name("workbook_cells.py")
_LONGEST_PARSE_SECONDS = 300


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def workbook_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """The wanted sheet, or else all that are not hidden."""
    if data.startswith(_ZIP):
        _check_archive(data)
    book = json.loads(_parse(data, (wanted or "").strip().casefold()))
    if wanted and not book["rows"]:
        raise ReadError(f"--sheet {quoted(wanted)} is not among {listed(book['names'])}")
    return [Sheet(rows.__iter__, "workbook", name) for name, rows in book["rows"].items()]


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise ReadError("the workbook is damaged or cut short: save it again") from None
    limits.check_bytes(sum(part.file_size for part in parts), "the workbook unpacks to")
    if not any(part.filename.startswith(("xl/", "content.xml")) for part in parts):
        raise ReadError("the file is an archive, but no workbook: unpack it, or save the data as xlsx or CSV")


def _parse(data: bytes, wanted: str) -> bytes:
    # -P keeps this folder's modules off the parser's path.
    command = [sys.executable, "-P", str(_PARSER), json.dumps(wanted)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_LONGEST_PARSE_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = error.strerror if isinstance(error, OSError) else "it took too long"
        raise ReadError(f"cannot read the workbook ({cause}): save the sheet as CSV") from None
    if done.returncode == 0:
        return done.stdout
    complaint = done.stderr.decode(errors="replace").strip()
    if re.search("memory|cell limit", complaint, re.IGNORECASE):
        raise ReadError(
            "the workbook is past the limit of what can be laid out in memory: "
            "delete any cells far from the table, or save the sheet as CSV"
        )
    cause = quoted(complaint.rpartition("\n")[2].removeprefix("python_calamine."))
    raise ReadError(f"the workbook is damaged or has a password ({cause}): save it again, as xlsx or CSV")
