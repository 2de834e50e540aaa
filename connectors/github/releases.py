"""Published releases. There is no way to ask what changed, so a changed first page means reading all."""

import hashlib
from collections.abc import Iterator
from datetime import datetime

from connectors.batch import BEGINNING, Batch, Coverage, Finish
from connectors.github.client import Page
from connectors.github.errors import Refused
from connectors.github.passes import PAGE_SIZE, Context, Cursor, read_text, read_time
from connectors.records import Release


class _Cursor(Cursor):
    etag: str | None = None
    digest: str | None = None
    """Of the first page's releases. Its ETag also changes with every download of an asset."""
    started_at: datetime = BEGINNING
    next: str | None = None
    reached: datetime | None = None


def sync(context: Context) -> Iterator[Batch]:
    cursor = _Cursor.load(context.cursor)
    releases: list[Release] = []
    if cursor.next is None:
        known = _Cursor() if context.reconcile else cursor
        now = context.session.now()
        page = context.session.get(context.url("/releases", per_page=PAGE_SIZE), list, known.etag)
        releases = _read_releases(page)
        digest = known.digest if page.data is None else hashlib.sha256(repr(releases).encode()).hexdigest()
        cursor = _Cursor(etag=page.etag, digest=digest, started_at=now)
        if digest == known.digest:
            since = context.coverage.since if context.coverage else None
            yield cursor.batch(finish=Finish(Coverage(since, now)))
            return
        cursor.next = page.next

    finish = Finish(Coverage(None, cursor.started_at), complete_after=BEGINNING)
    while cursor.next:
        cursor.reached = releases[-1].published_at if releases else cursor.reached
        yield cursor.batch(releases)
        try:
            page = context.session.get(cursor.next, list)
        except Refused as refusal:
            if refusal.status != 422:
                raise
            # GitHub lists no further. Older releases that are already stored stay.
            since = context.coverage.since if context.coverage else cursor.reached
            releases, cursor.next, finish = [], None, Finish(Coverage(since, cursor.started_at))
        else:
            releases, cursor.next = _read_releases(page), page.next
    yield cursor.batch(releases, finish)


def _read_releases(page: Page) -> list[Release]:
    return [
        Release(
            tag=read_text(item["tag_name"]),
            name=read_text(item.get("name") or item["tag_name"]),
            published_at=read_time(item["published_at"]),
            prerelease=bool(item.get("prerelease")),
        )
        for item in page.data or ()
        if item.get("published_at") and not item.get("draft")
    ]
