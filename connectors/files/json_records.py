"""JSON lists of records, such as `gh issue list --json` prints, as a table."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import Any

from connectors.files import limits
from connectors.files.errors import ReadError, listed
from connectors.files.names import FAULT_ROLES, ISSUE_ROLES, Role, role_of
from connectors.files.sheet import Sheet

_START = re.compile(r"""\[\s*[\[{\]/]|\{\s*["}/']""")
# Around a document: white space, comment lines, and the code fence of a chat or a README.
_SPACE = re.compile(r"(?:\s+|(?:```|//).*)*+")
_WRAPPERS = ("issues", "bugs", "items", "value", "values", "nodes", "edges", "results", "data", "releases")
_SURE_WRAPPERS = frozenset(_WRAPPERS[:4])
_DEEPEST_WRAPPER = 5
# Where Jira, Azure DevOps, GraphQL, YouTrack, Redmine and MantisBT keep a record's fields.
_HOLDERS = frozenset({"fields", "node", "customFields", "custom_fields"})
_NAME_KEYS = ("login", "username", "name", "displayName", "title", "value")


def is_json(text: str) -> bool:
    return _START.match(text, _past_space(text, 0)) is not None


def json_sheet(text: str) -> Sheet:
    documents = list(_documents(text))
    records = [record for document in documents for record in _records(document)]
    if len(documents) == 1 and records == documents and not _is_issue(tuple(records[0])):
        raise ReadError(f"the JSON holds no list of issues or of dated counts among {listed(documents[0])}")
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
    """The rows of a document: itself, a list of them, or a list of pages, each perhaps in a wrapper."""
    for page in document if isinstance(document, list) else [document]:
        inner = _wrapped_rows(page) if isinstance(page, dict) else page
        for record in inner if isinstance(inner, list) else [page]:
            if not isinstance(record, dict):
                raise ReadError("the JSON is not a list of issues such as `gh issue list --json` prints")
            yield _flat(record)


def _wrapped_rows(value: dict[str, Any], depth: int = 0) -> list[Any] | None:
    """The list of rows inside a wrapper, whose own fields are no data. None if `value` is no wrapper."""
    if _is_issue(tuple(value)) or depth > _DEEPEST_WRAPPER:
        return None
    found = {}
    for key, inner in value.items():
        if isinstance(inner, dict) and key not in _HOLDERS:
            inner = _wrapped_rows(inner, depth + 1)
        if isinstance(inner, list):
            first = inner[0] if inner and isinstance(inner[0], dict) else None
            if (key in _WRAPPERS and (first or not inner)) or (first and _is_row(tuple(_flat(first)))):
                found[key] = inner
    if len(found) > 1 and not found.keys() & _WRAPPERS:
        raise ReadError(f"the JSON holds several lists ({listed(found)}): save the one to read by itself")
    return next((found[key] for key in (*_WRAPPERS, *found) if key in found), None)


@lru_cache(maxsize=256)
def _roles(keys: tuple[str, ...]) -> set[Role]:
    return {match[0] for key in keys if (match := role_of(key))}


def _is_row(keys: tuple[str, ...]) -> bool:
    return bool(_roles(keys) & {Role.TIME, *FAULT_ROLES})


def _is_issue(keys: tuple[str, ...]) -> bool:
    """An issue may hold lists of dated things too, such as its comments."""
    roles = _roles(keys)
    return Role.CREATED in roles and not roles.isdisjoint(ISSUE_ROLES) and _SURE_WRAPPERS.isdisjoint(keys)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    for key in record.keys() & _HOLDERS:
        inner = record[key]
        if isinstance(inner, list):
            named = (one for one in inner if isinstance(one, dict))
            record = {_text(one.get("name") or one.get("field")): one.get("value") for one in named} | record
        elif isinstance(inner, dict):
            record = record | inner
    if isinstance(pull := record.get("pull_request"), dict):
        # Until 2014, GitHub gave every issue the links of a pull request, all null.
        record = record | {"pull_request": "html_url" not in pull or any(pull.values())}
    return record


def _text(value: Any) -> str:
    """A list becomes one line for each entry."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        value = value.get("nodes", value.get("edges", value))
    return "\n".join(map(_name, value)) if isinstance(value, list) else _name(value)


def _name(value: Any) -> str:
    if isinstance(value, dict) and isinstance(value.get("node"), dict):
        value = value["node"]
    if isinstance(value, dict):
        value = next(filter(None, map(value.get, _NAME_KEYS)), None)
    return "" if value is None or isinstance(value, (list, dict)) else str(value)
