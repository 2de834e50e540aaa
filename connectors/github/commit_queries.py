"""Commits as REST and GraphQL give them. Only GraphQL has line counts at a bearable price."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from connectors.github.errors import Unavailable
from connectors.github.passes import PAGE_SIZE, Context, read_text, read_time
from connectors.records import Commit

_LINES = "additions deletions"
_HISTORY = """
query($owner: String!, $name: String!, $head: GitObjectID!, $size: Int!, $after: String) {
  repository(owner: $owner, name: $name) {
    databaseId
    object(oid: $head) { ... on Commit { history(first: $size, after: $after) {
      pageInfo { hasNextPage endCursor }
      nodes { oid committedDate author { name email } parents(first: 1) { totalCount } %s }
    } } }
  }
}"""
_LOOKUP = """
query($owner: String!, $name: String!, %s) { repository(owner: $owner, name: $name) { databaseId %s } }"""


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


def history_page(context: Context, head: str, after: str | None) -> tuple[list[Commit], str | None]:
    """A page of the commits behind `head`, and the cursor of the next one."""
    try:
        return _history_page(context, head, after, _LINES)
    except Unavailable:
        # Counting the lines of a huge commit fails the whole page. They are asked for later.
        return _history_page(context, head, after, "")


def with_lines(context: Context, commits: Sequence[Commit]) -> list[Commit]:
    """The same commits, with the line counts that GitHub can give. One request for up to a page."""
    shas = {f"c{index}": commit.sha for index, commit in enumerate(commits)}
    query = _LOOKUP % (
        ", ".join(f"${alias}: GitObjectID!" for alias in shas),
        " ".join(f"{alias}: object(oid: ${alias}) {{ ... on Commit {{ {_LINES} }} }}" for alias in shas),
    )
    found = _ask(context, query, **shas)
    return [
        replace(commit, lines_changed=_lines(found.get(alias) or {}))
        for alias, commit in zip(shas, commits, strict=True)
    ]


def _history_page(
    context: Context, head: str, after: str | None, lines: str
) -> tuple[list[Commit], str | None]:
    commit = _ask(context, _HISTORY % lines, head=head, size=PAGE_SIZE, after=after)["object"]
    if commit is None and not lines:
        raise HeadGone
    if commit is None or None in commit["history"]["nodes"]:
        raise Unavailable("GitHub left commits out of its reply.")
    commits = [
        Commit(
            sha=node["oid"],
            committed_at=read_time(node["committedDate"]),
            author=_author_key(context, node["author"]),
            lines_changed=_lines(node),
            is_merge=node["parents"]["totalCount"] > 1,
        )
        for node in commit["history"]["nodes"]
    ]
    position = commit["history"]["pageInfo"]
    return commits, position["endCursor"] if position["hasNextPage"] else None


def _ask(context: Context, query: str, **variables: object) -> dict[str, Any]:
    owner, name = context.repository.name.split("/")
    found = context.session.graphql(query, owner=owner, name=name, **variables).get("repository")
    if not found or found["databaseId"] != context.repository.id:
        raise Unavailable("GitHub's GraphQL API does not know the repository by this name.")
    return found


def _lines(node: dict[str, Any]) -> int | None:
    return node["additions"] + node["deletions"] if "additions" in node else None


def _author_key(context: Context, author: dict[str, Any] | None) -> str:
    # The address is all that REST and GraphQL agree on: they differ on the accounts of bots.
    identity = read_text((author or {}).get("email") or (author or {}).get("name")).casefold()
    return hashlib.sha256(f"{context.repository.id} {identity}".encode()).hexdigest()[:12]
