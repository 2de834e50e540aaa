"""Which component, release line or bot holds most of an alarm's excess, where one clearly does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estimation.alarm.cusum import Drop
from estimation.daily import daily_counts
from estimation.data import Counts, FaultData, Floats
from estimation.shares import share_dispersion, share_evidence

RELEASE = "release"
# Tuned by benchmarks/slice_alarms.py: the log-likelihood ratio for a rise in a group's share of the reports,
# and how much of the excess the group must hold.
EVIDENCE, MOST_OF_EXCESS = 5.0, 0.6
# Chosen: the usual share is that of half a year before the onset, or of less if that is clearly higher.
USUAL_DAYS, SHORTER_DAYS, SHIFT_EVIDENCE = 182, (56, 28, 14), 2.5
# Groups have clearly lost reports where they lie this many standard deviations below their usual number.
CLEAR_LOSS = 2.5


@dataclass(frozen=True, eq=False)
class Group:
    """Reports that may be to blame, with their count for each day of the whole."""

    kind: str
    """Such as "component" or "bot". Groups of the kind "release" take over from one another."""
    name: str
    counts: ArrayLike
    drops: Sequence[Drop] = ()
    """Its own episodes, if it is a slice."""


@dataclass(frozen=True)
class Suspect:
    """A group with `observed` reports in the days `onset:end`, where `expected` were usual."""

    kind: str
    name: str
    onset: int
    end: int
    observed: int
    expected: float
    share: float
    """How much of the whole's excess it holds, up to 1."""


def current_suspects(data: FaultData, drops: Sequence[Drop], groups: Sequence[Group]) -> list[Suspect]:
    """The suspects of the alarms that are on, the whole's and the groups' own. Each kind has one at most.

    A group's own alarm does not make it a suspect, since that also comes on when everything rises.

    Args:
        data: The whole series, in days.
        drops: Its episodes.
        groups: The candidates.
    """
    of_whole = episode_suspects(data, drops[-1], groups) if drops and drops[-1].cleared is None else []
    of_groups = [
        suspect
        for group in groups
        if group.drops and group.drops[-1].cleared is None
        for suspect in episode_suspects(data, group.drops[-1], [g for g in groups if g.kind == group.kind])
        if suspect.name == group.name
    ]
    by_kind: dict[str, Suspect] = {}
    for suspect in of_whole + sorted(of_groups, key=lambda one: one.expected - one.observed):
        by_kind.setdefault(suspect.kind, suspect)
    return list(by_kind.values())


def episode_suspects(data: FaultData, drop: Drop, groups: Sequence[Group]) -> list[Suspect]:
    """For each kind, the group whose share clearly rose in an episode and which holds most of its excess.

    Example:
        >>> parser, docs = [1] * 100 + [9] * 5, [2] * 105
        >>> data = FaultData(range(1, 106), np.add(parser, docs))
        >>> groups = [Group("component", "parser", parser), Group("component", "docs", docs)]
        >>> drop = Drop(onset=100, raised=101, cleared=None, end=105, observed=55, expected=15.0)
        >>> [suspect.name for suspect in episode_suspects(data, drop, groups)]
        ['parser']
    """
    kinds = dict.fromkeys(group.kind for group in groups)
    found = (_suspect(data, drop, [group for group in groups if group.kind == kind]) for kind in kinds)
    return [suspect for suspect in found if suspect]


def _suspect(data: FaultData, drop: Drop, groups: Sequence[Group]) -> Suspect | None:
    """The suspect among groups of one kind."""
    span = slice(max(drop.onset - USUAL_DAYS, 0), drop.end)
    whole, onset = data.counts[span], drop.onset - span.start
    counts = np.array([daily_counts(group.name, group.counts, len(data))[span] for group in groups])
    counts = np.minimum(counts, whole)
    observed, total = counts[:, onset:].sum(axis=1), whole[onset:].sum()
    usual_part, usual_whole, usual_days = _usual(counts[:, :onset], whole[:onset])
    days = drop.end - drop.onset
    expected, whole_expected = usual_part * days / usual_days, usual_whole * days / usual_days
    taken_over = _lost_by_the_others(observed, expected, always=groups[0].kind == RELEASE)
    expected = np.minimum(expected + taken_over, whole_expected)
    excess = observed - expected
    # A chance lull among the other reports does not add to what a group holds.
    share = excess / np.maximum(np.maximum(total - whole_expected, excess), 1)
    evidence = share_evidence(observed, total, expected * usual_days / days, usual_whole)
    holds_most = (share >= MOST_OF_EXCESS) & (evidence >= EVIDENCE)
    # Of overlapping groups that hold the excess, the narrowest has the most evidence.
    best = int(np.argmax(evidence * holds_most))
    if not holds_most[best] or evidence[best] < EVIDENCE * np.sqrt(
        share_dispersion(counts[best, :onset], whole[:onset])
    ):
        return None
    group = groups[best]
    return Suspect(
        group.kind,
        group.name,
        drop.onset,
        drop.end,
        int(observed[best]),
        float(expected[best]),
        float(share[best]),
    )


def _usual(counts: Counts, whole: Counts) -> tuple[Floats, Floats, Floats]:
    """For each group, in the stretch that gives its usual share: its reports, all reports, and the days."""
    part = counts.sum(axis=1).astype(float)
    total, days = np.full(len(part), float(whole.sum())), np.full(len(part), float(max(len(whole), 1)))
    for shorter in SHORTER_DAYS:
        late_part, late_total = counts[:, -shorter:].sum(axis=1), np.full(len(part), whole[-shorter:].sum())
        shifted = share_evidence(late_part, late_total, part - late_part, total - late_total) > SHIFT_EVIDENCE
        part, total = np.where(shifted, late_part, part), np.where(shifted, late_total, total)
        days = np.where(shifted, shorter, days)
    return part, total, days


def _lost_by_the_others(observed: Counts, expected: Floats, always: bool) -> Floats:
    """For each group, the reports that the others of its kind have lost, and it may have taken over."""
    others_expected = expected.sum() - expected
    lost = np.maximum(others_expected - (observed.sum() - observed), 0)
    return lost if always else lost * (lost > CLEAR_LOSS * np.sqrt(2 * others_expected))
