"""JSON lists of records, such as `gh issue list --json` prints, as a table."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from connectors.files import limits
from connectors.files.errors import ReadError
from connectors.files.sheet import Sheet

_START = re.compile(r"""\[\s*[\[{\]/]|\{\s*["}/']""")
# Around a document: white space, comment lines, and the code fence of a chat or a README.
_SPACE = re.compile(r"(?:\s+|(?:```|//).*)*+")
_WRAPPERS = ("issues", "bugs", "items")


def is_json(text: str) -> bool:
    return _START.match(text, _past_space(text, 0)) is not None


def json_sheet(text: str) -> Sheet:
    records = [record for document in _documents(text) for record in _records(document)]
    if not records:
        raise ReadError("the JSON list is empty: there are no issues to count")
    limits.check_amount(len(records), limits.MAX_ROWS, "rows")
    names = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_amount(len(records) * len(names), limits.MAX_CELLS, "cells")

    def table() -> Iterator[list[str]]:
        yield names
        for record in records:
            yield list(map(_text, map(record.get, names)))

    return Sheet(table, "json")


def _documents(text: str) -> Iterator[Any]:
    """One document, or several in a row as `--paginate` and `--jq '.[]'` print them."""
    decoder, position = json.JSONDecoder(), 0
    while (position := _past_space(text, position)) < len(text):
        try:
            document, position = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            where = f"line {error.lineno}, column {error.colno}"
            raise ReadError(f"{where}: the JSON is not valid ({error.msg})") from None
        except (RecursionError, ValueError):
            raise ReadError("the JSON is nested too deeply, or holds a number that is too long") from None
        yield document


def _past_space(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position


def _records(document: Any) -> Iterator[dict[str, Any]]:
    if isinstance(document, dict):
        lists = [document[key] for key in _WRAPPERS if isinstance(document.get(key), list)]
        document = lists[0] if lists else [document]
    for page in document if isinstance(document, list) else [document]:
        for record in page if isinstance(page, list) else [page]:
            if not isinstance(record, dict):
                raise ReadError("the JSON is not a list of issues such as `gh issue list --json` prints")
            # Jira's API keeps all but the key under "fields".
            fields = record.get("fields")
            yield record | fields if isinstance(fields, dict) else record


def _text(value: Any) -> str:
    """A list becomes one line for each entry."""
    if isinstance(value, str):
        return value
    return "\n".join(map(_name, value)) if isinstance(value, list) else _name(value)


def _name(value: Any) -> str:
    if isinstance(value, dict):
        value = value.get("name") or value.get("url")
    return "" if value is None or isinstance(value, (list, dict)) else str(value)
