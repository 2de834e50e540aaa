"""A change-point scan: each day as the one since which a part's share of the issues may have changed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div

from estimation.daily import totals_before
from estimation.data import Counts, Floats
from estimation.shares import share_dispersion, share_evidence

QUARTER_DAYS, YEAR_DAYS = 91, 365


@dataclass(frozen=True)
class DoubtRule:
    """When a change is doubted. Evidence is a log-likelihood ratio. `benchmarks.alarms` measures the rule."""

    evidence: float = 7.0
    """Notices within two weeks that a bug a day has gone missing, and is seldom reached on real trackers."""
    second_evidence: float = 5.0
    """Will do for a second test of a change that is known of."""
    collapsed_share: float = 0.5
    """Of the usual. A fall to a third is a collapse in spite of chance, and real trackers' drift is none."""
    resumed_share: float = 0.75
    fewest_missing: int = 4
    """Where every issue used to be a bug, a question or two are no collapse."""
    shortest_days: int = 7
    """Triage takes days in the best of projects, so a shorter lapse is left to `cautious_faults`."""
    remembered_days: int = 2 * YEAR_DAYS
    sliver_share: float = 0.2
    """An older change is how the project works, unless it left only this much counted."""
    usual_issues: int = 200
    """The usual share is that of the year before, or of this many issues where a year has fewer."""
    least_rate_dispersion: float = 2.0
    """Counts vary more than shares do."""
    drift: float = 0.14
    """The share by which a rate drifts, until the data say otherwise."""


RULE = DoubtRule()
_DISPERSION_DAYS, _DRIFT_BLOCK_DAYS, _PRIOR_DRIFT_BLOCKS = 3 * YEAR_DAYS, 56, 2


@dataclass(frozen=True)
class Stretches:
    """Totals of some stretches of days."""

    days: Floats
    issues: Floats
    part: Floats

    @property
    def share(self) -> Floats:
        return self.part / np.maximum(self.issues, 1)

    @property
    def rate(self) -> Floats:
        """Of the part, a day."""
        return self.part / self.days

    @property
    def other_rate(self) -> Floats:
        """Of the other issues, a day."""
        return (self.issues - self.part) / self.days


class Splits:
    """Every array has one value for each day in `since`: those with an issue, but for the first.

    `recent` runs from that day to the end, and `at_first` for a quarter. `usual` and `quarter` lie before it.

    Args:
        part: Its count for each day.
        issues: All issues of each day.
        checked: A day on which the counts were found right. Only later days are tried, and the usual share
            begins where the last change before it does.
        direction: -1 where a fall is what would be doubted, and 1 for a rise.
        usual_part: The usual share reaches back to at least this many of the part.
    """

    def __init__(
        self, part: Counts, issues: Counts, checked: int = -1, direction: int = -1, usual_part: int = 0
    ) -> None:
        self.part, self.issues = part, issues
        self._part_before, self._issues_before = totals_before(part), totals_before(issues)
        known = slice(max(checked + 1, 0))
        start = _last_change(part[known], issues[known], direction, usual_part) if checked > 0 else 0
        busy = start + np.flatnonzero(issues[start:])
        self.since = since = busy[1:][busy[1:] > checked]
        enough = np.minimum(
            _back_to(self._issues_before, since, RULE.usual_issues),
            _back_to(self._part_before, since, usual_part),
        )
        self.recent = self.between(since, len(issues))
        self.usual = self.between(np.maximum(np.minimum(since - YEAR_DAYS, enough), busy[:1]), since)
        self.quarter = self.between(np.maximum(since - QUARTER_DAYS, busy[:1]), since)
        self.at_first = self.between(since, np.minimum(since + QUARTER_DAYS, len(issues)))

    @cached_property
    def dispersion(self) -> float:
        return share_dispersion(self.part[-_DISPERSION_DAYS:], self.issues[-_DISPERSION_DAYS:])

    @cached_property
    def evidence(self) -> Floats:
        """For a change in the share: above 0 for a rise, below for a fall."""
        return self.evidence_without(0 * self.issues)

    def evidence_without(self, left_out: Counts) -> Floats:
        """The same where some of the other issues are left out."""
        totals, recent, usual = totals_before(left_out), self.recent, self.usual
        since, start = totals[self.since], totals[self.since - usual.days.astype(int)]
        return _independent(self.dispersion) * share_evidence(
            recent.part, recent.issues - (totals[-1] - since), usual.part, usual.issues - (since - start)
        )

    def rate_fell(self, after: Stretches, evidence: float, to: float = 1.0) -> NDArray[np.bool_]:
        """Whether the part's own rate clearly fell, `to` that much of the year's or the quarter's before."""
        fell = np.zeros(len(self.since), dtype=bool)
        for before in (self.usual, self.quarter):
            both = after.part + before.part
            expected = both * after.days / (after.days + before.days)
            ratio = kl_div(after.part, expected) + kl_div(before.part, both - expected)
            fell |= (after.rate < to * before.rate) & (
                ratio >= evidence * max(self.dispersion, RULE.least_rate_dispersion)
            )
        return fell

    @cached_property
    def drift(self) -> float:
        """How much the other issues' rate varies beyond chance, as a share of itself."""
        others = (self.issues - self.part)[self.since[0] :][-_DISPERSION_DAYS:]
        blocks = others[len(others) % _DRIFT_BLOCK_DAYS :].reshape(-1, _DRIFT_BLOCK_DAYS).sum(axis=1)
        if not blocks.any():
            return RULE.drift
        squares = len(blocks) * max(blocks.var() - self.dispersion * blocks.mean(), 0) / blocks.mean() ** 2
        variance = (squares + _PRIOR_DRIFT_BLOCKS * RULE.drift**2) / (len(blocks) + _PRIOR_DRIFT_BLOCKS)
        # More than this is a change in the tracker, such as the very one that is looked for.
        return min(math.sqrt(variance), 1.5 * RULE.drift)

    def between(self, start: Counts | int, end: Counts | int) -> Stretches:
        return Stretches(
            days=np.subtract(end, start, dtype=float),
            issues=self._issues_before[end] - self._issues_before[start],
            part=self._part_before[end] - self._part_before[start],
        )

    def latest(self, part: int, days: int = 28) -> Stretches:
        """The end of each recent stretch: back to that many of the part, and at least that many days."""
        end = len(self.issues)
        return self.between(
            np.maximum(self.since, min(int(_back_to(self._part_before, end, part)), end - days)), end
        )

    def strongest(self, among: NDArray[np.bool_]) -> int | None:
        """Which of the marked splits has the most evidence."""
        return int(np.argmax(np.abs(self.evidence) * among)) if among.any() else None


def _back_to(totals: Floats, end: Counts | int, count: int) -> Counts:
    """The latest day from which there are that many before `end`."""
    return np.asarray(np.searchsorted(totals, totals[end] - count, "right") - 1)


def _independent(dispersion: float) -> float:
    """The share of negative binomial reports that begin a cluster: it sets the chance of none."""
    return math.log(dispersion) / (dispersion - 1) if dispersion > 1 else 1.0


def _last_change(part: Counts, issues: Counts, direction: int, usual_part: int) -> int:
    """The day of the last clear change of the share in that direction, or 0."""
    splits = Splits(part, issues, usual_part=usual_part)
    low, high = (splits.usual.share, splits.recent.share)[::direction]
    steep = low <= RULE.resumed_share * high
    at = (
        splits.strongest(steep & (direction * splits.evidence >= RULE.second_evidence))
        if steep.any()
        else None
    )
    if at is None:
        return 0
    day = int(splits.since[at])
    return day + _last_change(part[day:], issues[day:], direction, usual_part)
