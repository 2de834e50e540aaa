"""Slices of the faults: the severe ones, and the busiest components."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import chain, compress
from typing import NamedTuple

from connectors.components import ComponentRule
from connectors.severity import SeverityRule
from estimation.data import Counts
from estimation.doubt import find_doubts, slice_silence
from monitor.formatting import share, when
from monitor.series.observations import Observations, Slicing
from monitor.series.reports import Reports, where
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
    is_severe: list[bool]
    components: list[tuple[str, ...]]
    """Each fault's components."""


def find_slices(reports: Reports, name: str, options: TargetOptions, facts: Observations) -> FoundSlices:
    """`name` is the repository's."""
    issues, faults = reports.issues, reports.faults
    labels, excerpts = faults.labels.tolist(), faults.excerpt.tolist()
    severity = SeverityRule(
        chain.from_iterable(issues.labels.tolist()),
        options.severe.labels,
        chain.from_iterable(issues.priorities.tolist()),
    )
    rule = ComponentRule(chain.from_iterable(labels), name, options.components.labels, excerpts)
    is_severe = list(map(severity.is_severe, labels, excerpts, faults.priorities.tolist()))
    components = list(map(rule.components_of, labels, excerpts, faults.components.tolist()))
    is_open = (
        [closed is None for closed in faults.closed_at.tolist()] if facts.faults_open is not None else None
    )
    slices, whole = [], reports.daily(faults)
    # Where no fault was ever severe, the label may simply not be in use.
    if any(is_severe):
        still_open = sum(compress(is_open, is_severe)) if is_open else None
        counts = reports.daily(where(faults, is_severe))
        obstacle = _silence(counts, whole, facts, "are marked as severe", "severe.labels")
        slices.append(SliceSeries("severity", SEVERE, counts, sum(is_severe), still_open, obstacle))
    days, names = by_component(faults.day.tolist(), components)
    observed = Counter(names)
    if kept := _kept_components(days, names, len(reports.ends) - 1, options.goals.slice):
        opened = Counter(chain.from_iterable(compress(components, is_open or ())))
        lapse = _labelling_lapse(reports.daily(where(faults, list(map(bool, components)))), whole, facts)
        for one, counts in zip(kept, reports.daily_by(days, names, kept), strict=True):
            obstacle = lapse or _silence(counts, whole, facts, f"are in {one}", "components.labels")
            still_open = opened[one] if is_open else None
            slices.append(SliceSeries("component", one, counts, observed[one], still_open, obstacle))
    slicing = Slicing(
        severe=severity.description,
        unclear_scale=severity.unclear,
        components=rule.description or ("the file's own column" if kept else ""),
        components_found=len(observed),
    )
    return FoundSlices(tuple(slices), slicing, is_severe, components)


def by_component(days: Sequence[int], components: Sequence[tuple[str, ...]]) -> tuple[list[int], list[str]]:
    """The day and the component, for each fault and each of its components."""
    repeated = [day for day, names in zip(days, components, strict=True) for _ in names]
    return repeated, list(chain.from_iterable(components))


def _kept_components(days: list[int], names: list[str], today: int, of_goal: str | None) -> list[str]:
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


def _labelling_lapse(placed: Counts, whole: Counts, facts: Observations) -> str | None:
    """Why the components' silence cannot be believed, given the faults that have one."""
    for one in find_doubts(placed, whole):
        if one.reason == "share_collapsed" and one.usual:
            return (
                f"Since {when(one.since, facts)} only {share(one.recent)} of faults have a component, "
                f"against {share(one.usual)} before. Label them, or set components.labels."
            )
    return None


def _silence(counts: Counts, whole: Counts, facts: Observations, marked: str, setting: str) -> str | None:
    """Why one slice's silence cannot be believed."""
    found = slice_silence(counts, whole)
    if not (found and found.usual):
        return None
    return (
        f"Since {when(found.since, facts)}, {found.matching:,} of {found.issues:,} faults {marked}, against "
        f"{share(found.usual)} before. If a label was dropped or replaced, label them or set {setting}."
    )
