"""Slices of the faults: the severe ones, and the busiest components."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from connectors.components import ComponentRule
from connectors.severity import SeverityRule
from estimation.doubt import find_doubts
from monitor.formatting import share, when
from monitor.series.observations import Observations, Slicing
from monitor.series.reports import Reports
from monitor.series.series import SEVERE, SliceSeries
from monitor.settings import TargetOptions

MOST_COMPONENTS = 15
_RANKED_ON_DAYS = 365
_RANKED_EVERY_DAYS = 28
# Fewer in a year make no component worth a row, and may be a stray label.
_FEWEST_FAULTS = 3


class FoundSlices(NamedTuple):
    slices: tuple[SliceSeries, ...]
    slicing: Slicing
    is_severe: "pd.Series[bool]"
    components: "pd.Series[Any]"
    """Each fault's components."""


def find_slices(reports: Reports, name: str, options: TargetOptions, facts: Observations) -> FoundSlices:
    """`name` is the repository's."""
    issues, faults = reports.issues, reports.faults
    severity = SeverityRule(
        chain.from_iterable(issues.labels), options.severe.labels, chain.from_iterable(issues.priorities)
    )
    rule = ComponentRule(chain.from_iterable(faults.labels), name, options.components.labels, faults.excerpt)
    is_severe = pd.Series(
        list(map(severity.is_severe, faults.labels, faults.excerpt, faults.priorities)), faults.index, bool
    )
    components = pd.Series(
        list(map(rule.components_of, faults.labels, faults.excerpt, faults.components)), faults.index, object
    )
    has_closings = facts.faults_open is not None
    slices = []
    # Where no fault was ever severe, the label may simply not be in use.
    if is_severe.any():
        severe = faults[is_severe]
        still_open = int(severe.closed_at.isna().sum()) if has_closings else None
        slices.append(SliceSeries("severity", SEVERE, reports.daily(severe), len(severe), still_open))
    members = by_component(faults, components)
    if kept := _kept_components(reports, members, options.goals.slice):
        observed = members.component.value_counts()
        opened = members.component[members.closed_at.isna()].value_counts()
        obstacle = _labelling_lapse(reports, members, facts)
        slices += [
            SliceSeries(
                "component",
                one,
                counts,
                int(observed[one]),
                int(opened.get(one, 0)) if has_closings else None,
                obstacle,
            )
            for one, counts in zip(kept, reports.daily_by(members, "component", kept), strict=True)
        ]
    slicing = Slicing(
        severe=severity.description,
        unclear_scale=severity.unclear,
        components=rule.description or ("the file's own column" if kept else ""),
        components_found=members.component.nunique(),
    )
    return FoundSlices(tuple(slices), slicing, is_severe, components)


def by_component(faults: pd.DataFrame, components: "pd.Series[Any]") -> pd.DataFrame:
    """One row for each fault and each of its components."""
    rows = np.repeat(np.arange(len(faults)), [len(names) for names in components])
    members = faults[["day", "closed_at", "labels"]].iloc[rows]
    return members.assign(component=pd.Series(list(chain.from_iterable(components)), members.index, object))


def _kept_components(reports: Reports, members: pd.DataFrame, of_goal: str | None) -> list[str]:
    """The busiest of the year before the last ranking, which is every four weeks.

    Free places go to the others as they reach the fewest faults, so none is ever pushed out in between.
    """
    if members.empty:
        return []
    today = len(reports.ends) - 1
    ranked_on = today - today % _RANKED_EVERY_DAYS
    year = members[members.day >= ranked_on - _RANKED_ON_DAYS]
    before = year.component[year.day < ranked_on].value_counts()
    busiest = sorted(before.index[before >= _FEWEST_FAULTS], key=lambda one: (-before[one], one))
    newcomers = year.component[year.groupby("component").cumcount().to_numpy() == _FEWEST_FAULTS - 1]
    asked = [one for one in members.component.unique() if of_goal and one.casefold() == of_goal.casefold()]
    return list(dict.fromkeys([*asked, *busiest, *newcomers]))[:MOST_COMPONENTS]


def _labelling_lapse(reports: Reports, members: pd.DataFrame, facts: Observations) -> str | None:
    placed = members[~members.index.duplicated()]
    for one in find_doubts(reports.daily(placed), reports.daily(reports.faults)):
        if one.reason == "share_collapsed" and one.usual:
            return (
                f"Since {when(one.since, facts)} only {share(one.recent)} of faults have a component, "
                "against "
                f"{share(one.usual)} before. Label them, or set components.labels."
            )
    return None
