"""Tags, with or without a release. Only GraphQL gives their dates, so they need a token.

GraphQL has no ETags. So a poll asks REST whether the tags have changed, which is free while they have not.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from pydantic import Field

from connectors.batch import BEGINNING
from connectors.github.errors import Refused, Unavailable
from connectors.github.passes import Context, CursorPart, read_text, read_time
from connectors.records import Release

MOST_TAGS = 5000
"""Only the newest are read: a monorepo can have tens of thousands."""
# REST lists tags by name, so of more than a page it may not show a new one.
_ASK_ANYWAY_EVERY = timedelta(hours=1)
_QUERY = """
query($owner: String!, $name: String!, $size: Int!, $after: String) {
  repository(owner: $owner, name: $name) {
    databaseId
    refs(refPrefix: "refs/tags/", first: $size, after: $after,
         orderBy: {field: TAG_COMMIT_DATE, direction: DESC}) {
      totalCount
      pageInfo { hasNextPage endCursor }
      nodes { name target {
        ... on Commit { committedDate }
        ... on Tag { tagger { date } target { ... on Commit { committedDate } } }
      } }
    }
  }
}"""
# People delete one or two at a time. More look like a wrong list, which is given time to mend.
_FEW = 2
_WAIT_FOR_MANY = timedelta(hours=1)


class Absences(CursorPart):
    """Releases or tags that a list lacks. One list's word does not remove them."""

    since: dict[str, datetime] = Field(default_factory=dict)
    """By tag: when a whole reading of the list first lacked it."""

    def overdue(self, now: datetime) -> set[str]:
        """Those that are gone if one more reading lacks them."""
        if len(self.since) <= _FEW:
            return set(self.since)
        return {tag for tag, since in self.since.items() if abs(now - since) >= _WAIT_FOR_MANY}

    def confirm(self, absent: Collection[str], now: datetime) -> set[str]:
        """Notes what a whole reading lacked, and returns those that are now taken to be gone."""
        gone = self.overdue(now).intersection(absent)
        self.since = {tag: self.since.get(tag, now) for tag in absent if tag not in gone}
        return gone


class _Walk(CursorPart):
    unseen: set[str]
    """Stored tags that it has not met."""
    after: str | None = None
    read: int = 0


class Tags(CursorPart):
    """The part of the releases' cursor that is about tags."""

    etag: str | None = None
    fill_pages: bool = False
    """There are more than REST's first page shows."""
    may_have_changed: bool = False
    asked_at: datetime = BEGINNING
    total: int | None = None
    """None: all must be read."""
    newest: set[str] = Field(default_factory=set)
    """Those on GraphQL's first page."""
    walk: _Walk | None = None
    absences: Absences = Absences()

    def read_all_again(self) -> None:
        self.total, self.walk = None, None


def changes(
    context: Context, tags: Tags, absent_releases: Collection[str]
) -> Iterator[tuple[list[Release], set[str]]]:
    """For each page: its bare tags, the releases with their tags' dates, and the stored tags that are gone.

    Among the last are the `absent_releases` whose tag is gone too.
    """
    if not context.session.signed_in or not _needs_reading(context, tags):
        return
    stored = context.stored.releases()
    released = {release.tag: release for release in stored if not release.is_bare_tag}
    while tags.may_have_changed:
        try:
            page = _page(context, tags.walk.after if tags.walk else None)
        except Refused:
            # A server without GraphQL has no dates to give.
            tags.walk, tags.may_have_changed, tags.total = None, False, 0
            return
        nodes = [node for node in page["nodes"] if node]
        names = {read_text(node["name"]) for node in nodes}
        if tags.walk is None and not _is_all_that_changed(tags, names, page["totalCount"]):
            bare = {release.tag for release in stored if release.is_bare_tag}
            tags.walk = _Walk(unseen=bare.union(absent_releases))
        if tags.walk is None or tags.walk.after is None:
            tags.total, tags.newest = page["totalCount"], names
        gone = (
            _move_on(tags, tags.walk, page, names, set(released), context.session.now())
            if tags.walk
            else set()
        )
        tags.may_have_changed = tags.walk is not None
        dated = filter(None, map(_read_tag, nodes))
        yield [replace(released.get(tag.tag, tag), tagged_at=tag.tagged_at) for tag in dated], gone


def _needs_reading(context: Context, tags: Tags) -> bool:
    now = context.session.now()
    if tags.absences.overdue(now) and tags.walk is None:
        tags.read_all_again()
    if not tags.may_have_changed:
        is_due = tags.fill_pages and abs(now - tags.asked_at) >= _ASK_ANYWAY_EVERY and tags.total is not None
        tags.may_have_changed = is_due or _has_rest_list_changed(context, tags) or tags.total is None
    if tags.may_have_changed:
        tags.asked_at = now
    return tags.may_have_changed


def _has_rest_list_changed(context: Context, tags: Tags) -> bool:
    try:
        page = context.page(context.list_url("/tags"), tags.etag)
    except Refused:
        return True
    if page.data is None:
        return False
    tags.etag, tags.fill_pages = page.etag, page.next is not None
    if not page.data and not context.stored.releases():
        tags.total = 0
        return False
    return True


def _page(context: Context, after: str | None) -> dict[str, Any]:
    def read(size: int) -> dict[str, Any]:
        page = context.query(_QUERY, size=size, after=after)["refs"]
        if page is None or (page["pageInfo"]["hasNextPage"] and not page["nodes"]):
            raise Unavailable("GitHub left tags out of its reply.")
        return page

    return context.pager.fetch(context.session, f"tags after {after}", read)


def _is_all_that_changed(tags: Tags, names: set[str], total: int) -> bool:
    """Whether the new names on the first page account for the change in the total."""
    return tags.total is not None and total == tags.total + len(names - tags.newest)


def _move_on(
    tags: Tags, walk: _Walk, page: dict[str, Any], names: set[str], released: set[str], now: datetime
) -> set[str]:
    walk.unseen -= names
    walk.after, walk.read = page["pageInfo"]["endCursor"], walk.read + len(names)
    if page["pageInfo"]["hasNextPage"] and walk.read < MOST_TAGS:
        return set()
    tags.walk = None
    if page["pageInfo"]["hasNextPage"]:
        return tags.absences.confirm((), now)
    if walk.read < page["totalCount"]:
        tags.total = None
        return set()
    return tags.absences.confirm(walk.unseen - released, now) | (
        walk.unseen & released if walk.read else set()
    )


def _read_tag(node: dict[str, Any]) -> Release | None:
    """None for a tag without a date, such as one on a single file."""
    target = node.get("target") or {}
    commit = target.get("target") or target
    date = (target.get("tagger") or {}).get("date") or commit.get("committedDate")
    try:
        at = read_time(date or "")
    except (ValueError, OverflowError):
        return None
    name = read_text(node["name"])
    return Release(name, name, at, is_bare_tag=True, tagged_at=at)
