"""What an alarm may point to: the latest faults, and their components, release lines and bots."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence

from monitor.series.lines import FoundLines
from monitor.series.reports import Reports
from monitor.series.search import bot_search, label_search
from monitor.series.series import Candidate, Report, SuspectKind
from monitor.series.slices import FoundSlices, by_component

# A new line takes over from the one before, which must be there to compare with even if it has fallen silent.
_RECENT_DAYS: dict[SuspectKind, int] = {"component": 56, "release": 182, "bot": 56}
_MOST_OF_A_KIND = 8
_FEWEST_FAULTS = 3
_MOST_REPORTS = 300


def candidates_among(reports: Reports, lines: FoundLines, slices: FoundSlices) -> tuple[Candidate, ...]:
    """Every component that is a slice, and the busiest recent components, lines and bots."""
    faults = reports.faults
    days, tracked = faults.day.tolist(), [one.name for one in slices.slices if one.kind == "component"]
    kinds: tuple[tuple[SuspectKind, Sequence[int], Sequence[str | None], list[str]], ...] = (
        ("component", *by_component(days, slices.components), tracked),
        ("release", days, lines.of_faults, []),
        ("bot", days, faults.bot.tolist(), []),
    )
    labels = {
        name: own
        for names, own in zip(slices.components, faults.labels.tolist(), strict=True)
        for name in names
    }
    found = []
    for kind, on_days, groups, always in kinds:
        recent = Counter(filter(None, groups[bisect_left(on_days, len(reports.ends) - _RECENT_DAYS[kind]) :]))
        busiest = [name for name, count in recent.most_common(_MOST_OF_A_KIND) if count >= _FEWEST_FAULTS]
        if names := list(dict.fromkeys([*always, *busiest])):
            found += [
                Candidate(kind, name, counts, _search(kind, name, labels.get(name, ())))
                for name, counts in zip(names, reports.daily_by(on_days, groups, names), strict=True)
            ]
    return tuple(found)


def latest_reports(reports: Reports, lines: FoundLines, slices: FoundSlices) -> tuple[Report, ...]:
    """The latest faults, newest first."""
    key, title, time, bot = (reports.faults[name].tolist() for name in ("key", "title", "time", "bot"))
    columns = (key, title, time, slices.is_severe, slices.components, lines.of_faults, bot)
    return tuple(map(Report, *(column[: -_MOST_REPORTS - 1 : -1] for column in columns)))


def _search(kind: SuspectKind, name: str, labels: tuple[str, ...]) -> str:
    """`labels` are those of a fault in that component, among which is the one that named it, if any did."""
    if kind == "bot":
        return bot_search(name)
    if kind == "release":
        return ""
    label = next((one for one in labels if one.casefold().endswith(name.casefold())), None)
    return label_search(label) if label else ""
