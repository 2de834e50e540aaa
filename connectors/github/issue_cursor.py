"""Where the sync of a repository's issues has got to, and the marks that it leaves on the list."""

from bisect import bisect_right, insort
from collections.abc import Iterable
from datetime import UTC, datetime
from operator import attrgetter

from pydantic import Field

from connectors.batch import BEGINNING, Notes
from connectors.github.passes import Cursor, CursorPart
from connectors.records import ISSUE_FORMAT

END = datetime(9999, 1, 1, tzinfo=UTC)
_SHORT = -1
_since = attrgetter("since")


class Mark(CursorPart):
    """A page. With any others of the same `since`, it covers the stretch of time up to the next mark."""

    since: datetime
    link: str | None = None
    """Only where the page before gave no time to go on from."""
    earliest: datetime | None = None
    """The oldest update on a linked page that came whole."""
    etag: str | None = None
    is_read: bool = True
    checked: int = 0
    """The number of the pass that last looked at it, or `_SHORT`."""


class Walk(CursorPart):
    since: datetime
    to_the_end: bool
    """Otherwise it reads one stretch."""
    link: str | None = None
    seen: set[int] = Field(default_factory=set)
    """The issues on the stretch's pages so far."""


class IssueCursor(Cursor):
    VERSION = 3

    has_issues: bool
    etag: str | None = None
    """Of the latest page."""
    known_until: datetime | None = None
    """Every update up to here is stored, once the walk has ended. None while one page holds all."""
    oldest: datetime = BEGINNING
    """The latest page holds every update from here on."""
    newest: datetime = BEGINNING
    """The last update that any page has shown."""
    marks: list[Mark] = Field(default_factory=list)
    passes: int = 0
    walk: Walk | None = None
    suspects: set[int] = Field(default_factory=set)
    """Stored issues that a page lacked, or showed in an older state. Each is asked for by itself."""
    unlisted: set[int] = Field(default_factory=set)
    """Suspects that turned out to exist, and that no page has shown since."""
    pulls_checked_at: datetime | None = None
    hides_pulls: bool = False

    # These three last until no mark is unread.
    issue_format: int = ISSUE_FORMAT
    lacks_pulls: bool = False
    renamed_labels: set[str] = Field(default_factory=set)

    def notes(self) -> Notes:
        """What a history must be told, if it is published now."""
        if self.next_unread() is None:
            self.issue_format, self.lacks_pulls, self.renamed_labels = ISSUE_FORMAT, False, set()
        return Notes(
            has_details=self.issue_format > 1,
            issue_format=self.issue_format,
            renamed_labels=tuple(sorted(self.renamed_labels)),
            sees_pull_requests=not (self.hides_pulls or self.lacks_pulls),
        )

    def choose_marks(self, count: int) -> list[Mark]:
        """Those that have waited longest for a check, and all whose pages were short."""
        self.passes += 1
        # A page that lies within the latest one changes with every new issue, and holds no news.
        marks = self._marks_behind_latest_page()
        behind = (one for one in marks if one.earliest is None or one.earliest <= self.oldest)
        waiting = sorted(behind, key=attrgetter("checked"))
        chosen = waiting[: max(count, sum(mark.checked == _SHORT for mark in waiting))]
        for mark in chosen:
            mark.checked = self.passes
        return chosen

    def next_unread(self) -> Mark | None:
        return next((mark for mark in self._marks_behind_latest_page() if not mark.is_read), None)

    def read_all_again(self) -> None:
        self.etag, self.marks = None, [Mark(since=BEGINNING, is_read=False)]
        if self.walk:
            # Else its stretch would count as read, with no mark for the pages that it has behind it.
            self.walk.link = None

    def read_again(self, updates: Iterable[datetime]) -> None:
        """Has the pages that hold updates of these times read again."""
        self.etag = None
        for update in updates:
            if place := bisect_right(self.marks, update, key=_since):
                self.marks[place - 1].is_read = False

    def mark_page(self, walk: Walk, etag: str | None, is_short: bool, earliest: datetime) -> None:
        if walk.link is None:
            self.marks = [mark for mark in self.marks if mark.since != walk.since]
        mark = Mark(since=walk.since, link=walk.link, etag=etag, checked=_SHORT if is_short else self.passes)
        mark.earliest = earliest if walk.link and not is_short else None
        insort(self.marks, mark, key=_since)

    def end_stretch(self, start: datetime, reached: datetime) -> datetime:
        """Where it ends: at a mark if it can, so that later marks keep their addresses and their ETags."""
        passed = [mark.since for mark in self.marks if start < mark.since <= reached]
        end = max(passed) if passed and reached != END else reached
        self.marks = [mark for mark in self.marks if not start < mark.since < end]
        if not passed and end != END:
            insort(self.marks, Mark(since=end, is_read=False), key=_since)
        return end

    def abandon_walk(self, walk: Walk) -> None:
        """Leaves what it has not read to a later walk."""
        self.walk = None
        self.read_again([walk.since])
        if walk.to_the_end:
            self.known_until = walk.since

    def _marks_behind_latest_page(self) -> list[Mark]:
        return [mark for mark in self.marks if self.known_until and mark.since <= self.oldest]
