"""CSV and TSV text."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from connectors.files import limits
from connectors.files.errors import ReadError
from connectors.files.sheet import Sheet

_SEPARATORS = ("\t", ";", ",", "|", " ")
_LINE = re.compile(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n")

# A pasted log in an issue's description can be longer than the module's own limit.
csv.field_size_limit(limits.MAX_BYTES)


def delimited_sheets(text: str, guessed_encoding: bool) -> list[Sheet]:
    """The text split at each separator that it may have. The header shows which one is right."""
    start = text[:100_000]
    # Tabs are always tried: a single column must stay whole even where it has decimal commas.
    separators = [separator for separator in _SEPARATORS if separator in start or separator == "\t"]
    return [
        Sheet(partial(_records, text, separator), "text", "", separator, guessed_encoding)
        for separator in separators
    ]


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = (_tidy(match.group(), separator) for match in _LINE.finditer(text))
    done = 0
    try:
        # Strict, because a quote that is never closed would swallow the rows after it.
        for record in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            done += 1
            yield record
    except csv.Error:
        raise ReadError(
            f"row {done + 1}: a quoted cell is not closed properly; "
            'the file is cut short, or a quote inside the cell is not doubled ("")'
        ) from None


def _tidy(line: str, separator: str) -> str:
    if len(line) > limits.MAX_CELLS:
        limits.check_amount(line.count(separator), limits.MAX_CELLS, "cells")
    if separator == " ":
        return line.strip()
    if '" ' in line:
        return re.sub(rf'" +(?=[{separator}\r\n]|$)', '"', line)
    return line
