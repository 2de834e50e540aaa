"""Which component, release line or bot holds most of an alarm's excess, where one clearly does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from estimation.alarm.baseline import (
    LEAST_DISPERSION,
    PRIOR_DISPERSION,
    PRIOR_DISPERSION_FAULTS,
    PRIOR_WEEKDAY_FAULTS,
)
from estimation.alarm.cusum import Drop
from estimation.bins import WEEK
from estimation.daily import daily_counts
from estimation.data import Counts, FaultData, Floats
from estimation.shares import share_evidence

RELEASE = "release"
# Tuned by benchmarks/slice_alarms.py: the log-likelihood ratio for a rise in a group's share of the reports,
# less this many times that for a rise in the other reports; and how much of the excess the group must hold.
EVIDENCE, OTHERS_WEIGHT, MOST_OF_EXCESS = 4.0, 3.0, 0.5
# Chosen: the usual is that of the year before the onset, or of a shorter time that clearly differs from it.
USUAL_DAYS, SHORTER_DAYS, SHIFT_EVIDENCE = 364, (91, 28, 14), 3.5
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
    counts = np.minimum([daily_counts(group.name, group.counts, len(data))[span] for group in groups], whole)
    dispersion = _dispersion(np.vstack([counts, whole])[:, :onset])
    # Each day's usual reports, and then each group's share of them.
    usual = (
        _usual_rate(whole[:onset], dispersion) * _weekday_factors(whole)[onset:] * data.widths[span][onset:]
    )
    observed = counts[:, onset:].sum(axis=1)
    usual_share, error = _usual_shares(counts[:, :onset], whole[:onset], dispersion)
    expected = usual_share * usual.sum()
    expected += _lost_by_the_others(observed, expected, dispersion, always=groups[0].kind == RELEASE)
    excess = observed - expected
    # A chance lull among the other reports does not add to what a group holds.
    share = excess / np.maximum(np.maximum(whole[onset:].sum() - usual.sum(), excess), 1)
    cautious = expected / usual.sum() + error / 2
    evidence = {
        row: _evidence(counts[row, onset:], whole[onset:], cautious[row], usual, dispersion)
        for row in np.flatnonzero((share > MOST_OF_EXCESS) & (cautious < 1)).tolist()
    }
    # Of overlapping groups that hold the excess, the narrowest has the most evidence.
    best = max(evidence, key=evidence.__getitem__, default=None)
    if best is None or evidence[best] < EVIDENCE:
        return None
    figures = int(observed[best]), float(expected[best]), float(share[best])
    return Suspect(groups[best].kind, groups[best].name, drop.onset, drop.end, *figures)


def _evidence(part: Counts, whole: Counts, usual_share: float, usual: Floats, dispersion: float) -> float:
    """How much better a rise in the part alone explains the days than one rise in all reports does."""

    def log_likelihood(counts: Counts, share: float, factors: Floats) -> Floats:
        """Negative binomial, at each multiple of the usual, but for a term that is the same for all."""
        size = np.outer(factors, share * usual) / (dispersion - 1)
        return (gammaln(counts + size) - gammaln(size) - size * np.log(dispersion)).sum(axis=1)

    def factors(counts: Counts, share: float) -> Floats:
        return np.geomspace(1, 1.3 * max(counts.sum() / (share * usual.sum()), 1), 64)

    rest, common = whole - part, factors(whole, 1)
    part_alone = log_likelihood(part, usual_share, factors(part, usual_share)).max()
    others = log_likelihood(rest, 1 - usual_share, factors(rest, 1 - usual_share))
    all_alike = (
        log_likelihood(part, usual_share, common) + log_likelihood(rest, 1 - usual_share, common)
    ).max()
    return float(part_alone + others.max() - all_alike - OTHERS_WEIGHT * (others.max() - others[0]))


def _dispersion(counts: Counts) -> float:
    """Of all rows together, from each day's difference from the day a week before. Floods are left out."""
    squares, sums = (counts[:, WEEK:] - counts[:, :-WEEK]) ** 2, counts[:, WEEK:] + counts[:, :-WEEK]
    plain = squares <= 25 * sums
    total = squares[plain].sum() + PRIOR_DISPERSION * PRIOR_DISPERSION_FAULTS
    return max(float(total / (sums[plain].sum() + PRIOR_DISPERSION_FAULTS)), LEAST_DISPERSION)


def _weekday_factors(whole: Counts) -> Floats:
    weekday = np.arange(len(whole)) % WEEK
    # Clipped, or a burst would pass for a busy weekday.
    clipped = np.minimum(whole, np.quantile(whole, 0.95) + 1)
    usual = clipped.mean() * np.bincount(weekday)
    return ((np.bincount(weekday, clipped) + PRIOR_WEEKDAY_FAULTS) / (usual + PRIOR_WEEKDAY_FAULTS))[weekday]


def _usual_rate(whole: Counts, dispersion: float) -> float:
    """Not from the last weeks alone: a general rise that began before the onset must not pass for usual."""
    late = whole[-SHORTER_DAYS[0] :]
    rate = whole.sum() / max(len(whole), 1)
    shifted = (late.sum() - rate * len(late)) ** 2 > 2 * SHIFT_EVIDENCE * dispersion * rate * len(late)
    stretch = late if shifted else whole
    return float((stretch.sum() + 1) / max(len(stretch), 1))


def _usual_shares(counts: Counts, whole: Counts, dispersion: float) -> tuple[Floats, Floats]:
    """Each group's share of the reports, and its standard error."""
    part, total = counts.sum(axis=1).astype(float), np.full(len(counts), float(whole.sum()))
    for days in SHORTER_DAYS:
        late_part, late_total = counts[:, -days:].sum(axis=1), np.full(len(counts), whole[-days:].sum())
        shift = share_evidence(late_part, late_total, part - late_part, total - late_total)
        shifted = np.abs(shift) > SHIFT_EVIDENCE * np.sqrt(dispersion)
        part, total = np.where(shifted, late_part, part), np.where(shifted, late_total, total)
    share = (part + 1) / (total + 2)
    return part / np.maximum(total, 1), np.sqrt(dispersion * share * (1 - share) / (total + 2))


def _lost_by_the_others(observed: Counts, expected: Floats, dispersion: float, always: bool) -> Floats:
    """For each group, the reports that the others of its kind have lost, and it may have taken over."""
    others_expected = expected.sum() - expected
    lost = np.maximum(others_expected - (observed.sum() - observed), 0)
    return lost if always else lost * (lost > CLEAR_LOSS * np.sqrt(dispersion * others_expected))
