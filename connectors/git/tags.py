"""A clone's tags, and where each left the first-parent line."""

import os
from datetime import UTC, datetime
from typing import NamedTuple

from connectors.git.clone import TRUNKS, Clone, View
from connectors.git.mainline import Mainline
from connectors.git.records import Tag


class TaggedCommit(NamedTuple):
    name: str
    commit: str
    time: int


def read_tags(view: View, clone: Clone) -> list[TaggedCommit]:
    """Those that lead to a commit."""
    refs = [ref for ref in clone.refs if ref.startswith("refs/tags/")]
    if not refs:
        return []
    peeled = view.text("cat-file", "--batch-check", lines=[f"{clone.refs[ref]}^{{commit}}" for ref in refs])
    dated = view.text("for-each-ref", "--format=%(refname) %(creatordate:unix)", "refs/tags")
    times = dict(row.split(" ") for row in dated.split("\n"))
    return [
        TaggedCommit(ref.removeprefix("refs/tags/"), row.split()[0], int(times.get(ref) or 0))
        for ref, row in zip(refs, peeled.split("\n"), strict=True)
        if row.split()[1] == "commit"
    ]


def placed_tags(
    tags: list[TaggedCommit], line: Mainline, landed: list[int], until: int, *, is_behind: bool
) -> tuple[Tag, ...]:
    """The tags that there were by `until`. With `is_behind`, those that come after the head are left out."""
    indexes, found = line.indexes(), []
    for name, commit, time in tags:
        index = line.held_by(commit, indexes)
        if index < 0 or (is_behind and index == len(landed) - 1 and commit not in indexes):
            continue
        # A lightweight tag has its commit's time, which may have been put right.
        time = landed[index] if time == line.times[index] else max(time, landed[index])
        if time <= until:
            found.append(
                Tag(os.fsencode(name).decode(errors="replace"), datetime.fromtimestamp(time, UTC), index)
            )
    return tuple(sorted(found, key=lambda tag: (tag.tagged_at, tag.branched_at, tag.name)))


def is_behind_trunk(view: View, clone: Clone) -> bool:
    """Whether an older commit of the default branch is checked out."""
    trunks = {clone.refs[name] for name in TRUNKS if name in clone.refs} - {clone.head}
    return any(view.answer("merge-base", "--is-ancestor", clone.head, trunk) is not None for trunk in trunks)
