"""Holds each page of issues against the store, to find what no page says outright.

That is: issues that are gone, lists that are wrong, labels that were renamed, and hidden pull requests.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice

from connectors.batch import BEGINNING, Batch
from connectors.github.errors import Refused, Unavailable
from connectors.github.issue_cursor import IssueCursor
from connectors.github.issue_pages import one_issue
from connectors.github.passes import OVERLAP, Context, read_text, read_time
from connectors.records import Issue

_MOST_SUSPECTS_AT_ONCE = 200
# Deleted issues and discussions leave gaps too, so one number would tell too little.
_GAPS_ASKED_FOR = 3
# While they are hidden. In a repository that has none, no page would show that the permission has come.
_ASK_FOR_PULLS_EVERY = timedelta(hours=1)


class ListIsBehind(Exception):
    """GitHub's list lacks updates that GitHub is known to have."""


class Audit:
    def __init__(self, context: Context, cursor: IssueCursor) -> None:
        self._context = context
        self._stored = context.stored
        self._cursor = cursor
        self._labels_given: set[str] = set()

    def accept(self, issues: list[Issue], stored: Mapping[int, Issue] | None = None) -> list[Issue]:
        """Those issues of a page that are to be stored: none that is older than the stored one."""
        cursor, numbers = self._cursor, {issue.number for issue in issues}
        stored = stored or self._stored.issues_numbered(numbers)
        # The progress of a long rereading is told by the records that it stores.
        is_rereading = cursor.next_unread() is not None
        accepted: list[Issue] = []
        lost_names: set[str] = set()
        for issue in issues:
            before = stored.get(issue.number)
            if before and _updated(before) > _updated(issue):
                cursor.suspects.add(issue.number)
                continue
            if issue != before or is_rereading:
                accepted.append(issue)
            cursor.suspects.discard(issue.number)
            cursor.unlisted.discard(issue.number)
            self._labels_given |= set(issue.labels).difference(before.labels if before else ())
            if before and before.updated_at == issue.updated_at:
                # Taking a label off an issue updates it. Renaming the label does not.
                lost_names |= _names(before) - _names(issue)
        self._note_renames(lost_names, but_for=numbers)
        if any(issue.is_pull_request for issue in issues):
            self._note_pulls(are_hidden=False)
        return accepted

    def expect(self, start: datetime, end: datetime, listed: Collection[int]) -> None:
        """Suspects the stored issues that were last updated in a stretch, and that its pages lack."""
        self._cursor.suspects |= self._stored.issues_updated(start, end).difference(listed)

    def check_first_list(self, latest: list[Issue], is_whole: bool) -> None:
        """Nothing stored can bear out a first list. Where it could be hiding issues, asks for a few it skips.

        A token that may read only pull requests is given a list of those, and refused a single issue.
        """
        context = self._context
        shows_issues = any(not issue.is_pull_request for issue in latest)
        shows_pulls = any(issue.is_pull_request for issue in latest)
        if context.coverage or not context.repository.has_issues or (shows_issues and not is_whole):
            return
        numbers = {issue.number for issue in latest}
        skipped = (number for number in range(max(numbers, default=1), 0, -1) if number not in numbers)
        unlisted = 0
        for number in islice(skipped, _GAPS_ASKED_FOR):
            try:
                issue = one_issue(context, number)
            except Refused:
                if shows_pulls and not shows_issues:
                    raise
                continue
            unlisted += issue is not None and (shows_pulls or not issue.is_pull_request)
        # Beside others, a single issue that is never listed should not hold up the history for ever.
        if is_whole and unlisted > (1 if shows_issues else 0):
            raise Unavailable("GitHub's list of issues lacks some that exist, so it was not taken for all.")

    def check_labels(self) -> None:
        """A name never seen before may have replaced one that only old issues carry."""
        context, given, self._labels_given = self._context, self._labels_given, set()
        if not given or context.coverage is None:
            return
        known = self._stored.labels_before_pass()
        if known and given - known and (listed := context.whole_list("/labels")):
            self._note_renames(known - {read_text(label["name"]) for label in listed})

    def check_pulls(self) -> None:
        """Without the Pull requests permission, GitHub leaves them out of the list and says nothing."""
        cursor = self._cursor
        suspects = self._stored.issues_numbered(cursor.suspects).values()
        missing = {issue.number for issue in suspects if issue.is_pull_request}
        checked_at, now = cursor.pulls_checked_at, self._context.session.now()
        if checked_at is None or (
            abs(now - checked_at) >= _ASK_FOR_PULLS_EVERY if cursor.hides_pulls else missing
        ):
            self._note_pulls(are_hidden=self._context.session.signed_in and self._are_pulls_hidden())
        if cursor.hides_pulls:
            cursor.suspects -= missing

    def settle_suspects(self) -> Iterator[Batch]:
        """Asks for each suspect, newest first. The first that the list was wrong about clears the rest."""
        cursor, context = self._cursor, replace(self._context, session=self._context.spare_session)
        stored = self._stored.issues_numbered(cursor.suspects)
        cursor.suspects = set(stored)
        if not context.repository.has_issues:
            hidden = {number for number, issue in stored.items() if not issue.is_pull_request}
            cursor.suspects -= hidden
            if hidden:
                yield cursor.batch(gone=hidden)
        suspects = sorted((stored[number] for number in cursor.suspects), key=_updated, reverse=True)
        for suspect in suspects[:_MOST_SUSPECTS_AT_ONCE]:
            issue = one_issue(context, suspect.number)
            cursor.suspects.remove(suspect.number)
            if issue is None:
                cursor.unlisted.discard(suspect.number)
                yield cursor.batch(gone=[suspect.number])
            elif issue.updated_at != suspect.updated_at:
                cursor.etag = None
                yield cursor.batch([issue])
            elif suspect.number not in cursor.unlisted or _updated(issue) > cursor.newest:
                cursor.unlisted.add(suspect.number)
                cursor.read_again(_updated(stored[number]) for number in {suspect.number, *cursor.suspects})
                cursor.suspects = set()
                if _updated(issue) > cursor.newest:
                    raise ListIsBehind
                return

    def _note_renames(self, former_names: set[str], but_for: Collection[int] = ()) -> None:
        cursor = self._cursor
        for name in former_names - cursor.renamed_labels:
            carriers = self._stored.issues_labelled(name)
            if updates := [update for number, update in carriers.items() if number not in but_for]:
                cursor.renamed_labels.add(name)
                cursor.read_again(updates)

    def _note_pulls(self, are_hidden: bool) -> None:
        cursor = self._cursor
        if cursor.hides_pulls and not are_hidden:
            cursor.lacks_pulls = True
            cursor.read_all_again()
        cursor.hides_pulls, cursor.pulls_checked_at = are_hidden, self._context.session.now()

    def _are_pulls_hidden(self) -> bool:
        context = self._context
        try:
            page = context.session.get(context.url("/pulls", state="all", per_page=1), list)
        except Refused as refusal:
            return refusal.status == 403
        settled = [
            pull["number"] for pull in page.data if read_time(pull["created_at"]) < page.date - OVERLAP
        ]
        return bool(settled) and not self._stored.issues_numbered(settled)


def _names(issue: Issue) -> set[str]:
    """An issue type can be renamed just as a label can."""
    return {*issue.labels, issue.type} if issue.type else set(issue.labels)


def _updated(issue: Issue) -> datetime:
    return issue.updated_at or BEGINNING
