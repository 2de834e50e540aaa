"""Rows of text, whichever kind of file they came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from connectors.files import limits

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
            limits.check_amount(number, limits.MAX_ROWS, "rows")
            limits.check_amount(len(record), limits.MAX_COLUMNS, "columns")
            limits.check_amount(cells, limits.MAX_CELLS, "cells")
            if any(map(str.strip, record)):
                yield number, record
