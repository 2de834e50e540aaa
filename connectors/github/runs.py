"""GitHub Actions runs.

They are listed by creation only, so a pass reads the newest page and walks back as far as it must:
to the last pass, now and then through the 30 days in which a run can be re-run, or to the end.
Unfinished runs behind that are asked for one by one. No run is ever removed: once GitHub has
dropped it, the store is its only record.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta

from pydantic import Field

from connectors.batch import BEGINNING, Batch, Coverage, Finish, Notes
from connectors.github import run_coverage
from connectors.github.errors import Unavailable
from connectors.github.passes import OVERLAP, Context, Cursor, CursorPart, read_time
from connectors.github.run_pages import list_url, one_run, read_run, runs_page, workflow_labels
from connectors.github.run_walk import RunWalk
from connectors.github.session import Page
from connectors.records import Run

_RERUN_WINDOW = timedelta(days=31)
# The re-run window is read again after this long for each page that it took.
_REVISIT_PER_PAGE = timedelta(hours=1)
# A run may wait for weeks for an approval, and some are stuck for ever. Silent ones are asked for rarely.
_SILENT_AFTER = timedelta(days=1)
_ASK_SILENT_EVERY = timedelta(hours=4)
_LONGEST_RUN = timedelta(days=36)
_MOST_ASKED_SINGLY = 10


class _Unfinished(CursorPart):
    created_at: datetime
    updated_at: datetime
    seen_at: datetime
    etag: str | None = None

    @property
    def is_silent(self) -> bool:
        return self.seen_at - self.updated_at >= _SILENT_AFTER


class _Cursor(Cursor):
    VERSION = 2

    etag: str | None = None
    first_page_reaches: datetime = BEGINNING
    known_until: datetime = BEGINNING
    newest: tuple[datetime, int] = (BEGINNING, 0)
    """The creation and the id of the run that led the first page."""
    highest_id: int = 0
    total: int = 0
    unfinished: dict[int, _Unfinished] = Field(default_factory=dict)
    revisited_at: datetime | None = None
    revisit_at: datetime | None = None
    retry_from: datetime | None = None
    """The goal of a flawed walk, which the next pass tries again."""
    walk: RunWalk | None = None


def sync(context: Context) -> Iterator[Batch]:
    cursor = _Cursor.load(context.cursor, f"{context.repository.name} runs") or _Cursor()
    if cursor.walk is None:
        goal, must_walk = _goal(context, cursor)
        page = _first_page(context, cursor, None if must_walk else cursor.etag)
        if page.data is None:
            yield _finish_unchanged(context, cursor, page.as_of)
            return
        cursor.walk = RunWalk(started_at=page.as_of, goal=goal)
        yield _accept(context, cursor, cursor.walk, _begin_walk(context, cursor, cursor.walk, page))
        # The pass may wait long for its next turn, and a page can be megabytes.
        del page
    walk = cursor.walk
    while walk.link:
        yield _accept(context, cursor, walk, walk.read_on(context, walk.link))
    yield _finish_walk(context, cursor, walk)


def _goal(context: Context, cursor: _Cursor) -> tuple[datetime, bool]:
    """How far back to read, and whether to do so even if the newest page is unchanged."""
    if context.reconcile or context.coverage is None:
        return BEGINNING, True
    now, goals = context.session.now(), [cursor.retry_from] if cursor.retry_from else []
    if cursor.revisit_at and cursor.revisit_at <= now:
        goals.append((cursor.revisited_at or now) - _RERUN_WINDOW)
    going = [run.created_at for run in cursor.unfinished.values() if not run.is_silent]
    if sum(created_at <= cursor.first_page_reaches for created_at in going) > _MOST_ASKED_SINGLY:
        goals += going
    return min([cursor.known_until, *goals]), bool(goals)


def _first_page(context: Context, cursor: _Cursor, etag: str | None) -> Page:
    """A page that lacks the newest known run is stale, unless that run is gone."""
    newest_at, newest_id = cursor.newest
    for _ in range(2):
        page = runs_page(context, list_url(context), etag)
        if page.data is None or not newest_id:
            return page
        if any(read_time(item["created_at"]) >= newest_at for item in page.data["workflow_runs"]):
            return page
        if one_run(context, newest_id) is None:
            return page
    raise Unavailable("GitHub's list of runs is behind what it showed before. The stored ones are kept.")


def _begin_walk(context: Context, cursor: _Cursor, walk: RunWalk, page: Page) -> list[Run]:
    items, total = page.data["workflow_runs"], page.data["total_count"]
    new = sum(item["id"] > cursor.highest_id for item in items)
    if total > cursor.total + new and new < len(items):
        # More runs appeared than this page shows, so some are dated earlier.
        walk.goal = min(walk.goal, walk.started_at - _RERUN_WINDOW)
    runs = walk.take(context, list_url(context), page)
    cursor.etag, cursor.total = page.etag, total
    cursor.highest_id = max((run.id for run in runs), default=0)
    cursor.newest = max(((run.created_at, run.id) for run in runs), default=(BEGINNING, 0))
    cursor.known_until = min(cursor.newest[0], page.date) - OVERLAP if runs else BEGINNING
    cursor.first_page_reaches = walk.reached if page.next and walk.reached else BEGINNING
    return runs


def _accept(context: Context, cursor: _Cursor, walk: RunWalk, runs: list[Run]) -> Batch:
    if not (walk.is_at_end and walk.window_end):
        walk.recent_pages += any(run.created_at > walk.started_at - _RERUN_WINDOW for run in runs)
    return cursor.batch(_not_outdated(context, cursor, runs, walk.started_at), expected=cursor.total)


def _not_outdated(context: Context, cursor: _Cursor, runs: list[Run], now: datetime) -> list[Run]:
    """Those that are at least as far on as the stored ones. The unfinished among them are noted."""

    def progress(run: Run) -> tuple[int, bool, datetime]:
        return run.attempt, run.conclusion is not None, run.updated_at

    stored = context.stored.runs_with_ids([run.id for run in runs])
    runs = [run for run in runs if progress(run) >= progress(stored.get(run.id, run))]
    for run in runs:
        before = cursor.unfinished.pop(run.id, None)
        if run.conclusion is None:
            etag = before.etag if before and before.updated_at == run.updated_at else None
            cursor.unfinished[run.id] = _Unfinished(
                created_at=run.created_at, updated_at=run.updated_at, seen_at=now, etag=etag
            )
    return runs


def _follow_unfinished(context: Context, cursor: _Cursor, reached: datetime, now: datetime) -> list[Run]:
    """Asks for those that the pages did not reach. Those that were seen longest ago come first."""
    due = sorted(
        (run.seen_at, run_id)
        for run_id, run in cursor.unfinished.items()
        if run.created_at <= reached and (not run.is_silent or abs(now - run.seen_at) >= _ASK_SILENT_EVERY)
    )
    runs = []
    for _, run_id in due[:_MOST_ASKED_SINGLY]:
        unfinished = cursor.unfinished[run_id]
        if (page := one_run(context, run_id, unfinished.etag)) is None:
            del cursor.unfinished[run_id]
            continue
        unfinished.seen_at, unfinished.etag = now, page.etag
        if page.data is not None:
            runs.append(read_run(page.data))
            unfinished.updated_at = runs[-1].updated_at
    runs = _not_outdated(context, cursor, runs, now)
    cursor.unfinished = {
        run_id: run for run_id, run in cursor.unfinished.items() if now - run.updated_at < _LONGEST_RUN
    }
    return runs


def _finish_unchanged(context: Context, cursor: _Cursor, now: datetime) -> Batch:
    runs = _follow_unfinished(context, cursor, cursor.first_page_reaches, now)
    seen = _since_last_pass(context.coverage, now, run_coverage.USUAL_RETENTION)
    return cursor.batch(runs, Finish(run_coverage.extended(context.coverage, seen, now), notes=context.notes))


def _finish_walk(context: Context, cursor: _Cursor, walk: RunWalk) -> Batch:
    now, listed = walk.started_at, context.stored.runs_of_pass()
    workflows = workflow_labels(context, listed, renews=context.reconcile)
    seen = run_coverage.observed(listed, now)
    if not walk.is_flawed:
        seen += _since_last_pass(context.coverage, now, run_coverage.SHORTEST_RETENTION)
    coverage = run_coverage.extended(context.coverage, run_coverage.without(seen, walk.unseen()), now)
    runs = _follow_unfinished(context, cursor, BEGINNING if walk.is_at_end else walk.reached or now, now)
    _plan_next_walk(cursor, walk)
    return cursor.batch(runs, Finish(coverage, notes=Notes(workflows=workflows)))


def _since_last_pass(
    before: Coverage | None, now: datetime, retention: timedelta
) -> list[run_coverage.Stretch]:
    return [(max(before.until, now - retention), now)] if before else []


def _plan_next_walk(cursor: _Cursor, walk: RunWalk) -> None:
    now, cursor.walk = walk.started_at, None
    cursor.retry_from = walk.goal if walk.is_flawed and cursor.retry_from is None else None
    revisit_at = now + max(walk.recent_pages, 1) * _REVISIT_PER_PAGE
    if walk.is_flawed:
        cursor.revisit_at = revisit_at
    elif walk.is_at_end or (walk.reached and walk.reached < now - _RERUN_WINDOW):
        # Where the newest page covers the whole window, its ETag shows every re-run.
        cursor.revisited_at, cursor.revisit_at = now, revisit_at if walk.recent_pages > 1 else None
    elif cursor.revisit_at is None:
        cursor.revisit_at = revisit_at
