"""What an alarm may point to: the latest faults, and their components, release lines and bots."""

from bisect import bisect_left
from collections import Counter

from monitor.series.lines import FoundLines
from monitor.series.reports import Reports
from monitor.series.search import bot_search, label_search
from monitor.series.series import Group, Report
from monitor.series.slices import FoundSlices, Names, by_name
from monitor.series.subjects import Kind, Subject

# A new line takes over from the one before, which must be there to compare with even if it has fallen silent.
_RECENT_DAYS: dict[Kind, int] = {"component": 56, "release": 182, "bot": 56}
_MOST_OF_A_KIND = 8
_FEWEST_FAULTS = 3
_MOST_REPORTS = 300


def groups_of_faults(reports: Reports, lines: FoundLines, slices: FoundSlices) -> dict[Kind, Names]:
    """For each kind of group, those that each fault is in."""
    return slices.of_faults | {
        "release": [(line,) if line else () for line in lines.of_faults],
        "bot": [(bot,) if bot else () for bot in reports.faults.bot.tolist()],
    }


def candidates_among(reports: Reports, groups: dict[Kind, Names], slices: FoundSlices) -> tuple[Group, ...]:
    """Every component that is a slice, and the busiest recent components, lines and bots."""
    faults, found = reports.faults, []
    labels = {
        name: own
        for names, own in zip(groups["component"], faults.labels.tolist(), strict=True)
        for name in names
    }
    for kind, recent_days in _RECENT_DAYS.items():
        days, of_days = by_name(faults.day.tolist(), groups[kind])
        recent = Counter(of_days[bisect_left(days, len(reports.ends) - recent_days) :])
        busiest = [name for name, count in recent.most_common(_MOST_OF_A_KIND) if count >= _FEWEST_FAULTS]
        tracked = [one.subject.name for one in slices.slices if one.subject.kind == kind]
        if names := list(dict.fromkeys([*tracked, *busiest])):
            found += [
                Group(Subject(kind, name), counts, search=_search(kind, name, labels.get(name, ())))
                for name, counts in zip(names, reports.daily_by(days, of_days, names), strict=True)
            ]
    return tuple(found)


def latest_reports(reports: Reports, groups: dict[Kind, Names]) -> tuple[Report, ...]:
    """The latest faults, newest first."""
    key, title, time = (reports.faults[name].tolist() for name in ("key", "title", "time"))
    return tuple(
        Report(
            key[at],
            title[at],
            time[at],
            tuple(Subject(kind, name) for kind, names in groups.items() for name in names[at]),
        )
        for at in range(len(key))[: -_MOST_REPORTS - 1 : -1]
    )


def _search(kind: Kind, name: str, labels: tuple[str, ...]) -> str:
    """`labels` are those of a fault in that component, among which is the one that named it, if any did."""
    if kind == "bot":
        return bot_search(name)
    if kind == "release":
        return ""
    label = next((one for one in labels if one.casefold().endswith(name.casefold())), None)
    return label_search(label) if label else ""
