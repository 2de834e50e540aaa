"""Issues and pull requests.

A pass starts with the 100 that were updated last. That address never changes, so its ETag makes an
idle poll free. Where those do not reach back to the last pass, the rest is walked, oldest update first.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import parse_qs, urlsplit

from connectors.batch import BEGINNING, Batch, Coverage, Finish
from connectors.github.client import Page
from connectors.github.errors import Refused
from connectors.github.passes import (
    PAGE_SIZE,
    Context,
    Cursor,
    read_optional_time,
    read_text,
    read_time,
    write_time,
)
from connectors.records import Issue

# An edit can take a moment to show in GitHub's lists.
_OVERLAP = timedelta(minutes=1)
_SAME_SECOND = timedelta(seconds=1)


class _Walk(Cursor):
    start: datetime | None
    """None: from the beginning."""
    reached: datetime | None = None
    link: str | None = None


class _Cursor(Cursor):
    etag: str | None = None
    known_until: datetime | None = None
    """Every update up to here is stored."""
    newest: datetime | None = None
    has_issues: bool | None = None
    walk: _Walk | None = None


def sync(context: Context) -> Iterator[Batch]:
    cursor = _Cursor.load(context.cursor)
    if cursor.walk is None:
        # Turning the tracker on or off shows or hides every issue without updating any.
        if context.reconcile or cursor.has_issues != context.repository.has_issues:
            cursor = _Cursor(has_issues=context.repository.has_issues)
        yield _read_latest(context, cursor)
    while cursor.walk:
        yield _walk_on(context, cursor, cursor.walk)


def _read_latest(context: Context, cursor: _Cursor) -> Batch:
    coverage = Coverage(None, context.session.now())
    page = _get(context, _list_url(context, "desc"), cursor.etag)
    if page.data is None:
        return cursor.batch(finish=Finish(coverage))
    issues = [_read_issue(item) for item in page.data]
    cursor.etag = page.etag
    if not page.next:
        cursor.known_until = None
        return cursor.batch(issues, Finish(coverage, complete_after=BEGINNING))

    oldest, cursor.newest = min(_update_times(page)), max(_update_times(page))
    if oldest >= page.date - _SAME_SECOND:
        # The whole page is from this second, so another edit in it might not show on the page.
        cursor.etag = None
    known_until, cursor.known_until = cursor.known_until, min(cursor.newest, page.date) - _OVERLAP
    if known_until and oldest < known_until:
        return cursor.batch(issues, Finish(coverage, complete_after=oldest))
    cursor.walk = _Walk(start=known_until, reached=known_until)
    return cursor.batch()


def _walk_on(context: Context, cursor: _Cursor, walk: _Walk) -> Batch:
    """An issue that is edited meanwhile moves to the end of the list, where the walk meets it."""
    coverage = Coverage(None, context.session.now())
    try:
        page = _get(context, walk.link or _list_url(context, "asc", since=walk.reached))
    except Refused as refusal:
        if not walk.link or refusal.status not in (400, 422):
            raise
        page = _get(context, _list_url(context, "asc", since=walk.reached))
    issues = [_read_issue(item) for item in page.data]
    reached = max(_update_times(page), default=walk.reached)
    if reached and cursor.newest and reached > cursor.newest:
        cursor.etag = None
    if not page.next:
        cursor.walk = None
        return cursor.batch(issues, Finish(coverage, complete_after=walk.start or BEGINNING))

    # Numbered pages shift when an issue is edited, which skips another. Without a cursor in the
    # link, asking anew from the time reached is safe, unless a whole page shares that time.
    has_cursor = "after" in parse_qs(urlsplit(page.next).query)
    walk.link = page.next if has_cursor or reached == walk.reached else None
    walk.reached = reached
    return cursor.batch(issues)


def _list_url(context: Context, direction: str, since: datetime | None = None) -> str:
    return context.url(
        "/issues",
        state="all",
        sort="updated",
        direction=direction,
        per_page=PAGE_SIZE,
        since=write_time(since) if since else None,
    )


def _get(context: Context, url: str, etag: str | None = None) -> Page:
    try:
        return context.session.get(url, list, etag)
    except Refused as refusal:
        if refusal.status == 410 and not context.repository.has_issues:
            return Page([], None, None, context.session.now())
        raise


def _update_times(page: Page) -> list[datetime]:
    return [read_time(item["updated_at"]) for item in page.data]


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
