"""The commits of the default branch.

Dates cannot say what is new, since an old commit may be merged today. So a pass compares the
branch's head with the one stored, and reads the whole branch where the new does not contain the old.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Literal
from urllib.parse import quote

from connectors.batch import BEGINNING, Batch, Coverage, Finish
from connectors.github.clocks import Backoff
from connectors.github.commit_queries import (
    LEFT_OUT,
    CommitPage,
    HeadGone,
    history_page,
    read_rest_commit,
    with_lines,
)
from connectors.github.errors import Refused, TimedOut, Unavailable
from connectors.github.paging import PAGE_SIZE, rows_in_list
from connectors.github.passes import Context, Cursor, CursorPart
from connectors.records import Commit

_LONGEST_COMPARING = timedelta(hours=6)
# GitHub's comparisons list no more.
_MOST_COMPARED = 10_000
_COUNTING_BACKOFF = Backoff(timedelta(minutes=1), timedelta(hours=1))


class _Walk(CursorPart):
    head: str
    seen_at: datetime
    way: Literal["compare", "graphql", "rest"]
    next: str | None = None
    compared: int = 0
    lacks_root: bool = False
    """A walk of the whole branch that has yet to meet a first commit."""


class _Cursor(Cursor):
    etag: str | None = None
    head: str | None = None
    walk: _Walk | None = None
    counted_up_to: str | None = None
    """Stored commits with a greater SHA than this may lack line counts. None: none do."""
    failed_counts: int = 0
    count_size: int = PAGE_SIZE
    count_at: datetime = BEGINNING
    empty_etag: str | None = None
    """Of the repository's details when it had no commits."""


def sync(context: Context) -> Iterator[Batch]:
    cursor = _Cursor.load(context.cursor, f"{context.repository.name} commits")
    if cursor is None:
        cursor = _Cursor()
        yield cursor.batch(starts_over=True)
    is_resumed = cursor.walk is not None
    if not is_resumed:
        if context.reconcile:
            cursor.etag, cursor.empty_etag, cursor.counted_up_to = None, None, ""
        if cursor.head:
            yield from _count_missing_lines(context, cursor, context.session.now())
        asked_at = context.session.now()
        head = _read_head(context, cursor) if cursor.head else _read_first_head(context, cursor)
        if head is None and cursor.head:
            # One reply is too little to drop a history on.
            head = _read_head(context, cursor)
        now = min(asked_at, context.session.now())
        if head is None:
            empty = _Cursor(empty_etag=cursor.empty_etag)
            yield empty.batch(finish=Finish(Coverage(None, now), replaces_all=True), starts_over=True)
            return
        if head == cursor.head:
            yield cursor.batch(finish=Finish(Coverage(None, now)))
            return
        way = "compare" if cursor.head else _whole_branch_way(context)
        cursor.walk = _Walk(head=head, seen_at=now, way=way, lacks_root=way != "compare")
    while cursor.walk:
        try:
            yield _walk_on(context, cursor, cursor.walk)
        except HeadGone:
            # Starting over also drops the line counts that this pass had filled in.
            cursor.walk, cursor.etag, cursor.counted_up_to = None, None, ""
            yield cursor.batch(starts_over=True)
            if not is_resumed:
                raise Unavailable("The default branch changed while it was being read.") from None


def _read_first_head(context: Context, cursor: _Cursor) -> str | None:
    """To be told that a repository is empty costs quota. Its details are free until a push changes them."""
    if not context.session.signed_in:
        return _read_head(context, cursor)
    if cursor.empty_etag is None and (head := _read_head(context, cursor)):
        return head
    details = context.session.get(context.url(""), dict, cursor.empty_etag)
    head = None if details.data is None else _read_head(context, cursor)
    cursor.empty_etag = None if head else details.etag
    return head


def _read_head(context: Context, cursor: _Cursor) -> str | None:
    """None for an empty repository."""

    def read(branch: str) -> str | None:
        page = context.session.get(context.url(f"/git/ref/heads/{quote(branch)}"), dict, cursor.etag)
        cursor.etag = page.etag
        return cursor.head if page.data is None else page.data["object"]["sha"]

    try:
        return read(context.repository.default_branch)
    except Refused as refusal:
        if refusal.status == 409:
            return None
        if refusal.status != 404:
            raise
    # The branch may have been renamed since the repository was last looked up.
    return read(context.session.get(context.url(""), dict).data["default_branch"])


def _whole_branch_way(context: Context) -> Literal["graphql", "rest"]:
    return "graphql" if context.session.signed_in else "rest"


def _walk_on(context: Context, cursor: _Cursor, walk: _Walk) -> Batch:
    if walk.way == "compare":
        page = _compare(context, cursor, walk)
    elif walk.way == "graphql":
        page = _list_with_graphql(context, walk)
    else:
        page = _list_with_rest(context, walk)
    if page is None:
        way = _whole_branch_way(context) if walk.way == "compare" else "rest"
        cursor.walk = _Walk(head=walk.head, seen_at=walk.seen_at, way=way, lacks_root=True)
        return cursor.batch(starts_over=True)

    walk.next, walk.lacks_root = page.next, walk.lacks_root and not page.has_root
    if any(commit.lines_changed is None for commit in page.commits):
        cursor.counted_up_to = ""
    if walk.next:
        return cursor.batch(page.commits, expected=page.expected)
    if walk.lacks_root:
        raise Unavailable(LEFT_OUT)
    cursor.head, cursor.walk = walk.head, None
    return cursor.batch(page.commits, Finish(Coverage(None, walk.seen_at), walk.way != "compare"))


# Each of the three ways reads the walk's next page, or gives None where it is no way to go.


def _compare(context: Context, cursor: _Cursor, walk: _Walk) -> CommitPage | None:
    url = walk.next or context.list_url(f"/compare/{cursor.head}...{walk.head}")
    try:
        page = context.page(url, rows_in="commits")
    except Refused as refusal:
        if refusal.status in (404, 422):
            return None
        raise
    except Unavailable as error:
        # A comparison can be too large for GitHub, however often it is asked.
        waited = context.session.now() - context.coverage.until if context.coverage else timedelta()
        if isinstance(error, TimedOut) or waited > _LONGEST_COMPARING:
            return None
        raise
    if page.data["status"] == "behind":
        # Either the branch was rewound, or the reply that named its head was stale.
        cursor.etag = None
        if _read_head(context, cursor) != walk.head:
            raise HeadGone
    walk.compared += len(page.data["commits"])
    total = max(page.data["total_commits"], page.data.get("ahead_by", 0))
    if page.data["status"] != "ahead" or total > _MOST_COMPARED or (not page.next and walk.compared < total):
        return None
    commits = [read_rest_commit(context, item) for item in page.data["commits"]]
    counted = _try_to_count(context, commits)
    if counted is None and context.session.signed_in:
        cursor.count_size = max(len(commits) // 2, 1)
    return CommitPage(counted or commits, page.next, has_root=False)


def _list_with_graphql(context: Context, walk: _Walk) -> CommitPage | None:
    if not context.session.signed_in:
        return None
    try:
        return history_page(context, walk.head, walk.next)
    except Refused:
        return None
    except (Unavailable, HeadGone):
        if walk.next:
            raise
        return None


def _list_with_rest(context: Context, walk: _Walk) -> CommitPage:
    try:
        page = context.page(walk.next or context.list_url("/commits", sha=walk.head))
    except Refused as refusal:
        if refusal.status in (404, 409, 422):
            raise HeadGone from None
        raise
    if page.is_short:
        raise Unavailable(LEFT_OUT)
    commits = [read_rest_commit(context, item) for item in page.data]
    has_root = any(not item["parents"] for item in page.data)
    return CommitPage(commits, page.next, has_root, rows_in_list(page))


def _count_missing_lines(context: Context, cursor: _Cursor, now: datetime) -> Iterator[Batch]:
    """For commits that were read without a token, or while GraphQL was failing.

    After a failure it asks later and for fewer, which in the end singles out a commit too large to count.
    """
    is_waiting = now < cursor.count_at <= now + _COUNTING_BACKOFF.longest
    if cursor.counted_up_to is None or not context.session.signed_in or is_waiting:
        return
    missing = [
        commit for commit in context.stored.commits_without_lines() if commit.sha > cursor.counted_up_to
    ]
    missing.sort(key=lambda commit: commit.sha)
    while missing:
        asked, missing = missing[: cursor.count_size], missing[cursor.count_size :]
        counted = _try_to_count(context, asked)
        if counted is None:
            if len(asked) == 1:
                cursor.counted_up_to = asked[0].sha
            cursor.count_at = now + _COUNTING_BACKOFF.delay(cursor.failed_counts)
            cursor.failed_counts += 1
            cursor.count_size = max(len(asked) // 2, 1)
            return
        cursor.counted_up_to, cursor.failed_counts = counted[-1].sha, 0
        cursor.count_size = min(2 * cursor.count_size, PAGE_SIZE)
        yield cursor.batch(counted)
    cursor.counted_up_to = None


def _try_to_count(context: Context, commits: list[Commit]) -> list[Commit] | None:
    if not commits or not context.session.signed_in:
        return None
    try:
        return with_lines(context, commits)
    except (Refused, Unavailable):
        return None
