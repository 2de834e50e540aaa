"""Issues and pull requests.

A pass starts with the 100 that were updated last. That address never changes, so its ETag makes an
idle poll free. Where those do not reach back to the last pass, the rest is walked, oldest update first.

A deletion, a transfer or a renamed label updates no issue, but it does change the page that held it.
So a walk leaves a mark with the ETag of each page, and later passes check the marks in turn.
"""

from bisect import insort
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from operator import attrgetter

from connectors.batch import BEGINNING, Batch, Coverage, Finish
from connectors.github.client import Page
from connectors.github.errors import RateLimited
from connectors.github.issue_pages import latest_page, linked_page, page_from, read_issues, update_times
from connectors.github.passes import Context, Cursor

# An edit can take a moment to show in GitHub's lists.
_OVERLAP = timedelta(minutes=1)
_SECOND = timedelta(seconds=1)
_END = datetime(9999, 1, 1, tzinfo=UTC)


class _Mark(Cursor):
    """A page. With any others of the same `since`, it covers the stretch up to the next mark."""

    since: datetime
    link: str | None = None
    """Only where the page before held nothing but updates of that one second."""
    etag: str | None = None
    is_read: bool = True
    checked: int = 0
    """The number of the pass that last looked at it."""


class _Walk(Cursor):
    since: datetime
    link: str | None = None
    to_the_end: bool
    """Otherwise it reads one stretch."""


class _Cursor(Cursor):
    has_issues: bool
    etag: str | None = None
    known_until: datetime | None = None
    """Every update up to here is stored. None while one page holds all."""
    oldest: datetime = BEGINNING
    """The updates that the latest page spans."""
    newest: datetime = BEGINNING
    marks: list[_Mark] = []  # noqa: RUF012 (pydantic copies it)
    passes: int = 0
    walk: _Walk | None = None
    stretches: list[tuple[datetime, datetime]] = []  # noqa: RUF012
    """Those that this pass has read in full."""

    def mark(self, mark: _Mark) -> None:
        insort(self.marks, mark, key=attrgetter("since"))

    def marks_behind_latest_page(self) -> list[_Mark]:
        return [mark for mark in self.marks if self.known_until and mark.since <= self.oldest]

    def choose_marks(self, count: int) -> list[_Mark]:
        """Those that have waited longest."""
        self.passes += 1
        chosen = sorted(self.marks_behind_latest_page(), key=attrgetter("checked"))[:count]
        for mark in chosen:
            mark.checked = self.passes
        return chosen


def sync(context: Context) -> Iterator[Batch]:
    fresh = _Cursor(has_issues=context.repository.has_issues)
    cursor = _Cursor.load(context.cursor) if context.cursor else fresh
    if cursor.has_issues != fresh.has_issues:
        # Turning the tracker on or off shows or hides every issue without updating any.
        cursor = fresh
        yield cursor.batch(starts_over=True)
    if context.reconcile:
        cursor.etag, cursor.marks = None, [_Mark(since=BEGINNING, is_read=False)]
    # Chosen now, so that the choice is stored even if none of them has changed.
    chosen = cursor.choose_marks(context.spare_checks)
    yield from _catch_up(context, cursor)

    with suppress(RateLimited):
        yield from _check_marks(replace(context, session=context.spare_session), cursor, chosen)
    if cursor.stretches or cursor.walk:
        # An issue that is missing from its stretch may have been edited just now, and not deleted.
        yield from _catch_up(context, cursor)


def _catch_up(context: Context, cursor: _Cursor) -> Iterator[Batch]:
    if cursor.walk and not cursor.walk.to_the_end:
        yield from _walk(context, cursor)
    if cursor.walk is None:
        yield _read_latest(context, cursor)
    yield from _walk(context, cursor)


def _read_latest(context: Context, cursor: _Cursor) -> Batch:
    now = context.session.now()
    page = latest_page(context, cursor.etag)
    if page.data is None:
        return cursor.batch(finish=_finish(cursor, now))
    cursor.etag, known_until = page.etag, cursor.known_until
    if not page.next:
        cursor.known_until, cursor.marks = None, []
        if known_until is None:
            return cursor.batch(read_issues(page), _finish(cursor, now, BEGINNING))
        # One short reply is too little to drop a long history on.
        cursor.walk = _Walk(since=BEGINNING, to_the_end=True)
        return cursor.batch()

    times = update_times(page)
    if cursor.marks:
        # The last page can stay the same while issues come, or come and go, after it.
        cursor.marks[-1].etag = None
    cursor.oldest, cursor.newest = min(times), max(times)
    if cursor.oldest >= page.date - _SECOND:
        # The whole page is from this second, so another edit in it might not show on the page.
        cursor.etag = None
    cursor.known_until = min(cursor.newest, page.date) - _OVERLAP
    if known_until and cursor.oldest < known_until:
        finish = _finish(cursor, now, cursor.oldest)
        return cursor.batch(read_issues(page), finish, read_anew=(cursor.oldest + _SECOND, _END))
    cursor.walk = _Walk(since=known_until or BEGINNING, to_the_end=True)
    return cursor.batch()


def _check_marks(context: Context, cursor: _Cursor, chosen: list[_Mark]) -> Iterator[Batch]:
    for mark in chosen:
        if mark.is_read and mark in cursor.marks:
            yield from _read_if_changed(context, cursor, mark)
    while unread := next((mark for mark in cursor.marks_behind_latest_page() if not mark.is_read), None):
        yield from _read_if_changed(context, cursor, unread)


def _read_if_changed(context: Context, cursor: _Cursor, mark: _Mark) -> Iterator[Batch]:
    if mark.link:
        page = linked_page(context, mark.link, mark.etag)
    else:
        page = page_from(context, mark.since, mark.etag)
    if page and page.data is None:
        return
    cursor.walk = _Walk(since=mark.since, to_the_end=False)
    if page and not mark.link:
        yield _take(cursor, cursor.walk, page, context.session.now())
    yield from _walk(context, cursor)


def _walk(context: Context, cursor: _Cursor) -> Iterator[Batch]:
    """An issue that is edited meanwhile moves to the end of the list, where the pass meets it."""
    while walk := cursor.walk:
        now = context.session.now()
        page = linked_page(context, walk.link) if walk.link else None
        if page is None:
            walk.link, page = None, page_from(context, walk.since)
        yield _take(cursor, walk, page, now)


def _take(cursor: _Cursor, walk: _Walk, page: Page, asked_at: datetime) -> Batch:
    """Moves on by time wherever it can: numbered pages shift under edits, and links may expire."""
    reached = max(update_times(page), default=walk.since)
    if reached > cursor.newest:
        cursor.etag = None
    if walk.link is None:
        cursor.marks = [mark for mark in cursor.marks if mark.since != walk.since]
    cursor.mark(_Mark(since=walk.since, link=walk.link, etag=page.etag, checked=cursor.passes))
    # A linked page only adds to what the pages before it held of their second.
    start = walk.since + _SECOND if walk.link else walk.since
    if page.next and reached <= walk.since:
        walk.link = page.next
        return cursor.batch(read_issues(page), read_anew=(start, walk.since + _SECOND))

    end = _end_stretch(cursor, walk.since, reached if page.next else _END)
    walk.since, walk.link = end, None
    if not (walk.to_the_end and page.next):
        cursor.walk = None
    finish = _finish(cursor, asked_at) if walk.to_the_end and not page.next else None
    return cursor.batch(read_issues(page, updated_before=end), finish, read_anew=(start, end))


def _end_stretch(cursor: _Cursor, start: datetime, reached: datetime) -> datetime:
    """It ends at a mark if it can, so that the marks after that keep their addresses and their ETags."""
    passed = [mark.since for mark in cursor.marks if start < mark.since <= reached]
    end = max(passed) if passed and reached != _END else reached
    cursor.marks = [mark for mark in cursor.marks if not start < mark.since < end]
    if not passed and end != _END:
        cursor.mark(_Mark(since=end, is_read=False))
    if cursor.stretches and cursor.stretches[-1][1] == start:
        start, _ = cursor.stretches.pop()
    cursor.stretches.append((start, end))
    return end


def _finish(cursor: _Cursor, until: datetime, complete_after: datetime | None = None) -> Finish:
    stretches, cursor.stretches = tuple(cursor.stretches), []
    return Finish(Coverage(None, until), complete_after, stretches)
