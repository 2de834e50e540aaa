"""Reads the list of issues: its latest page, and walks through it, oldest update first."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from connectors.batch import BEGINNING, Batch
from connectors.github.errors import Unavailable
from connectors.github.issue_audit import Audit, ListIsBehind
from connectors.github.issue_cursor import END, IssueCursor, Mark, Walk
from connectors.github.issue_pages import latest_page, linked_page, page_from, read_issues, update_times
from connectors.github.paging import has_cursor
from connectors.github.passes import OVERLAP, SECOND, Context, reach
from connectors.github.session import Page
from connectors.records import Issue

# With fewer rows, one step that spans half of the page is nothing unusual.
_FEWEST_ROWS_FOR_A_LEAP = 10


class IssueList:
    def __init__(self, context: Context, cursor: IssueCursor, audit: Audit) -> None:
        self._context = context
        self._cursor = cursor
        self._audit = audit
        self.as_of = BEGINNING
        """When the newest end of the list was last read."""

    def read_latest(self) -> Iterator[Batch]:
        """Reads the issues that were updated last, and walks to them if they don't reach what is known."""
        if batch := self._take_latest():
            yield batch
            del batch
            yield from self.walk()

    def _take_latest(self) -> Batch | None:
        cursor, page = self._cursor, self._latest_page()
        self.as_of = page.as_of
        if page.data is None:
            return None
        stored = self._context.stored.issues_numbered([item["number"] for item in page.data])
        issues, times = read_issues(self._context, page, self._settled(stored)), update_times(page)
        self._audit.check_first_list(issues, is_whole=not page.next)
        cursor.etag = page.etag
        cursor.newest = max(times, default=BEGINNING)
        if page.next or cursor.known_until:
            start = self._move_up(page, times)
        else:
            start, cursor.marks = BEGINNING, []
        self._audit.expect(start, END, [issue.number for issue in issues])
        # Issues and pull requests are numbered together, and the newest are among those updated last.
        highest = max((issue.number for issue in issues), default=None)
        return cursor.batch(self._audit.accept(issues, stored), expected=highest)

    def check(self, mark: Mark) -> Iterator[Batch]:
        """Reads the stretch of a mark, unless its page is known and unchanged."""
        context, page = self._context, None
        if mark.is_read:
            page = (
                linked_page(context, mark.link, mark.etag)
                if mark.link
                else page_from(context, mark.since, mark.etag)
            )
            if page and page.data is None:
                return
        self._cursor.walk = walk = Walk(since=mark.since, to_the_end=False)
        if page and not mark.link:
            yield self._take(walk, page)
        del page
        yield from self.walk()

    def walk(self) -> Iterator[Batch]:
        """An issue that is edited meanwhile moves to the end of the list, where the pass meets it."""
        started_again_at: set[datetime] = set()
        while walk := self._cursor.walk:
            # A whole fleet's passes may wait here for their next turn, so none keeps its page.
            yield self._take(walk, self._next_page(walk, started_again_at))

    def _next_page(self, walk: Walk, started_again_at: set[datetime]) -> Page:
        if walk.link:
            if page := linked_page(self._context, walk.link):
                return page
            if walk.since in started_again_at:
                raise Unavailable("GitHub refuses its own links to the next page of issues.")
            started_again_at.add(walk.since)
        walk.link, walk.seen = None, set()
        return page_from(self._context, walk.since)

    def _latest_page(self) -> Page:
        context = self._context
        page = latest_page(context, self._cursor.etag)
        if context.coverage or page.data is None or page.next:
            return page
        if len(page.data) >= max((item["number"] for item in page.data), default=1):
            return page
        # Nothing stored can bear out a first list that is empty, or that has gaps in its numbers.
        again = latest_page(context, page.etag)
        return again if again.data and len(again.data) > len(page.data) else page

    def _settled(self, stored: dict[int, Issue]) -> dict[int, Issue]:
        """Those that the last latest page held too, long enough after their last update."""
        cursor = self._cursor
        if not (cursor.etag and cursor.known_until):
            return {}
        return {
            number: issue
            for number, issue in stored.items()
            if cursor.oldest < (issue.updated_at or BEGINNING) < cursor.known_until
        }

    def _move_up(self, page: Page, times: list[datetime]) -> datetime:
        """Notes the latest page of a long list. Returns the time from which it should hold every update."""
        cursor, known_until = self._cursor, self._cursor.known_until or BEGINNING
        if cursor.marks:
            # The last page can stay the same while issues come, or come and go, after it.
            cursor.marks[-1].etag = None
        if not times:
            start, cursor.oldest, cursor.known_until = cursor.oldest, BEGINNING, known_until
            cursor.walk = Walk(since=known_until, to_the_end=True) if page.next else None
            return END if page.next else start
        cursor.oldest = reach(times)
        if cursor.oldest >= page.date - SECOND:
            # The page is from this second, so another edit in it might not show on the page.
            cursor.etag = None
        newest = max((time for time in times if time <= page.date), default=page.date)
        cursor.known_until = max(known_until, newest - OVERLAP)
        if cursor.oldest >= known_until:
            cursor.walk = Walk(since=known_until, to_the_end=True)
        return cursor.oldest + SECOND

    def _take(self, walk: Walk, page: Page) -> Batch:
        cursor, issues, times = self._cursor, read_issues(self._context, page), update_times(page)
        last = max(times, default=BEGINNING)
        if not page.next and last < cursor.oldest and walk.since <= cursor.oldest:
            cursor.abandon_walk(walk)
            raise ListIsBehind
        if last > cursor.newest:
            cursor.newest, cursor.etag = last, None
        cursor.mark_page(walk, page.etag, page.is_short, min(times, default=BEGINNING))
        walk.seen |= {issue.number for issue in issues}
        reached = _time_to_go_on_from(times, page.next, cursor.oldest) if page.next else END
        if reached <= walk.since:
            walk.link = page.next
        else:
            end = cursor.end_stretch(walk.since, reached)
            self._audit.expect(walk.since, end, walk.seen)
            cursor.walk = Walk(since=end, to_the_end=True) if walk.to_the_end and page.next else None
            if walk.to_the_end and not page.next:
                self.as_of = page.as_of
        return cursor.batch(self._audit.accept(issues))


def _time_to_go_on_from(times: list[datetime], link: str, recent: datetime) -> datetime:
    """The update time up to which a page can be trusted; `BEGINNING` to follow its link instead.

    Times are preferred, since numbered pages shift under edits and links may expire. But a row can show
    a later time than its place stands for, as when it was edited just now, and to go on from there would
    skip all in between. So a page is trusted only up to a step back, a leap, or a `recent` time.
    """
    if not times or any(later < earlier for earlier, later in pairwise(times)):
        return BEGINNING
    leap = (times[-1] - times[0]) / 2 if len(times) >= _FEWEST_ROWS_FOR_A_LEAP else timedelta.max
    for earlier, later in pairwise(times):
        if later - earlier > max(leap, SECOND) or earlier < recent <= later:
            return BEGINNING if has_cursor(link) else earlier
    return times[-1]
