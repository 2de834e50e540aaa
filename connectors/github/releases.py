"""Published releases, and then bare tags.

There is no way to ask which releases changed, so a change at the top of the list means reading all.
Drafts are listed first, so the top reaches down to the first page that is mostly published releases.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import chain

from pydantic import Field

from connectors.batch import BEGINNING, Batch, Coverage, Finish
from connectors.github import tags
from connectors.github.errors import GitHubError, RateLimited, Refused
from connectors.github.paging import rows_in_list
from connectors.github.passes import Context, Cursor, CursorPart, read_optional_time, read_text, read_time
from connectors.github.session import Page
from connectors.github.tags import Absences, Tags
from connectors.records import Release


class _TopPage(CursorPart):
    url: str
    etag: str | None
    digest: str
    """Of its releases. Its ETag also changes with every download of an asset."""


class _Walk(CursorPart):
    unseen: set[str]
    """Stored releases that it has not met."""
    next: str | None
    is_at_top: bool = True
    reached: datetime | None = None


class _Cursor(Cursor):
    VERSION = 3

    top: list[_TopPage] = Field(default_factory=list)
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
        for dated, gone in tags.changes(context, cursor.tags, set(cursor.absences.since)):
            cursor.absences.since = {tag: at for tag, at in cursor.absences.since.items() if tag not in gone}
            yield cursor.batch(dated, gone=gone, expected=min(cursor.tags.total or 0, tags.MOST_TAGS) or None)
    except GitHubError as error:
        yield cursor.batch(finish=finish)
        # Commits can use up GraphQL's quota for hours, and a new tag can wait for that.
        if not (isinstance(error, RateLimited) and context.coverage):
            raise
    else:
        yield cursor.batch(finish=finish)


def _read_releases(context: Context, cursor: _Cursor) -> Iterator[Batch]:
    page = None
    if cursor.walk is None:
        if context.reconcile or cursor.absences.overdue(context.session.now()):
            cursor.top = []
        url = context.list_url("/releases")
        first = context.page(url, cursor.top[0].etag if cursor.top else None)
        cursor.as_of = first.as_of
        pages = chain([first], (context.page(known.url, known.etag) for known in cursor.top[1:]))
        if cursor.top and all(map(_is_unchanged, cursor.top, pages)):
            return
        page = None if first.data is None else first
    stored = {release.tag: release for release in context.stored.releases()}
    if cursor.walk is None:
        released = {tag for tag, release in stored.items() if not release.is_bare_tag}
        cursor.top, cursor.walk = [], _Walk(unseen=released, next=url)
    while (walk := cursor.walk) and walk.next:
        try:
            yield _take(cursor, walk, walk.next, page or context.page(walk.next), stored)
            page = None
        except Refused as refusal:
            if refusal.status != 422 or not cursor.top:
                raise
            # GitHub lists no further. Older releases that are already stored stay.
            cursor.since = context.coverage.since if context.coverage else walk.reached
            cursor.walk, cursor.absences = None, Absences()


def _is_unchanged(known: _TopPage, page: Page) -> bool:
    known.etag = page.etag
    return page.data is None or _digest(page) == known.digest


def _digest(page: Page) -> str:
    return hashlib.sha256(repr((_releases_on(page), bool(page.next))).encode()).hexdigest()


def _take(cursor: _Cursor, walk: _Walk, url: str, page: Page, stored: Mapping[str, Release]) -> Batch:
    # The list of tags has the better date, where it can be read.
    releases = [
        replace(one, tagged_at=stored.get(one.tag, one).tagged_at or one.tagged_at)
        for one in _releases_on(page)
    ]
    if walk.is_at_top:
        cursor.top.append(_TopPage(url=url, etag=page.etag, digest=_digest(page)))
        walk.is_at_top = 2 * len(releases) < len(page.data)
    walk.unseen -= {release.tag for release in releases}
    walk.next, walk.reached = page.next, releases[-1].published_at if releases else walk.reached
    if page.next:
        return cursor.batch(releases, expected=rows_in_list(page))
    cursor.walk, cursor.since = None, None
    if page.is_short:
        cursor.top = []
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
            # GitHub gives the date of the tag or its commit here, not that of the release.
            tagged_at=read_optional_time(item.get("created_at")),
        )
        for item in page.data or ()
        if item.get("published_at") and not item.get("draft")
    ]
