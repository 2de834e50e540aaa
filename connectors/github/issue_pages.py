"""The requests about issues: pages of the list in the order of last update, and single issues."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

from connectors.batch import BEGINNING
from connectors.forms import Form, read_form
from connectors.github.errors import Refused
from connectors.github.passes import SECOND, Context, read_optional_time, read_text, read_time, write_time
from connectors.github.session import Page
from connectors.records import Issue
from connectors.versions.excerpt import body_excerpt
from connectors.versions.scrubbing import scrubbed

# GitHub's own limits.
_LONGEST_TITLE = 256
_LONGEST_LOGIN = 64
_MOST_FIELDS = 25
_FROM_TEXT = (*Form._fields, "title", "excerpt")
# Deleted is 410, and 404 without the right to know. Transferred is a redirect.
_GONE = (404, 410, 302, 307, 308)


def latest_page(context: Context, etag: str | None) -> Page:
    return _get(context, _list_url(context, "desc"), etag)


def page_from(context: Context, since: datetime, etag: str | None = None) -> Page:
    # GitHub's documents disagree on whether `since` includes its own second.
    after = None if since == BEGINNING else write_time(since - SECOND)
    return _get(context, _list_url(context, "asc", after), etag)


def linked_page(context: Context, link: str, etag: str | None = None) -> Page | None:
    """None where the link has expired."""
    try:
        return _get(context, link, etag)
    except Refused as refusal:
        if refusal.status in (400, 422):
            return None
        raise


def one_issue(context: Context, number: int) -> Issue | None:
    """None where it was deleted or transferred."""
    page = context.session.find(context.url(f"/issues/{number}"), _GONE, follows=False)
    return _read_issue(context, page.data) if page else None


def read_issues(context: Context, page: Page, settled: Mapping[int, Issue] | None = None) -> list[Issue]:
    """Reading its text is most of an issue's cost. That of a `settled` one stands until it is updated."""
    return [_read_issue(context, item, (settled or {}).get(item["number"])) for item in page.data]


def update_times(page: Page) -> list[datetime]:
    return [read_time(item["updated_at"]) for item in page.data]


def _list_url(context: Context, direction: str, since: str | None = None) -> str:
    return context.list_url("/issues", state="all", sort="updated", direction=direction, since=since)


def _get(context: Context, url: str, etag: str | None) -> Page:
    try:
        return context.page(url, etag)
    except Refused as refusal:
        if refusal.status == 410 and not context.repository.has_issues:
            now = context.session.now()
            return Page([], None, None, now, now)
        raise


def _read_issue(context: Context, item: dict[str, Any], settled: Issue | None = None) -> Issue:
    labels = (label.get("name") if isinstance(label, dict) else label for label in item.get("labels") or ())
    is_closed, pull_request = item["state"] == "closed", item.get("pull_request")
    updated_at = read_time(item["updated_at"])
    unedited = settled if settled and settled.updated_at == updated_at else None
    return Issue(
        number=item["number"],
        created_at=read_time(item["created_at"]),
        closed_at=read_time(item.get("closed_at") or item["updated_at"]) if is_closed else None,
        labels=tuple(sorted(filter(None, map(read_text, labels)))),
        type=read_text((item.get("type") or {}).get("name")) or None,
        state_reason=item.get("state_reason"),
        is_pull_request=pull_request is not None,
        merged_at=read_optional_time((pull_request or {}).get("merged_at")),
        updated_at=updated_at,
        **(_read_details(context, item, unedited) if pull_request is None else {}),
    )


def _read_details(context: Context, item: dict[str, Any], unedited: Issue | None) -> dict[str, Any]:
    user = item.get("user") or {}
    login = read_text(user.get("login"))[:_LONGEST_LOGIN]
    text = (
        {name: getattr(unedited, name) for name in _FROM_TEXT}
        if unedited
        else _read_title_and_body(context, item)
    )
    original = item.get("duplicate_of")
    return {
        **text,
        "author": login or None,
        "is_bot": user.get("type") == "Bot" or login.endswith("[bot]"),
        "milestone": _short_text((item.get("milestone") or {}).get("title")) or None,
        "reactions": int((item.get("reactions") or {}).get("total_count") or 0),
        "fields": tuple(sorted(_chosen_fields(item.get("issue_field_values") or ())))[:_MOST_FIELDS],
        "duplicate_of": original.get("number") if isinstance(original, dict) else text["duplicate_of"],
    }


def _read_title_and_body(context: Context, item: dict[str, Any]) -> dict[str, Any]:
    return {
        **read_form(str(item.get("body") or ""))._asdict(),
        "title": _short_text(item.get("title")),
        "excerpt": body_excerpt(item.get("body"), context.repository.name),
    }


def _chosen_fields(values: Iterable[dict[str, Any]]) -> Iterator[str]:
    """Only choices from a list: a field of free text could hold anything."""
    for value in values:
        for option in (value.get("single_select_option"), *(value.get("multi_select_options") or ())):
            if option and (name := value.get("issue_field_name")):
                yield _short_text(f"{name}: {option.get('name')}")


def _short_text(value: object) -> str:
    # Scrubbed before it is cut, since half of a token is not recognised.
    return scrubbed(read_text(value)[: 4 * _LONGEST_TITLE])[:_LONGEST_TITLE]
