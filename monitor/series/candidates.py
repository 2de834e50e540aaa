"""What an alarm may point to: the latest faults, and their components, release lines and bots."""

from bisect import bisect_left
from collections import Counter
from itertools import compress

from estimation.data import FaultData
from monitor.series.lines import FoundLines
from monitor.series.reports import Reports, where
from monitor.series.search import bot_search, label_search
from monitor.series.series import Group, Report, TargetSeries
from monitor.series.slices import SLICE_KINDS, FoundSlices, Names, by_name
from monitor.series.subjects import Kind, Subject

# A new line takes over from the one before, which must be there to compare with even if it has fallen silent.
_RECENT_DAYS = (56, 182)
_SUSPECT_KINDS: tuple[Kind, ...] = (*(row.kind for row in SLICE_KINDS if row.divides_all), "release", "bot")
_MOST_OF_A_KIND = 8
_FEWEST_FAULTS = 3
_MOST_REPORTS = 1500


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
    for kind in _SUSPECT_KINDS:
        days, of_days = by_name(faults.day.tolist(), groups[kind])
        recent = (Counter(of_days[bisect_left(days, len(reports.ends) - span) :]) for span in _RECENT_DAYS)
        busiest = [
            name
            for one in recent
            for name, count in one.most_common(_MOST_OF_A_KIND)
            if count >= _FEWEST_FAULTS
        ]
        tracked = [one.subject.name for one in slices.slices if one.subject.kind == kind]
        if names := list(dict.fromkeys([*tracked, *busiest])):
            found += [
                Group(Subject(kind, name), counts, search=_search(kind, name, labels.get(name, ())))
                for name, counts in zip(names, reports.daily_by(days, of_days, names), strict=True)
            ]
    return tuple(found)


def latest_reports(reports: Reports, groups: dict[Kind, Names]) -> tuple[Report, ...]:
    """The latest faults, newest first."""
    rows = reports.recent(reports.faults, max(_RECENT_DAYS)).iloc[::-1][:_MOST_REPORTS]
    columns = (
        rows[name].tolist() for name in ("key", "title", "time", "closed_at", "is_regression", "reactions")
    )
    return tuple(
        Report(key, title, time, _subjects(groups, -age), closed_at is not None, is_regression, reactions)
        for age, (key, title, time, closed_at, is_regression, reactions) in enumerate(
            zip(*columns, strict=True), 1
        )
    )


def without_bots(series: TargetSeries, reports: Reports, groups: dict[Kind, Names]) -> TargetSeries | None:
    """What the alarm needs of people's faults alone, where a bot is among the candidates."""
    if all(one.subject.kind != "bot" for one in series.candidates):
        return None
    is_human = [not bot for bot in groups["bot"]]
    faults = where(reports.faults, is_human)
    placed = {
        kind: by_name(faults.day.tolist(), list(compress(names, is_human))) for kind, names in groups.items()
    }

    def recounted(those: tuple[Group, ...]) -> tuple[Group, ...]:
        return tuple(
            one._replace(counts=reports.daily_by(*placed[one.subject.kind], [one.subject.name])[0])
            for one in those
            if one.subject.kind != "bot"
        )

    data = FaultData(reports.ends, reports.daily(faults))
    return TargetSeries(
        data,
        series.facts,
        series.releases,
        slices=recounted(series.slices),
        candidates=recounted(series.candidates),
    )


def _subjects(groups: dict[Kind, Names], fault: int) -> tuple[Subject, ...]:
    return tuple(Subject(kind, name) for kind, names in groups.items() for name in names[fault])


def _search(kind: Kind, name: str, labels: tuple[str, ...]) -> str:
    """`labels` are those of a fault in that component, among which is the one that named it, if any did."""
    if kind == "bot":
        return bot_search(name)
    if kind != "component":
        return ""
    label = next((one for one in labels if one.casefold().endswith(name.casefold())), None)
    return label_search(label) if label else ""
