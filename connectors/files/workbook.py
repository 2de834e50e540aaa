"""xlsx workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import openpyxl

from connectors.files import limits
from connectors.files.errors import ReadError, listed, printable, quoted
from connectors.files.sheet import Sheet


def workbook_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """The wanted sheet, or else all that are not hidden."""
    with _as_read_error():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile stops at a member's stated size, so a false size cannot get past this.
            limits.check_bytes(sum(part.file_size for part in archive.infolist()), "the workbook unpacks to")
            if "[Content_Types].xml" not in archive.namelist():
                raise ReadError("the file is an archive, but no xlsx workbook: save it as .xlsx or as CSV")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    pages = book.worksheets
    chosen = [_named(pages, wanted)] if wanted else [page for page in pages if page.sheet_state == "visible"]
    return [Sheet(partial(_records, page), "workbook", page.title) for page in chosen]


def _named(pages: list[Any], wanted: str) -> Any:
    by_number = {str(number): page for number, page in enumerate(pages, start=1)}
    by_name = {page.title.strip().casefold(): page for page in pages}
    page = (by_number | by_name).get(wanted.strip().casefold())
    if page is None:
        raise ReadError(f"--sheet {quoted(wanted)} is not among {listed(page.title for page in pages)}")
    return page


def _records(page: Any) -> Iterator[list[str]]:
    # Many programs state a wrong size for the sheet, which would cut rows off.
    page.reset_dimensions()
    with _as_read_error():
        for values in page.iter_rows(values_only=True):
            yield ["" if value is None else str(value) for value in values]


@contextmanager
def _as_read_error() -> Iterator[None]:
    try:
        yield
    except ReadError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything in zipfile or openpyxl.
        raise ReadError(f"the workbook is damaged ({printable(str(error))}): save it again") from None


# They are about styles and extensions, which are not read.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
