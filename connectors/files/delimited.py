"""CSV and TSV text."""

import csv
import io
from collections.abc import Iterator
from functools import partial
from itertools import count, islice

from connectors.files import limits
from connectors.files.errors import ReadError
from connectors.files.sheet import Sheet

_SEPARATORS = ("\t", ";", ",", "|", " ")

# A pasted log in an issue's description can be longer than the module's own limit.
csv.field_size_limit(limits.MAX_BYTES)


def delimited_sheets(text: str, guessed_encoding: bool) -> list[Sheet]:
    """The text split at each separator that it may have. The header shows which one is right."""
    if '"' not in text:
        limits.check_amount(text.count("\n"), limits.MAX_ROWS, "rows")
    start, data = text[:100_000], text.encode(errors="replace")
    # Tabs are always tried: a single column must stay whole even where it has decimal commas.
    separators = [separator for separator in _SEPARATORS if separator in start or separator == "\t"]
    return [
        Sheet(partial(_records, data, separator), "text", "", separator, guessed_encoding)
        for separator in separators
    ]


def _lines(data: bytes, separator: str) -> Iterator[str]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    # Columns that are lined up by eye have both spaces and tabs between them.
    return (line.strip().replace("\t", " ") for line in lines) if separator == " " else lines


def _records(data: bytes, separator: str) -> Iterator[list[str]]:
    if len(data) > limits.MAX_CELLS:
        limits.check_amount(data.count(separator.encode()), limits.MAX_CELLS, "cells")
    parse = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    # Strict, because a quote that is never closed would swallow the rows after it.
    reader = parse(_lines(data, separator), strict=True)
    again, lines_taken_again = _lines(data, separator), 0
    for row in count(1):
        lines_before = reader.line_num
        try:
            yield next(reader)
        except StopIteration:
            return
        except csv.Error:
            # Stray quotes, as in `"Save" fails`, do no harm where the row still ends with its line.
            line = next(islice(again, lines_before - lines_taken_again, None))
            lines_taken_again = lines_before + 1
            record, *after = parse([line, "next row"])
            if not after:
                raise ReadError(
                    f"row {row}: a quoted cell is not closed properly; "
                    'the file is cut short, or a quote inside the cell is not doubled ("")'
                ) from None
            yield record
