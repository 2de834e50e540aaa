"""Published releases, and then bare tags.

There is no way to ask which releases changed, so a changed first page means reading all.
"""

import hashlib
from collections.abc import Iterator
from datetime import datetime

from connectors.batch import BEGINNING, Batch, Coverage, Finish
from connectors.github import tags
from connectors.github.absences import Absences
from connectors.github.errors import GitHubError, RateLimited, Refused
from connectors.github.paging import rows_in_list
from connectors.github.passes import Context, Cursor, CursorPart, read_text, read_time
from connectors.github.session import Page
from connectors.github.tags import Tags
from connectors.records import Release


class _Walk(CursorPart):
    unseen: set[str]
    """Stored releases that it has not met."""
    next: str | None = None
    reached: datetime | None = None


class _Cursor(Cursor):
    VERSION = 2

    etag: str | None = None
    digest: str | None = None
    """Of the first page's releases. Its ETag also changes with every download of an asset."""
    since: datetime | None = None
    as_of: datetime = BEGINNING
    walk: _Walk | None = None
    absences: Absences = Absences()
    tags: Tags = Tags()


def sync(context: Context) -> Iterator[Batch]:
    cursor = _Cursor.load(context.cursor, f"{context.repository.name} releases") or _Cursor()
    if context.reconcile:
        cursor.tags.read_all_again()
    yield from _read_releases(context, cursor)
    finish = Finish(Coverage(cursor.since, cursor.as_of))
    try:
        for bare, gone in tags.changes(context, cursor.tags, set(cursor.absences.since)):
            cursor.absences.since = {tag: at for tag, at in cursor.absences.since.items() if tag not in gone}
            yield cursor.batch(bare, gone=gone, expected=min(cursor.tags.total or 0, tags.MOST_TAGS) or None)
    except GitHubError as error:
        yield cursor.batch(finish=finish)
        # Commits can use up GraphQL's quota for hours, and a new tag can wait for that.
        if not (isinstance(error, RateLimited) and context.coverage):
            raise
    else:
        yield cursor.batch(finish=finish)


def _read_releases(context: Context, cursor: _Cursor) -> Iterator[Batch]:
    if cursor.walk is None:
        if context.reconcile or cursor.absences.overdue(context.session.now()):
            cursor.etag = cursor.digest = None
        page = context.page(context.list_url("/releases"), cursor.etag)
        cursor.etag, cursor.as_of = page.etag, page.as_of
        digest = hashlib.sha256(repr((_releases_on(page), bool(page.next))).encode()).hexdigest()
        if page.data is None or digest == cursor.digest:
            return
        stored = {release.tag for release in context.stored.releases() if not release.is_bare_tag}
        cursor.digest, cursor.walk = digest, _Walk(unseen=stored)
        yield _take(cursor, cursor.walk, page)
    while (walk := cursor.walk) and walk.next:
        try:
            yield _take(cursor, walk, context.page(walk.next))
        except Refused as refusal:
            if refusal.status != 422:
                raise
            # GitHub lists no further. Older releases that are already stored stay.
            cursor.since = context.coverage.since if context.coverage else walk.reached
            cursor.walk, cursor.absences = None, Absences()


def _take(cursor: _Cursor, walk: _Walk, page: Page) -> Batch:
    releases = _releases_on(page)
    walk.unseen -= {release.tag for release in releases}
    walk.next, walk.reached = page.next, releases[-1].published_at if releases else walk.reached
    if page.next:
        return cursor.batch(releases, expected=rows_in_list(page))
    cursor.walk, cursor.since = None, None
    if page.is_short:
        cursor.etag = cursor.digest = None
    if walk.unseen:
        # Its tag shows whether a release is gone, and takes its place if the tag is not.
        cursor.tags.read_all_again()
    return cursor.batch(releases, gone=cursor.absences.confirm(walk.unseen, cursor.as_of))


def _releases_on(page: Page) -> list[Release]:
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
