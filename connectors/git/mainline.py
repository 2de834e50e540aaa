"""The first-parent line with its messages, and where every other commit stands towards it."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from connectors.git.clone import View
from connectors.git.messages import Message, read_message

_FIRST_LIKELY_TIME = 315_532_800
"""1980. An earlier time comes from a clock that was never set."""
DAY = 86_400


class _Commit(NamedTuple):
    parents: list[str]
    time: int
    text: str


@dataclass
class Mainline:
    commits: list[str] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    """As the committers' clocks had them."""
    messages: list[Message] = field(default_factory=list)
    merged: dict[str, Sequence[int]] = field(default_factory=dict)
    """For each commit of a side branch, the change that brought it in and the newest change that it holds."""
    tagged: dict[str, int] = field(default_factory=dict)
    """For tagged commits that were never merged, the newest change that each holds."""

    def to_json(self) -> Any:
        return self.commits, self.times, self.messages, self.merged, self.tagged

    @classmethod
    def from_json(cls, data: Any) -> "Mainline":
        commits, times, messages, merged, tagged = data
        return cls(commits, times, list(map(Message._make, messages)), merged, tagged)

    def indexes(self) -> dict[str, int]:
        return {commit: index for index, commit in enumerate(self.commits)}

    def first(self, count: int) -> "Mainline":
        if count == len(self.commits):
            return self
        return Mainline(
            self.commits[:count],
            self.times[:count],
            self.messages[:count],
            {commit: places for commit, places in self.merged.items() if places[0] < count},
            {commit: index for commit, index in self.tagged.items() if index < count},
        )

    def leading_to(
        self, view: View, head: str, fix_messages: Sequence[str], check: Callable[[], None]
    ) -> "Mainline":
        """The line that ends at `head`. Only the commits that this one lacks are read."""
        indexes, new, shared = self.indexes(), [], 0
        if head in indexes:
            return self.first(indexes[head] + 1)
        for record in view.records("rev-list", "--first-parent", head, separator=b"\n"):
            if (commit := record.decode()) in indexes:
                shared = indexes[commit] + 1
                break
            new.append(commit)
        old = self.first(shared)
        # A tag that holds the last of the old changes may hold new ones too.
        tagged = {commit: index for commit, index in old.tagged.items() if index < shared - 1}
        line = Mainline(list(old.commits), list(old.times), list(old.messages), dict(old.merged), tagged)
        indexes = line.indexes()
        unread = _read_commits(view, [head, *(f"^{commit}" for commit in old.commits[-1:])], check)
        for commit in reversed(new):
            check()
            index, own = len(line.commits), unread.pop(commit)
            texts = []
            for sha, side in _take_ancestors(
                own.parents[1:], unread, lambda sha: sha in indexes or sha in line.merged
            ):
                line.merged[sha] = (
                    index,
                    max((line.held_by(one, indexes) for one in side.parents), default=-1),
                )
                if len(side.parents) < 2:
                    texts.append(side.text)
            indexes[commit] = index
            line.commits.append(commit)
            line.times.append(own.time)
            line.messages.append(read_message(own.text, fix_messages, texts))
        return line

    def held_by(self, commit: str, indexes: dict[str, int]) -> int:
        """The newest change among the commit and its ancestors, or -1."""
        if commit in indexes:
            return indexes[commit]
        return self.merged[commit][1] if commit in self.merged else self.tagged.get(commit, -1)

    def place_tagged(self, view: View, commits: Iterable[str]) -> bool:
        """Works out `tagged` for these commits. False if all were known."""
        indexes = self.indexes()
        unknown = [one for one in commits if not (one in indexes or one in self.merged or one in self.tagged)]
        if not unknown:
            return False
        held: dict[str, int] = {}
        command = ("rev-list", "--parents", "--topo-order", "--reverse", "--stdin")
        for row in view.text(*command, lines=[*unknown, f"^{self.commits[-1]}"]).splitlines():
            commit, *parents = row.split()
            held[commit] = max((held.get(one, self.held_by(one, indexes)) for one in parents), default=-1)
        self.tagged.update({commit: held.get(commit, -1) for commit in unknown})
        return True

    def change_with(self, sha: str, before: int) -> int | None:
        """The earlier change that is, or brought in, the one commit whose SHA begins so."""
        known = self._sorted_commits
        alike = known[bisect_left(known, (sha,)) : bisect_left(known, (f"{sha}g",))]
        earlier = [index for _, index in alike if index < before]
        return earlier[0] if len(earlier) == 1 else None

    @cached_property
    def _sorted_commits(self) -> list[tuple[str, int]]:
        return sorted([*self.indexes().items(), *((sha, places[0]) for sha, places in self.merged.items())])


def _read_commits(view: View, revisions: list[str], check: Callable[[], None]) -> dict[str, _Commit]:
    commits = {}
    for record in view.records("log", "-z", "--format=%H %P%n%ct%n%B", *revisions, "--", separator=b"\0"):
        check()
        shas, time, text = record.decode(errors="replace").split("\n", 2)
        sha, *parents = shas.split()
        commits[sha] = _Commit(parents, int(time) if time.isdigit() else 0, text)
    return commits


def _take_ancestors(
    tips: list[str], unread: dict[str, _Commit], is_known: Callable[[str], bool]
) -> list[tuple[str, _Commit]]:
    """Removes the tips and their ancestors from `unread`, and gives them parents first."""
    taken: list[tuple[str, _Commit]] = []
    stack: list[tuple[str, _Commit | None]] = [(tip, None) for tip in tips]
    while stack:
        sha, commit = stack.pop()
        if commit:
            taken.append((sha, commit))
        # Where clocks are out of order, git may list a commit that it was told to leave out.
        elif sha in unread and not is_known(sha):
            commit = unread.pop(sha)
            stack += [(sha, commit), *((parent, None) for parent in commit.parents)]
    return taken


def in_order(times: Sequence[int], now: int) -> list[int]:
    """The times, with as few as possible changed so that none is before the last or after `now`.

    A running maximum would let one clock that is years ahead set the time of all that follow.

    >>> [time % 100 for time in in_order([10**9 + time for time in (1, 2, 90, 3, 4, 0, 5)], 2 * 10**9)]
    [1, 2, 3, 3, 4, 4, 5]
    """
    ends: list[int] = []
    lengths = []
    for time in times:
        length = bisect_right(ends, time) if _FIRST_LIKELY_TIME <= time <= now + DAY else None
        if length is not None:
            ends[length : length + 1] = [time]
        lengths.append(length)
    if not ends:
        return [min(max(times), now)] * len(times)
    # Going back, the longest run in order is picked out, and each time is capped by the next of that run.
    capped, wanted, cap = [], len(ends) - 1, ends[-1]
    for time, length in zip(reversed(times), reversed(lengths), strict=True):
        if length == wanted:
            wanted, cap = wanted - 1, time
        capped.append(min(time, cap, now))
    return list(accumulate(reversed(capped), max, initial=min(cap, now)))[1:]
