"""GitHub Actions runs.

They are listed by creation only, so a pass reads the newest page and walks back as far as it must:
to the last pass, now and then through the 30 days in which a run can be re-run, or to the end.
Unfinished runs behind that are asked for one by one. Runs past GitHub's retention stay in the store.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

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
from connectors.records import Run

_FILTER_CAP = 1000
_OVERLAP = timedelta(minutes=1)
_SECOND = timedelta(seconds=1)
_RERUN_WINDOW = timedelta(days=31)
# The re-run window is read again after this long for each page that it took.
_REVISIT_PER_PAGE = timedelta(hours=1)
_SHORTEST_RETENTION = timedelta(days=1)
# A run may wait for weeks for an approval, and some are stuck for ever. Silent ones are asked for rarely.
_SILENT_AFTER = timedelta(days=1)
_ASK_SILENT_EVERY = timedelta(hours=4)
_LONGEST_RUN = timedelta(days=36)
_MOST_ASKED_SINGLY = 10


class _Unfinished(Cursor):
    created_at: datetime
    updated_at: datetime
    seen_at: datetime
    etag: str | None = None

    @property
    def is_silent(self) -> bool:
        return self.seen_at - self.updated_at >= _SILENT_AFTER


class _Walk(Cursor):
    started_at: datetime
    goal: datetime
    """It ends at the first run older than this."""
    reached: datetime | None = None
    """The oldest run that it has seen."""
    retained_from: datetime | None = None
    """The earliest start of a finished run that it has seen. Retention has spared all later ones."""
    has_more: bool = True
    is_at_end: bool = False
    window_end: datetime | None = None
    window_size: int | None = None
    window_read: int = 0
    link: str | None = None
    recent_pages: int = 0


class _Cursor(Cursor):
    etag: str | None = None
    first_page_reaches: datetime = BEGINNING
    known_until: datetime | None = None
    unfinished: dict[int, _Unfinished] = {}  # noqa: RUF012 (pydantic copies it)
    revisited_at: datetime | None = None
    revisit_at: datetime | None = None
    newest_id: int = 0
    total: int = 0
    cut_short: list[datetime] = []  # noqa: RUF012
    """Seconds that hold more runs than GitHub will list."""
    walk: _Walk | None = None


def sync(context: Context) -> Iterator[Batch]:
    cursor = _Cursor.load(context.cursor)
    runs: list[Run] = []
    if cursor.walk is None:
        cursor.walk = _Walk(started_at=context.session.now(), goal=BEGINNING)
        runs = _read_newest(context, cursor, cursor.walk)
    walk = cursor.walk
    while walk.has_more:
        yield cursor.batch(runs)
        runs = _walk_on(context, cursor, walk)

    if not walk.is_at_end:
        due = _due_behind(cursor, walk.reached or cursor.first_page_reaches, walk.started_at)
        for run_id in due[:_MOST_ASKED_SINGLY]:
            runs += _ask_for_one(context, cursor, run_id)
    cursor.unfinished = {
        run_id: run
        for run_id, run in cursor.unfinished.items()
        if walk.started_at - run.updated_at < _LONGEST_RUN
    }
    finish = _finish(context, cursor, walk)
    yield cursor.batch(runs, finish)


def _read_newest(context: Context, cursor: _Cursor, walk: _Walk) -> list[Run]:
    now = walk.started_at
    walk.goal, must_walk = _goal(context, cursor, now)
    page = context.session.get(_list_url(context), dict, None if must_walk else cursor.etag)
    if page.data is None:
        walk.has_more = False
        return []

    runs = _take(cursor, walk, page)
    new = sum(run.id > cursor.newest_id for run in runs)
    if page.data["total_count"] > cursor.total + new and new < len(runs):
        # More runs appeared than this page shows, so some are dated earlier.
        walk.goal = min(walk.goal, now - _RERUN_WINDOW)
    cursor.etag, cursor.total = page.etag, page.data["total_count"]
    cursor.newest_id = max((run.id for run in runs), default=0)
    cursor.known_until = min(max(run.created_at for run in runs), page.date) - _OVERLAP if runs else None
    cursor.first_page_reaches = walk.reached if page.next and walk.reached else BEGINNING
    walk.is_at_end = not page.next
    walk.has_more = not walk.is_at_end and not _has_arrived(walk)
    return runs


def _goal(context: Context, cursor: _Cursor, now: datetime) -> tuple[datetime, bool]:
    """How far back to read, and whether to do so even if the newest page is unchanged."""
    if context.reconcile or context.coverage is None:
        return BEGINNING, True
    goal = cursor.known_until or BEGINNING
    if cursor.revisit_at and cursor.revisited_at and cursor.revisit_at <= now:
        return min(goal, cursor.revisited_at - _RERUN_WINDOW), True
    going = [run.created_at for run in cursor.unfinished.values() if not run.is_silent]
    if sum(created_at <= cursor.first_page_reaches for created_at in going) > _MOST_ASKED_SINGLY:
        return min(goal, *going), True
    return goal, False


def _walk_on(context: Context, cursor: _Cursor, walk: _Walk) -> list[Run]:
    """A filtered list stops at 1,000 runs, so the walk opens a new window wherever one ends."""
    if walk.link is None:
        walk.window_end, walk.window_size, walk.window_read = walk.reached, None, 0
    assert walk.window_end is not None
    url = walk.link or _list_url(context, created=f"<={write_time(walk.window_end)}")
    page = context.session.get(url, dict)
    size = page.data["total_count"]
    if walk.window_size is not None and size < walk.window_size:
        # A deletion has shifted the pages, and this one may skip a run.
        walk.link = None
        return []

    runs = _take(cursor, walk, page)
    walk.window_size, walk.window_read = size, walk.window_read + len(runs)
    is_capped = walk.window_read >= _FILTER_CAP
    walk.link = None if is_capped else page.next
    walk.is_at_end = not is_capped and not page.next
    if is_capped and walk.reached == walk.window_end:
        cursor.cut_short.append(walk.window_end)
        walk.reached = walk.window_end - _SECOND
    walk.has_more = not walk.is_at_end and not _has_arrived(walk)
    return runs


def _take(cursor: _Cursor, walk: _Walk, page: Page) -> list[Run]:
    runs = [_read_run(item) for item in page.data["workflow_runs"]]
    for run in runs:
        walk.reached = min(walk.reached or run.created_at, run.created_at)
        _note(cursor, run, walk.started_at)
        if run.conclusion is not None:
            walk.retained_from = min(walk.retained_from or run.started_at, run.started_at)
    walk.recent_pages += any(run.created_at > walk.started_at - _RERUN_WINDOW for run in runs)
    return runs


def _has_arrived(walk: _Walk) -> bool:
    return walk.reached is None or walk.reached < walk.goal


def _note(cursor: _Cursor, run: Run, now: datetime) -> None:
    before = cursor.unfinished.pop(run.id, None)
    if run.conclusion is None:
        etag = before.etag if before and before.updated_at == run.updated_at else None
        cursor.unfinished[run.id] = _Unfinished(
            created_at=run.created_at, updated_at=run.updated_at, seen_at=now, etag=etag
        )


def _due_behind(cursor: _Cursor, reached: datetime, now: datetime) -> list[int]:
    """Those that were seen longest ago come first."""
    due = [
        (run.seen_at, run_id)
        for run_id, run in cursor.unfinished.items()
        if run.created_at <= reached and (not run.is_silent or now - run.seen_at >= _ASK_SILENT_EVERY)
    ]
    return [run_id for _, run_id in sorted(due)]


def _ask_for_one(context: Context, cursor: _Cursor, run_id: int) -> list[Run]:
    unfinished = cursor.unfinished[run_id]
    try:
        page = context.session.get(context.url(f"/actions/runs/{run_id}"), dict, unfinished.etag)
    except Refused as refusal:
        if refusal.status != 404:
            raise
        del cursor.unfinished[run_id]
        return []
    unfinished.seen_at, unfinished.etag = context.session.now(), page.etag
    if page.data is None:
        return []
    run = _read_run(page.data)
    unfinished.updated_at = run.updated_at
    _note(cursor, run, unfinished.seen_at)
    return [run]


def _finish(context: Context, cursor: _Cursor, walk: _Walk) -> Finish:
    now = walk.started_at
    if walk.is_at_end or (walk.reached and walk.reached < now - _RERUN_WINDOW):
        # Where the newest page covers the whole window, its ETag shows every re-run.
        needs_revisits = walk.recent_pages > 1
        cursor.revisited_at = now
        cursor.revisit_at = now + walk.recent_pages * _REVISIT_PER_PAGE if needs_revisits else None
    elif walk.reached and cursor.revisit_at is None:
        cursor.revisit_at = now + _REVISIT_PER_PAGE
    coverage = _coverage(context.coverage or Coverage(now, now), cursor, walk)
    cursor.walk, cursor.cut_short = None, []
    if walk.reached is None or walk.retained_from is None:
        return Finish(coverage)
    return Finish(coverage, complete_after=max(walk.reached, walk.retained_from))


def _coverage(before: Coverage, cursor: _Cursor, walk: _Walk) -> Coverage:
    now = walk.started_at
    oldest_listed = walk.reached or now
    gaps = {*before.gaps, *((second, second + _SECOND) for second in cursor.cut_short)}
    lost_until = min(oldest_listed, now - _SHORTEST_RETENTION)
    if walk.is_at_end and before.until < lost_until:
        gaps.add((before.until, lost_until))
    return Coverage(min(before.since or now, oldest_listed), now, tuple(sorted(gaps)))


def _list_url(context: Context, created: str | None = None) -> str:
    return context.url("/actions/runs", per_page=PAGE_SIZE, exclude_pull_requests="true", created=created)


def _read_run(item: dict[str, Any]) -> Run:
    created_at = read_time(item["created_at"])
    is_finished = item.get("status") in ("completed", None)
    return Run(
        id=item["id"],
        workflow=read_text(item.get("name") or item.get("path") or item.get("workflow_id")),
        event=read_text(item.get("event")),
        branch=read_text(item.get("head_branch")) or None,
        conclusion=item.get("conclusion") if is_finished else None,
        attempt=item.get("run_attempt") or 1,
        created_at=created_at,
        started_at=read_optional_time(item.get("run_started_at")) or created_at,
        updated_at=read_optional_time(item.get("updated_at")) or created_at,
        workflow_id=item.get("workflow_id"),
    )
