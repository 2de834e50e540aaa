"""A clone's tags, and where each left the first-parent line."""

import io
import os
import re
from datetime import UTC, datetime
from typing import NamedTuple

from connectors.git.clone import TRUNKS, Clone, View
from connectors.git.mainline import DAY, Mainline
from connectors.git.records import Tag

_TIME = re.compile(rb"^(?:tagger|committer) .*> (\d+) ", re.MULTILINE)


class TaggedCommit(NamedTuple):
    name: str
    commit: str
    time: int


def read_tags(view: View, clone: Clone, now: int) -> list[TaggedCommit]:
    """Those that lead to a commit. The time is 0 where it is missing or lies in the future."""
    refs = {ref: target for ref, target in clone.refs.items() if ref.startswith("refs/tags/")}
    peeled = view.text(
        "cat-file", "--batch-check", lines=[f"{target}^{{commit}}" for target in refs.values()]
    )
    rows = zip(refs, map(str.split, peeled.splitlines()), strict=True)
    commits = {ref: row[0] for ref, row in rows if row[1] == "commit"}
    objects = io.BytesIO(view.output("cat-file", "--batch", lines=[refs[ref] for ref in commits]))
    tags = []
    for ref, commit in commits.items():
        header = objects.read(int(objects.readline().split()[2]) + 1).partition(b"\n\n")[0]
        time = int(found[1]) if (found := _TIME.search(header)) else 0
        tags.append(TaggedCommit(ref.removeprefix("refs/tags/"), commit, 0 if time > now + DAY else time))
    return tags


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
