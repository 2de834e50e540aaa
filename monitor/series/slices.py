"""Slices of the faults: the severe ones, and the busiest components. A kind of slice is a row here."""

import json
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, compress
from typing import Any, NamedTuple

import pandas as pd

from connectors.components import ComponentRule
from connectors.fault_rule import Reason
from connectors.severity import SeverityRule
from estimation.data import Counts
from estimation.doubt import cautious_slice, share_collapse, slice_silence
from monitor.formatting import share, when
from monitor.series.caveats import Caveat
from monitor.series.doubts import checked_day, or_checked
from monitor.series.observations import Observations, Slicing
from monitor.series.reports import Reports
from monitor.series.series import Group
from monitor.series.subjects import SEVERE, Kind, Subject
from monitor.settings import TargetOptions

MOST_COMPONENTS = 15
_RANKED_ON_DAYS = 365
_RANKED_EVERY_DAYS = 28
# Fewer in a year make no component worth a row, and may be a stray label.
_FEWEST_FAULTS = 3

Names = list[tuple[str, ...]]
"""For each fault, the slices of one kind that it is in."""


class SliceKind(NamedTuple):
    kind: Kind
    sort: Callable[[Reports, pd.DataFrame, str, TargetOptions], tuple[Names, dict[str, Any]]]
    """Given some rows and the repository's name: their slices, and how they were told, for `Slicing`."""
    marked: str
    """Ends "3 of 40 faults ..."."""
    setting: str
    divides_all: bool
    """Most faults should be in one, of many. Otherwise there is one slice, for a few."""


class FoundSlices(NamedTuple):
    slices: tuple[Group, ...]
    slicing: Slicing
    of_faults: dict[Kind, Names]
    caveats: tuple[Caveat, ...]


def _by_severity(
    reports: Reports, rows: pd.DataFrame, _: str, options: TargetOptions
) -> tuple[Names, dict[str, Any]]:
    issues = reports.issues
    rule = SeverityRule(
        chain.from_iterable(issues.labels.tolist()),
        options.severe.labels,
        chain.from_iterable(issues.priorities.tolist()),
    )
    is_severe = map(rule.is_severe, *(rows[one].tolist() for one in ("labels", "excerpt", "priorities")))
    names: Names = [(SEVERE,) if one else () for one in is_severe]
    return names, {"severe": rule.description, "unclear_scale": rule.unclear}


def _by_component(
    reports: Reports, rows: pd.DataFrame, name: str, options: TargetOptions
) -> tuple[Names, dict[str, Any]]:
    faults, given = reports.faults, options.components
    labels = chain.from_iterable(faults.labels.tolist())
    rule = ComponentRule(labels, name, given.labels, faults.excerpt.tolist(), given.also_labels)
    names = list(
        map(rule.components_of, *(rows[one].tolist() for one in ("labels", "excerpt", "components")))
    )
    found = len(set(chain.from_iterable(names)))
    told_by = rule.description or ("the tracker's own field" if found else "")
    likely = json.dumps(rule.likely_labels, ensure_ascii=False)
    setting = f"components: {{also_labels: {likely}}}" if rule.likely_labels else None
    return names, {"components": told_by, "components_found": found, "setting": setting}


SLICE_KINDS = (
    SliceKind("severity", _by_severity, "are marked as severe", "severe.labels", divides_all=False),
    SliceKind("component", _by_component, "are in {}", "components.labels", divides_all=True),
)


def find_slices(reports: Reports, name: str, options: TargetOptions, facts: Observations) -> FoundSlices:
    """`name` is the repository's. A slice that no fault was ever in is left out: it may not be in use."""
    faults = reports.faults
    is_open = [closed is None for closed in faults.closed_at.tolist()]
    whole, checked = bug_reports(reports), checked_day(facts, options.bugs)
    slices: list[Group] = []
    caveats: list[Caveat] = []
    of_faults: dict[Kind, Names] = {}
    told_by: dict[str, Any] = {}
    for row in SLICE_KINDS:
        of_faults[row.kind], fields = row.sort(reports, faults, name, options)
        told_by |= fields
        days, names = by_name(faults.day.tolist(), of_faults[row.kind])
        observed, opened = Counter(names), Counter(chain(*compress(of_faults[row.kind], is_open)))
        today = len(reports.ends) - 1
        kept = _busiest(days, names, today, options.goals.slice) if row.divides_all else list(observed)
        groups = [
            Group(Subject(row.kind, one), counts, observed[one], facts.faults_open and opened[one])
            for one, counts in zip(kept, reports.daily_by(days, names, kept) if kept else (), strict=True)
        ]
        slices += (
            _with_caution(one, whole, checked)
            if one.subject.is_slice_named(options.goals.slice or "")
            else one
            for one in groups
        )
        caveats += _unused_labels(row, groups, of_faults[row.kind], whole, reports, facts, checked)
    return FoundSlices(tuple(slices), Slicing(**told_by), of_faults, tuple(caveats))


def bug_reports(reports: Reports) -> Counts:
    """The faults and the dismissed reports, by day: among these a slice's missing faults would turn up."""
    issues = reports.issues
    marks = zip(issues.reason.tolist(), issues.is_duplicate.tolist(), strict=True)
    is_dismissed = [why is Reason.DISMISSED and not is_duplicate for why, is_duplicate in marks]
    return reports.daily(reports.faults) + reports.daily(issues, is_dismissed)


def _with_caution(group: Group, whole: Counts, checked: int) -> Group:
    cautious = cautious_slice(group.counts, whole, checked)
    return group._replace(cautious=cautious) if (cautious != group.counts).any() else group


def by_name(days: Sequence[int], of_faults: Sequence[tuple[str, ...]]) -> tuple[list[int], list[str]]:
    """The day and the name, for each fault and each of the groups that it is in."""
    repeated = [day for day, names in zip(days, of_faults, strict=True) for _ in names]
    return repeated, list(chain.from_iterable(of_faults))


def _busiest(days: list[int], names: list[str], today: int, of_goal: str | None) -> list[str]:
    """The busiest of the year before the last ranking, which is every four weeks.

    Free places go to the others as they reach the fewest faults, so none is ever pushed out in between.
    """
    ranked_on = today - today % _RANKED_EVERY_DAYS
    first, ranking = bisect_left(days, ranked_on - _RANKED_ON_DAYS), bisect_left(days, ranked_on)
    faults = Counter(names[first:ranking])
    kept = sorted(
        (one for one in faults if faults[one] >= _FEWEST_FAULTS), key=lambda one: (-faults[one], one)
    )
    for one in names[ranking:]:
        faults[one] += 1
        if faults[one] == _FEWEST_FAULTS:
            kept.append(one)
    asked = [one for one in dict.fromkeys(names) if one.casefold() == of_goal.casefold()] if of_goal else []
    return list(dict.fromkeys([*asked, *kept]))[:MOST_COMPONENTS]


def _unused_labels(
    row: SliceKind,
    groups: list[Group],
    of_faults: Names,
    whole: Counts,
    reports: Reports,
    facts: Observations,
    checked: int,
) -> Iterator[Caveat]:
    """Why the silence of all these slices, or of one, cannot be believed."""
    if not groups:
        return
    otherwise = or_checked(reports, facts)
    placed = reports.daily(reports.faults, list(map(bool, of_faults)))
    if row.divides_all and (lapse := share_collapse(placed, reports.daily(reports.faults), checked)):
        cause = (
            f"Since {when(lapse.since, facts)} only {share(lapse.recent)} of bugs have a {row.kind}, "
            f"against {share(lapse.usual)} before."
        )
        yield Caveat(
            "label_unused", cause, f"Label them, or set {row.setting}. {otherwise}", Subject(row.kind)
        )
        return
    for one in groups:
        if found := slice_silence(one.counts, whole, checked):
            yield Caveat(
                "label_unused",
                f"Since {when(found.since, facts)}, {found.matching:,} of {found.issues:,} bugs "
                f"{row.marked.format(one.subject.name)}, against {share(found.usual)} before.",
                f"If a label was dropped or replaced, label them or set {row.setting}. {otherwise}",
                one.subject,
            )
