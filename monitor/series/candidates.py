"""What an alarm may point to: the latest faults, and their components, release lines and bots."""

import pandas as pd

from monitor.series.reports import Reports
from monitor.series.search import bot_search, label_search
from monitor.series.series import SEVERE, Candidate, Report, SliceSeries, SuspectKind
from monitor.series.slices import by_component

# A new line takes over from the one before, which must be there to compare with even if it has fallen silent.
_RECENT_DAYS: dict[SuspectKind, int] = {"component": 56, "release": 182, "bot": 56}
_MOST_OF_A_KIND = 8
_FEWEST_FAULTS = 3
_MOST_REPORTS = 300


def candidates_among(
    reports: Reports, faults: pd.DataFrame, slices: tuple[SliceSeries, ...]
) -> tuple[Candidate, ...]:
    """`faults` have their `line` and their `in_components`. Every component that is a slice is among them."""
    members = by_component(faults, faults.in_components)
    tracked = [one.name for one in slices if one.kind == "component"]
    kinds: tuple[tuple[SuspectKind, pd.DataFrame, str, list[str]], ...] = (
        ("component", members, "component", tracked),
        ("release", faults, "line", []),
        ("bot", faults, "bot", []),
    )
    found = []
    for kind, rows, column, always in kinds:
        recent = reports.recent(rows, _RECENT_DAYS[kind])[column].value_counts().head(_MOST_OF_A_KIND)
        if names := list(dict.fromkeys([*always, *recent.index[recent >= _FEWEST_FAULTS]])):
            labels = dict(zip(members.component, members.labels, strict=True)) if kind == "component" else {}
            found += [
                Candidate(kind, name, counts, _search(kind, name, labels.get(name, ())))
                for name, counts in zip(names, reports.daily_by(rows, column, names), strict=True)
            ]
    return tuple(found)


def latest_reports(reports: Reports, faults: pd.DataFrame) -> tuple[Report, ...]:
    """Newest first. `faults` also have `is_severe`."""
    latest = reports.outside_imports(faults).iloc[: -_MOST_REPORTS - 1 : -1]
    columns = (latest[name] for name in ("key", "title", "time", "in_components", "line", "bot", "is_severe"))
    return tuple(
        Report(key, title, time, _groups(components, line, bot, is_severe))
        for key, title, time, components, line, bot, is_severe in zip(*columns, strict=True)
    )


def _groups(
    components: tuple[str, ...], line: str | None, bot: str | None, is_severe: bool
) -> frozenset[tuple[str, str]]:
    named = [
        *(("component", one) for one in components),
        ("release", line),
        ("bot", bot),
        ("severity", SEVERE * is_severe),
    ]
    return frozenset((kind, name) for kind, name in named if name)


def _search(kind: SuspectKind, name: str, labels: tuple[str, ...]) -> str:
    """`labels` are those of a fault in that component, among which is the one that named it, if any did."""
    if kind == "bot":
        return bot_search(name)
    label = next((one for one in labels if one.casefold().endswith(name.casefold())), None)
    return label_search(label) if label else ""
