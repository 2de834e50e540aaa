"""Issues and pull requests.

A pass starts with the 100 that were updated last. That address never changes, so its ETag makes an
idle poll free. Where those do not reach back to the last pass, the rest is walked, oldest update first.

A deletion, a transfer or a renamed label updates no issue, but it does change the page that held it.
So a walk leaves a mark with the ETag of each page, and later passes check the marks in turn. To read
a part of the history again, its marks are set unread. That work comes after the new issues, and can wait.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from connectors.batch import Batch, Coverage, Finish
from connectors.github.errors import RateLimited, Unavailable
from connectors.github.issue_audit import Audit, ListIsBehind
from connectors.github.issue_cursor import IssueCursor, Mark
from connectors.github.issue_list import IssueList
from connectors.github.passes import OVERLAP, Context

_MOST_ROUNDS = 3


def sync(context: Context) -> Iterator[Batch]:
    cursor = IssueCursor.load(context.cursor, f"{context.repository.name} issues")
    # Turning the tracker on or off shows or hides every issue without updating any.
    if cursor is None or cursor.has_issues != context.repository.has_issues:
        cursor = _fresh_cursor(context, trusts_store=cursor is None)
        yield cursor.batch(starts_over=True)
    if context.reconcile:
        cursor.read_all_again()
        cursor.pulls_checked_at, cursor.unlisted = None, set()
    yield from _Pass(context, cursor).run()


def _fresh_cursor(context: Context, trusts_store: bool) -> IssueCursor:
    """Where a history is stored, new issues are added to it at once, and it is read again behind them."""
    cursor = IssueCursor(
        has_issues=context.repository.has_issues,
        issue_format=context.notes.issue_format,
        lacks_pulls=not context.notes.sees_pull_requests,
        renamed_labels=set(context.notes.renamed_labels),
    )
    if trusts_store and context.coverage and (last_update := context.stored.last_issue_update()):
        cursor.known_until = min(context.coverage.until, last_update) - OVERLAP
        cursor.read_all_again()
    return cursor


class _Pass:
    def __init__(self, context: Context, cursor: IssueCursor) -> None:
        self._cursor = cursor
        self._interval = context.interval
        self._clock = context.session.client.clocks.steady
        self._audit = Audit(context, cursor)
        self._list = IssueList(context, cursor, self._audit)
        self._spare_list = IssueList(replace(context, session=context.spare_session), cursor, self._audit)
        # Chosen now, so that the choice is stored even if none of them has changed.
        self._chosen = cursor.choose_marks(context.spare_checks)
        self._published_at = self._clock()
        self._published_renames: set[str] = set()

    def run(self) -> Iterator[Batch]:
        """Goes round again where the last reading found the list wrong."""
        cursor = self._cursor
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            unlisted = set(cursor.unlisted)
            try:
                yield from self._catch_up()
                yield from self._look_back()
            except ListIsBehind:
                yield cursor.batch()
                if not rounds_left:
                    raise Unavailable(
                        "GitHub's list of issues is behind what it showed before. The stored ones are kept."
                    ) from None
            else:
                if cursor.unlisted <= unlisted:
                    return

    def _catch_up(self) -> Iterator[Batch]:
        """Reads all that is new, and publishes the history."""
        cursor, audit = self._cursor, self._audit
        yield from self._list.walk()
        yield from self._list.read_latest()
        audit.check_labels()
        audit.check_pulls()
        with suppress(RateLimited):
            yield from audit.settle_suspects()
        finish = Finish(Coverage(None, self._list.as_of), notes=cursor.notes())
        self._published_at, self._published_renames = self._clock(), set(cursor.renamed_labels)
        yield cursor.batch(finish=finish)

    def _look_back(self) -> Iterator[Batch]:
        """Checks old pages for as long as there is quota to spare, and keeps new issues coming meanwhile."""
        cursor, has_read = self._cursor, False
        with suppress(RateLimited):
            while mark := self._next_mark():
                for batch in self._spare_list.check(mark):
                    has_read = True
                    yield batch
                is_due = self._clock() - self._published_at >= self._interval
                if is_due or cursor.renamed_labels != self._published_renames:
                    yield from self._catch_up()
        if has_read:
            yield from self._catch_up()

    def _next_mark(self) -> Mark | None:
        while self._chosen:
            if (mark := self._chosen.pop(0)) in self._cursor.marks:
                return mark
        return self._cursor.next_unread()
