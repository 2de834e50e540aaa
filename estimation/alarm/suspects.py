"""Which component, release line or bot holds most of an alarm's excess, where one clearly does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, logsumexp

from estimation.alarm.baseline import usual_dispersion
from estimation.alarm.cusum import Drop
from estimation.daily import daily_counts
from estimation.data import Counts, FaultData, Floats
from estimation.shares import share_evidence
from estimation.weekdays import weekday_factors

RELEASE = "release"
# ln(Bayes factor) for a rise in a group against one in all reports,
# and the prior odds that the other reports rose as well, but apart from it.
EVIDENCE, ODDS_OF_TWO_RISES = 4.3, 0.05
MOST_OF_EXCESS = 0.5
# A rise may have begun this long before the alarm's onset, and is at least this steep.
LEAD_DAYS, LEAST_RISE = 28, 1.3
# The usual is that of the year before the onset, or of a shorter time that clearly differs from it.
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


def current_suspects(
    data: FaultData, drops: Sequence[Drop], groups: Sequence[Group], rise: Floats | float = 1.0
) -> list[Suspect]:
    """The suspects of the alarms that are on, the whole's and the groups' own. Each kind has one at most.

    A group's own alarm does not make it a suspect, since that also comes on when everything rises.

    Args:
        data: The whole series, in days.
        drops: Its episodes.
        groups: The candidates.
        rise: What `usual_rise` expects of the releases.
    """
    of_whole = episode_suspects(data, drops[-1], groups, rise) if drops and drops[-1].cleared is None else []
    of_groups = [
        suspect
        for group in groups
        if group.drops and group.drops[-1].cleared is None
        for suspect in episode_suspects(
            data, group.drops[-1], [g for g in groups if g.kind == group.kind], rise
        )
        if suspect.name == group.name
    ]
    by_kind: dict[str, Suspect] = {}
    for suspect in of_whole + sorted(of_groups, key=lambda one: one.expected - one.observed):
        by_kind.setdefault(suspect.kind, suspect)
    return list(by_kind.values())


def episode_suspects(
    data: FaultData, drop: Drop, groups: Sequence[Group], rise: Floats | float = 1.0
) -> list[Suspect]:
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
    found = (_suspect(data, drop, [group for group in groups if group.kind == kind], rise) for kind in kinds)
    return [suspect for suspect in found if suspect]


def _suspect(data: FaultData, drop: Drop, groups: Sequence[Group], rise: Floats | float) -> Suspect | None:
    """The suspect among groups of one kind."""
    span = slice(max(drop.onset - USUAL_DAYS, 0), drop.end)
    whole, onset = data.counts[span], drop.onset - span.start
    counts = np.minimum([daily_counts(group.name, group.counts, len(data))[span] for group in groups], whole)
    dispersion = usual_dispersion(np.vstack([counts, whole])[:, :onset])
    # Each day's usual reports, and then each group's share of them.
    lead = min(LEAD_DAYS, onset // 2)
    first = onset - lead
    factors = np.broadcast_to(rise, len(data))[span]
    exposure = np.resize(weekday_factors(whole[:onset]), len(whole)) * data.widths[span] * factors
    usual = _usual_rate(whole[:first] / factors[:first], dispersion) * exposure[first:]
    usual_total, total = usual[lead:].sum(), whole[onset:].sum()
    observed = counts[:, onset:].sum(axis=1)
    usual_share, error = _usual_shares(counts[:, :onset], whole[:onset], dispersion)
    expected = usual_share * usual_total
    expected += _lost_by_the_others(observed, expected, dispersion, always=groups[0].kind == RELEASE)
    excess = observed - expected
    # A chance lull among the other reports does not add to what a group holds.
    share = excess / np.maximum(np.maximum(total - usual_total, excess), 1)
    cautious = expected / usual_total + error / 2
    evidence = {
        row: _evidence(counts[row, first:], whole[first:], cautious[row], usual, dispersion)
        for row in np.flatnonzero((share > MOST_OF_EXCESS) & (observed > cautious * total)).tolist()
    }
    # Of overlapping groups that hold the excess, the narrowest has the most evidence.
    best = max(evidence, key=evidence.__getitem__, default=None)
    if best is None or evidence[best] < EVIDENCE:
        return None
    figures = int(observed[best]), float(expected[best]), float(share[best])
    return Suspect(groups[best].kind, groups[best].name, drop.onset, drop.end, *figures)


def _evidence(part: Counts, whole: Counts, usual_share: float, usual: Floats, dispersion: float) -> float:
    """ln(Bayes factor) for a rise in the part, against one rise in all reports.

    Both are averaged over the day on which the rise began and over its size. The alarm's own onset would
    flatter the part, since it is where the part looks worst.
    """
    steepest = (part[::-1].cumsum() / (usual_share * usual[::-1].cumsum() + 1)).max()
    factors = np.geomspace(LEAST_RISE, max(2 * steepest, 12), 24)
    in_part = _rise_since_each_day(part, usual_share * usual, factors, dispersion)
    in_rest = _rise_since_each_day(whole - part, (1 - usual_share) * usual, factors, dispersion)
    rest_apart = np.logaddexp(0, np.log(ODDS_OF_TWO_RISES) + _log_mean_exp(in_rest))
    return float(_log_mean_exp(in_part) + rest_apart - _log_mean_exp(in_part + in_rest))


def _rise_since_each_day(counts: Counts, usual: Floats, factors: Floats, dispersion: float) -> Floats:
    """Negative binomial log-likelihood ratios of a rise that lasts to the end, as [factor, its days]."""
    size = np.outer(np.append(1, factors), np.maximum(usual, 1e-100)) / (dispersion - 1)
    log_likelihood = gammaln(counts + size) - gammaln(size) - size * np.log(dispersion)
    ratios: Floats = (log_likelihood[1:] - log_likelihood[0])[:, ::-1].cumsum(axis=1)
    return ratios


def _log_mean_exp(values: Floats) -> float:
    return float(logsumexp(values) - np.log(values.size))


def _usual_rate(whole: Floats, dispersion: float) -> float:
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
