"""One walk back through the list of CI runs, which keeps track of what it could not see.

It reads the unfiltered list for as far as GitHub pages it, some 40,000 runs. Only beyond its end does it
filter by date: filtered lists come from a search index, which can be days behind.
"""

from datetime import datetime

from pydantic import Field

from connectors.batch import BEGINNING
from connectors.github.errors import Refused
from connectors.github.paging import PAGE_SIZE, at_row, first_row
from connectors.github.passes import SECOND, Context, CursorPart, reach
from connectors.github.run_coverage import Stretch
from connectors.github.run_pages import FILTER_CAP, ends_early, list_url, read_run, rows_read, runs_page
from connectors.github.session import Page
from connectors.records import Run

# A page whose count stays lower comes from a server that is behind, and stepping back would never end.
_MOST_STEPS_BACK = 3


class RunWalk(CursorPart):
    started_at: datetime
    goal: datetime
    """It ends once it has reached runs older than this."""
    reached: datetime | None = None
    link: str | None = None
    """The next page. None once it has ended."""
    is_at_end: bool = False
    total: int | None = None
    steps_back: int = 0
    """Since it last got further."""
    window_end: datetime | None = None
    """Of the filter, if it has come to that."""
    holes: list[Stretch] = Field(default_factory=list)
    """Stretches of which the list left runs out."""
    hole_end: datetime | None = None
    """Of a hole that the next good page closes."""
    is_flawed: bool = False
    """A page was wrong, so another walk may see more."""
    recent_pages: int = 0

    def read_on(self, context: Context, url: str) -> list[Run]:
        try:
            page = runs_page(context, url)
        except Refused as refusal:
            if refusal.status != 422 or self.reached is None or not first_row(url):
                raise
            self._open_window(context, self.reached)
            return []
        return self.take(context, url, page)

    def take(self, context: Context, url: str, page: Page) -> list[Run]:
        runs = [read_run(item) for item in page.data["workflow_runs"]]
        times = [run.created_at for run in runs]
        total_before, self.total = self.total, page.data["total_count"]
        deleted = (total_before or 0) - page.data["total_count"] if first_row(url) else 0
        if deleted > 0 and self.steps_back < _MOST_STEPS_BACK:
            # Deletions have shifted the pages, and this one may skip as many runs.
            self.link = at_row(url, max(first_row(url) - deleted, 0))
            self.steps_back += 1
            return runs

        self._note_holes(url, page, times, is_shifted=deleted > 0)
        if times and (self.reached is None or reach(times) < self.reached):
            self.reached, self.steps_back = reach(times), 0
        oldest = min([self.reached or self.started_at, *times])
        if self.reached and self.reached < self.goal and page.next:
            self.link = None
        elif self.window_end and self.reached and rows_read(url, page) >= FILTER_CAP:
            self._open_window(context, self.reached)
        elif not page.next and rows_read(url, page) >= PAGE_SIZE and self._wants_runs_before(context, oldest):
            # It may have ended at a cap, with a count that stops there too. Only asking for older runs tells.
            self.reached = oldest
            self._open_window(context, oldest)
        else:
            self.link, self.is_at_end = page.next, not page.next
            if ends_early(url, page):
                self.hole_end, self.is_flawed = self.hole_end or min(times, default=self.reached), True
        return runs

    def unseen(self) -> list[Stretch]:
        """Once it has ended: the stretches that it says nothing about."""
        behind = [] if self.is_at_end else [(BEGINNING, self.reached or self.started_at)]
        return self.holes + behind + ([(BEGINNING, self.hole_end)] if self.hole_end else [])

    def _wants_runs_before(self, context: Context, oldest: datetime) -> bool:
        """A walk of part of the list trusts the last whole one on where the runs begin."""
        since = context.coverage and context.coverage.since
        return self.goal < oldest and (self.goal == BEGINNING or not since or since < oldest)

    def _note_holes(self, url: str, page: Page, times: list[datetime], is_shifted: bool) -> None:
        opens_window = (
            self.window_end and self.reached and self.window_end > self.reached and not first_row(url)
        )
        # A window begins with runs that were already seen, unless the index is behind.
        may_skip = opens_window or is_shifted
        skips = may_skip and self.reached and max(times, default=BEGINNING) < self.reached
        if page.is_short or skips:
            self.hole_end, self.is_flawed = self.hole_end or self.reached or self.started_at, True
        if self.hole_end and times and not page.is_short:
            self.holes.append((max(times), self.hole_end))
            self.hole_end = None

    def _open_window(self, context: Context, reached: datetime) -> None:
        # A second's overlap, whether or not the filter includes its bound.
        end = reached + SECOND
        if self.window_end:
            if reached >= self.window_end:
                # One second holds more runs than GitHub will list.
                self.holes.append((self.window_end, self.window_end + SECOND))
            end = min(end, self.window_end - SECOND)
        self.window_end, self.total, self.link = end, None, list_url(context, end)
