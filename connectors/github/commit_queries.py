"""Commits as REST and GraphQL give them. Only GraphQL has line counts at a bearable price."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from connectors.github.errors import Overloaded, Unavailable
from connectors.github.paging import LEADS_BACK, PAGE_SIZE, PAGE_SIZES
from connectors.github.passes import Context, read_text, read_time
from connectors.records import Commit

LEFT_OUT = "GitHub left commits out of its reply."

_LINES = "additions deletions"
_HISTORY = """
query($owner: String!, $name: String!, $head: GitObjectID!, $size: Int!, $after: String) {
  repository(owner: $owner, name: $name) {
    databaseId
    object(oid: $head) { ... on Commit { history(first: $size, after: $after) {
      %s pageInfo { hasNextPage endCursor }
      nodes { oid committedDate author { name email } parents(first: 1) { totalCount } %s }
    } } }
  }
}"""
_LOOKUP = """
query($owner: String!, $name: String!, %s) { repository(owner: $owner, name: $name) { databaseId %s } }"""
# What to ask for at each of the pager's sizes: how many commits, and whether with their lines.
# Where ten are too many, one huge commit is the likely cause. Its page's lines are asked for later.
_HISTORY_REQUESTS = dict(
    zip(PAGE_SIZES, [(100, True), (50, True), (10, True), (100, False), (10, False)], strict=True)
)


class CommitPage(NamedTuple):
    commits: list[Commit]
    next: str | None
    has_root: bool
    """One of the commits has no parent."""
    expected: int | None = None
    """About how many the branch has."""


class HeadGone(Exception):
    """GitHub no longer has the commit that a walk started from."""


def read_rest_commit(context: Context, item: dict[str, Any]) -> Commit:
    dated_by = item["commit"].get("committer") or item["commit"]["author"]
    return Commit(
        sha=item["sha"],
        committed_at=read_time(dated_by["date"]),
        author=_author_key(context, item["commit"].get("author")),
        is_merge=len(item["parents"]) > 1,
    )


def history_page(context: Context, head: str, after: str | None) -> CommitPage:
    """A page of the commits behind `head`."""

    def read(size: int) -> CommitPage:
        count, has_lines = _HISTORY_REQUESTS[size]
        try:
            return _history_page(context, head, after, count, _LINES if has_lines else "")
        except Unavailable as error:
            if isinstance(error, Overloaded) or not has_lines:
                raise
        # Counting the lines of a huge commit can also fail outright.
        return _history_page(context, head, after, count, "")

    return context.pager.fetch(context.session, f"history {head} {after}", read)


def with_lines(context: Context, commits: Sequence[Commit]) -> list[Commit]:
    """The same commits, with the line counts that GitHub can give. One request for up to a page."""
    shas = {f"c{index}": commit.sha for index, commit in enumerate(commits)}
    query = _LOOKUP % (
        ", ".join(f"${alias}: GitObjectID!" for alias in shas),
        " ".join(f"{alias}: object(oid: ${alias}) {{ ... on Commit {{ {_LINES} }} }}" for alias in shas),
    )
    found = context.query(query, **shas)
    return [
        replace(commit, lines_changed=_lines(found.get(alias) or {}))
        for alias, commit in zip(shas, commits, strict=True)
    ]


def _history_page(context: Context, head: str, after: str | None, size: int, lines: str) -> CommitPage:
    # Counting walks the whole branch, so only the first and most hopeful request asks for it.
    total = "totalCount" if after is None and size == PAGE_SIZE and lines else ""
    commit = context.query(_HISTORY % (total, lines), head=head, size=size, after=after)["object"]
    if commit is None and not lines:
        raise HeadGone
    history = commit and commit["history"]
    has_next = history and history["pageInfo"]["hasNextPage"]
    if not history or None in history["nodes"] or (has_next and len(history["nodes"]) < size):
        raise Unavailable(LEFT_OUT)
    if has_next and history["pageInfo"]["endCursor"] == after:
        raise Unavailable(LEADS_BACK)
    commits = [
        Commit(
            sha=node["oid"],
            committed_at=read_time(node["committedDate"]),
            author=_author_key(context, node["author"]),
            lines_changed=_lines(node),
            is_merge=node["parents"]["totalCount"] > 1,
        )
        for node in history["nodes"]
    ]
    has_root = any(node["parents"]["totalCount"] == 0 for node in history["nodes"])
    after = history["pageInfo"]["endCursor"] if has_next else None
    return CommitPage(commits, after, has_root, history.get("totalCount"))


def _lines(node: dict[str, Any]) -> int | None:
    return node["additions"] + node["deletions"] if "additions" in node else None


def _author_key(context: Context, author: dict[str, Any] | None) -> str:
    # The address is all that REST and GraphQL agree on: they differ on the accounts of bots.
    identity = read_text((author or {}).get("email") or (author or {}).get("name")).casefold()
    return hashlib.sha256(f"{context.repository.id} {identity}".encode()).hexdigest()[:12]
