"""Which targets the fleet table lists, and in what order."""

from collections import Counter
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from monitor.formatting import counted
from monitor.presentation.goals import worst
from monitor.presentation.status import URGENCY, Level, Status, status_of
from monitor.presentation.verdict import Verdict
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target
from monitor.web.answers import LEVELS, culprit

PAGE_ROWS = 100

_MOST_SUGGESTIONS = 5
_LONGEST_COMPARED = 100


@dataclass(frozen=True)
class Row:
    target: Target
    status: Status

    @cached_property
    def verdict(self) -> Verdict:
        return Verdict(self.target)

    @property
    def remark(self) -> str:
        """What the state leaves unsaid: where an alarm points, which release is worse, or how goals stand."""
        verdict, label = self.verdict, self.status.label
        if verdict.drop:
            return culprit(verdict.drop)
        if label == "cannot tell":
            return ""
        if verdict.estimates and (line := verdict.estimates.latest_line) and line.is_worse:
            return f"release {line.line}" + " is worse" * (label != "release worse")
        if label == "patch suspect" and verdict.newest_patch:
            return verdict.newest_patch.name
        if verdict.goals and verdict.facts and label != "goal not met":
            return {"met": "goal met", "not_met": "goal not met"}.get(verdict.outcome, "goal: cannot tell")
        return ""

    @property
    def next_release(self) -> tuple[Level, str, str]:
        """Whether it is ready, and a figure behind that. No words where there is nothing to check."""
        verdict = self.verdict
        code, release = verdict.code, verdict.facts and verdict.facts.next_release
        if not (code or release) or all(one.is_optional for one in verdict.of_next):
            return "unknown", "", ""
        outcome, note = worst(verdict.of_next), ""
        if release and release.blockers_open:
            note = counted(release.blockers_open, "blocker")
        elif code and code.next.latent.is_known:
            note = f"{counted(code.next.latent.estimate or 0, 'fault')} left"
        return LEVELS[outcome], {"met": "ready", "not_met": "not ready"}.get(outcome, "cannot tell"), note

    @property
    def unread_sources(self) -> list[str]:
        return [name for name, source in self.target.sources.items() if source.is_being_read]

    @property
    def failing_sources(self) -> list[str]:
        return [name for name, source in self.target.sources.items() if source.ok is False]

    @property
    def failure_streak(self) -> int:
        ci = self.target.current.facts.ci if self.target.current else None
        return max(ci.failure_streaks.values(), default=0) if ci else 0

    @property
    def rank(self) -> tuple[int, bool, int, str]:
        urgency = URGENCY.index(self.status.level)
        return urgency, not self.failing_sources, -self.failure_streak, self.target.name.casefold()


@dataclass(frozen=True)
class Listing:
    search: str
    level: Level | None
    counts: Counter[Level]
    """Of the targets that the search finds, at any level."""
    matches: int
    page: int
    pages: int
    rows: list[Row]


def listing(snapshot: Snapshot, search: str, level: str, page: str) -> Listing:
    """An unknown level means any, and a page that does not exist means the nearest that does."""
    words = search.casefold().split()
    found = [
        Row(target, status_of(target))
        for target in snapshot.targets
        if all(word in target.name.casefold() for word in words)
    ]
    chosen = next((known for known in URGENCY if known == level), None)
    rows = sorted((row for row in found if chosen in (None, row.status.level)), key=lambda row: row.rank)
    pages = max(-(-len(rows) // PAGE_ROWS), 1)
    number = max(1, min(int(page[:9]), pages)) if page.isdecimal() else 1
    shown = rows[(number - 1) * PAGE_ROWS : number * PAGE_ROWS]
    return Listing(
        search, chosen, Counter(row.status.level for row in found), len(rows), number, pages, shown
    )


def similar_names(snapshot: Snapshot, asked: str) -> list[str]:
    names = {target.name.casefold(): target.name for target in snapshot.targets}
    asked = asked.casefold()[:_LONGEST_COMPARED]
    close = [name for name in names if asked in name] or get_close_matches(asked, names, cutoff=0.7)
    return [names[name] for name in close[:_MOST_SUGGESTIONS]]
