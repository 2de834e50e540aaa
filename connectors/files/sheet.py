"""Rows of text, whichever kind of file they came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Literal

from connectors.files import limits
from connectors.files.errors import LimitError, ReadError

NumberedRow = tuple[int, list[str]]
"""A row's number, as a spreadsheet shows it, and its cells."""


@dataclass(frozen=True)
class Sheet:
    records: Callable[[], Iterator[list[str]]]
    """Starts again from the top on each call, so that a large file is never held as cells."""
    kind: Literal["text", "workbook", "json"]
    name: str = ""
    separator: str = ""
    guessed_encoding: bool = False

    def rows(self) -> Iterator[NumberedRow]:
        """The rows that hold anything."""
        cells = 0
        for number, record in enumerate(self.records(), start=1):
            cells += len(record)
            if number > limits.MAX_ROWS or len(record) > limits.MAX_COLUMNS or cells > limits.MAX_CELLS:
                limits.check_amount(number, limits.MAX_ROWS, "rows")
                limits.check_amount(len(record), limits.MAX_COLUMNS, "columns")
                limits.check_amount(cells, limits.MAX_CELLS, "cells")
            if any(map(str.strip, record)):
                yield number, record

    @cached_property
    def first_rows(self) -> list[NumberedRow]:
        """The rows among which the header is looked for."""
        found: list[NumberedRow] = []
        try:
            found.extend(islice(self.rows(), limits.MAX_ROWS_TO_HEADER))
        except ReadError as error:
            # A wrong separator breaks quoted cells. With the right one, the error returns with the data.
            if not found or isinstance(error, LimitError):
                raise
        return found
