"""Pages of GitHub's list of issues and pull requests, in the order of their last update."""

from datetime import datetime
from typing import Any

from connectors.batch import BEGINNING
from connectors.github.client import Page
from connectors.github.errors import Refused
from connectors.github.passes import PAGE_SIZE, Context, read_optional_time, read_text, read_time, write_time
from connectors.records import Issue


def latest_page(context: Context, etag: str | None) -> Page:
    return _get(context, _list_url(context, "desc"), etag)


def page_from(context: Context, since: datetime, etag: str | None = None) -> Page:
    return _get(context, _list_url(context, "asc", since), etag)


def linked_page(context: Context, link: str, etag: str | None = None) -> Page | None:
    """None where the link has expired."""
    try:
        return _get(context, link, etag)
    except Refused as refusal:
        if refusal.status in (400, 422):
            return None
        raise


def update_times(page: Page) -> list[datetime]:
    return [read_time(item["updated_at"]) for item in page.data]


def read_issues(page: Page, updated_before: datetime | None = None) -> list[Issue]:
    return [
        _read_issue(item)
        for item, updated_at in zip(page.data, update_times(page), strict=True)
        if updated_before is None or updated_at < updated_before
    ]


def _list_url(context: Context, direction: str, since: datetime = BEGINNING) -> str:
    return context.url(
        "/issues",
        state="all",
        sort="updated",
        direction=direction,
        per_page=PAGE_SIZE,
        since=None if since == BEGINNING else write_time(since),
    )


def _get(context: Context, url: str, etag: str | None) -> Page:
    try:
        return context.session.get(url, list, etag)
    except Refused as refusal:
        if refusal.status == 410 and not context.repository.has_issues:
            return Page([], None, None, context.session.now())
        raise


def _read_issue(item: dict[str, Any]) -> Issue:
    labels = (label.get("name") if isinstance(label, dict) else label for label in item.get("labels") or ())
    is_closed = item["state"] == "closed"
    return Issue(
        number=item["number"],
        created_at=read_time(item["created_at"]),
        closed_at=read_time(item.get("closed_at") or item["updated_at"]) if is_closed else None,
        labels=tuple(sorted(read_text(label) for label in labels if label)),
        type=read_text((item.get("type") or {}).get("name")) or None,
        state_reason=item.get("state_reason"),
        is_pull_request=item.get("pull_request") is not None,
        merged_at=read_optional_time((item.get("pull_request") or {}).get("merged_at")),
        updated_at=read_time(item["updated_at"]),
    )
