"""The three reasons to doubt the counts that daily totals can show."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr

from estimation.daily import daily_counts, faults_and_issues
from estimation.data import Counts
from estimation.doubt.drying_up import has_dried_up
from estimation.doubt.splits import QUARTER_DAYS, Splits

DoubtReason = Literal["share_collapsed", "awaiting_triage", "few_counted"]

# Tuned by benchmarks/doubt.py: the log-likelihood ratio that notices, within two weeks, that a bug a day
# has gone missing, and is seldom reached on real trackers.
EVIDENCE = 7.0
# Tuned by the same: a true decline is taken to have broken off where its tail has less than this chance.
BREAK_CHANCE = 0.001
# Chosen, so that a fall to a third is a collapse in spite of chance, and the drift of real trackers is none.
COLLAPSED_SHARE = 0.5
# Chosen: where every issue used to be a bug, a question or two are no collapse.
FEWEST_MISSING = 4
# A wave of other issues lowers the share too, but leaves the faults' own rate above this much of the usual.
FALLEN_RATE = 0.8
# Chosen: labelling has resumed once the latest faults, of four weeks or more, have most of the usual share.
RESUMED_FAULTS, RESUMED_DAYS, RESUMED_SHARE = 20, 28, 0.75
# Triage takes days in the best of projects, so a shorter lapse is left to `cautious_faults`.
SHORTEST_COLLAPSE_DAYS, SHORTEST_BACKLOG_DAYS = 7, 10
# Chosen: "far more than usual" is this many times the usual share, and this share of all issues more.
BACKLOG_RATIO, BACKLOG_EXCESS = 3.0, 0.18
# Real trackers that label their bugs count 13% of their issues or more, and those that do not about 3%.
SLIVER_SHARE, SLIVER_CHANCE, SLIVER_LATEST_ISSUES = 0.08, 0.05, 100


@dataclass(frozen=True)
class Doubt:
    """Of the `issues` from day `since` on, `matching` were counted, or for `awaiting_triage` await it."""

    reason: DoubtReason
    since: int
    usual: float | None
    """The share before `since`. None for `few_counted`, which has no before."""
    issues: int
    matching: int

    @property
    def recent(self) -> float:
        """The share from `since` on."""
        return self.matching / self.issues


def find_doubts(
    faults: ArrayLike,
    issues: ArrayLike,
    untriaged: ArrayLike | None = None,
    other_kinds: ArrayLike | None = None,
) -> list[Doubt]:
    """The reasons not to believe the counts on the last day. Each argument has a count for each day.

    Args:
        faults: The issues that count as faults.
        issues: All issues, the faults among them.
        untriaged: The issues that are still open and await triage.
        other_kinds: The issues that are marked as something else, such as questions and features.
            Without them, a tracker that is mostly questions is doubted as `few_counted`.

    Example:
        >>> (doubt,) = find_doubts(faults=[1] * 200 + [0] * 30, issues=[2] * 230)
        >>> doubt.reason, doubt.since, doubt.usual, doubt.recent
        ('share_collapsed', 200, 0.5, 0.0)
    """
    faults, issues = faults_and_issues(faults, issues)
    others = issues - faults
    waiting, explained = (
        0 * others if counts is None else np.minimum(daily_counts(name, counts, len(issues)), others)
        for name, counts in (("untriaged", untriaged), ("other_kinds", other_kinds))
    )
    if not others.any():
        return []
    counted = Splits(faults, issues)
    doubts = [
        _doubt("share_collapsed", counted, has_collapsed(counted)),
        _backlog(waiting, counted),
        _sliver(faults, issues - explained),
    ]
    return [doubt for doubt in doubts if doubt]


def has_collapsed(counted: Splits) -> NDArray[np.bool_]:
    """For each split, whether the counted share collapsed there and has stayed so."""
    usual, recent = counted.usual, counted.recent
    before = np.maximum(usual.rate, counted.quarter.rate)
    # A project that grows may in time make up the rate, though not the share.
    rate_fell = (recent.rate <= FALLEN_RATE * before) | (counted.at_first.rate <= COLLAPSED_SHARE * before)
    collapsed = (
        (counted.evidence <= -EVIDENCE)
        & (recent.days >= SHORTEST_COLLAPSE_DAYS)
        & (usual.share * recent.issues - recent.part >= FEWEST_MISSING)
        & (recent.share <= COLLAPSED_SHARE * usual.share)
        & rate_fell
        & (counted.latest(RESUMED_FAULTS, RESUMED_DAYS).share < RESUMED_SHARE * usual.share)
    )
    return collapsed & ~has_dried_up(counted, BREAK_CHANCE) if collapsed.any() else collapsed


def _backlog(untriaged: Counts, counted: Splits) -> Doubt | None:
    if not untriaged.any():
        return None
    waiting = Splits(untriaged, counted.issues)
    usual, recent = waiting.usual, waiting.recent
    far_more = np.maximum(BACKLOG_RATIO * usual.share, usual.share + BACKLOG_EXCESS)
    # Where the usual share of faults has gone on being counted for months, the backlog does not hold them.
    may_hide_faults = (recent.days <= QUARTER_DAYS) | (
        counted.recent.share < RESUMED_SHARE * counted.usual.share
    )
    lasts = waiting.latest(RESUMED_FAULTS // 4, RESUMED_DAYS).share >= (usual.share + far_more) / 2
    clear = (
        (waiting.evidence >= EVIDENCE) & (recent.days >= SHORTEST_BACKLOG_DAYS) & (recent.share >= far_more)
    )
    return _doubt("awaiting_triage", waiting, clear & lasts & may_hide_faults)


def _sliver(faults: Counts, issues: Counts) -> Doubt | None:
    counted, total = int(faults.sum()), int(issues.sum())
    if not total or bdtr(counted, total, SLIVER_SHARE) > SLIVER_CHANCE:
        return None
    # A project that has lately taken up labelling counts its bugs, whatever went before.
    days = max(int(np.searchsorted(issues[::-1].cumsum(), SLIVER_LATEST_ISSUES)) + 1, QUARTER_DAYS)
    if faults[-days:].sum() >= 1.5 * SLIVER_SHARE * issues[-days:].sum():
        return None
    return Doubt("few_counted", int(np.argmax(issues > 0)), None, total, counted)


def _doubt(reason: DoubtReason, splits: Splits, among: NDArray[np.bool_]) -> Doubt | None:
    if (at := splits.strongest(among)) is None:
        return None
    issues, matching = int(splits.recent.issues[at]), int(splits.recent.part[at])
    return Doubt(reason, int(splits.since[at]), float(splits.usual.share[at]), issues, matching)
