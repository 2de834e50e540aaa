"""CSV and TSV text."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import count

from connectors.files import limits
from connectors.files.errors import ReadError
from connectors.files.sheet import Sheet

_SEPARATORS = ("\t", ";", ",", "|", " ")
_LINE = re.compile(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n")

# A pasted log in an issue's description can be longer than the module's own limit.
csv.field_size_limit(limits.MAX_BYTES)


def delimited_sheets(text: str, guessed_encoding: bool) -> list[Sheet]:
    """The text split at each separator that it may have. The header shows which one is right."""
    if '"' not in text:
        limits.check_amount(text.count("\n"), limits.MAX_ROWS, "rows")
    start = text[:100_000]
    # Tabs are always tried: a single column must stay whole even where it has decimal commas.
    separators = [separator for separator in _SEPARATORS if separator in start or separator == "\t"]
    return [
        Sheet(partial(_records, text, separator), "text", "", separator, guessed_encoding)
        for separator in separators
    ]


def _records(text: str, separator: str) -> Iterator[list[str]]:
    parse = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    line = ""

    def lines() -> Iterator[str]:
        nonlocal line
        for match in _LINE.finditer(text):
            line = match.group().strip() if separator == " " else match.group()
            if len(line) > limits.MAX_CELLS:
                limits.check_amount(line.count(separator), limits.MAX_CELLS, "cells")
            yield line

    # Strict, because a quote that is never closed would swallow the rows after it.
    reader = parse(lines(), strict=True)
    for row in count(1):
        lines_before = reader.line_num
        try:
            yield next(reader)
        except StopIteration:
            return
        except csv.Error:
            # Stray quotes, as in `"Save" fails`, do no harm where the row still ends with its line.
            record, *after = parse([line, "next row"])
            if reader.line_num > lines_before + 1 or not after:
                raise ReadError(
                    f"row {row}: a quoted cell is not closed properly; "
                    'the file is cut short, or a quote inside the cell is not doubled ("")'
                ) from None
            yield record
