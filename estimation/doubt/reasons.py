"""The three reasons to doubt the counts that daily totals can show, and the counts at their worst."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr

from estimation.daily import daily_counts, faults_and_issues, totals_before
from estimation.data import Counts
from estimation.doubt.drying_up import CLEAR_GROWTH, has_dried_up, other_issues_growth
from estimation.doubt.splits import QUARTER_DAYS, RULE, Splits

DoubtReason = Literal["share_collapsed", "awaiting_triage", "few_counted"]

# A true decline has broken off where its tail has less than this chance: for a doubt, and for caution.
BREAK_CHANCE, CAUTIOUS_BREAK_CHANCE = 0.001, 0.05
# A wave of other issues lowers the share too, but leaves the faults' own rate above this much of the usual:
# at first, and once the change is a quarter old.
FALLEN_RATE, LASTING_FALLEN_RATE = 0.8, 0.6
RESUMED_FAULTS = 20
# A backlog has this many times the usual share, and this share of all issues more, for this many days.
BACKLOG_RATIO, BACKLOG_EXCESS, BACKLOG_DAYS = 3.0, 0.18, 10
# Real trackers that label their bugs count 13% of their issues or more, and those that do not about 3%.
FEW_SHARE, FEW_CHANCE, FEW_LATEST_ISSUES = 0.08, 0.05, 100
# The evidence on which a shortfall of up to so many days is put back. It is low for the latest days, since
# a few days move a forecast, and putting them back wrongly costs little.
CAUTIOUS_EVIDENCE = {14: 2.2, 182: 6.0}
# A slice has too few faults for that much evidence, and its forecast has a long memory.
SLICE_EVIDENCE, SLICE_DAYS = 2.2, 548


@dataclass(frozen=True)
class Doubt:
    """Of the `issues` from day `since` on, `matching` were counted, or for `awaiting_triage` await it."""

    reason: DoubtReason
    since: int
    usual: float
    """The share before `since`. For `few_counted`, which has no before, the least that is believed."""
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
    checked: int = -1,
) -> list[Doubt]:
    """The reasons not to believe the counts on the last day. Each array has a count for each day.

    Args:
        faults: The issues that count as faults.
        issues: All issues, the faults among them.
        untriaged: The issues that are still open and await triage.
        other_kinds: The issues that are marked as something else, such as questions and duplicates.
            However many they are, they raise no doubt unless the faults' own rate has clearly fallen.
        checked: A day on which the counts were found right. No change up to it is doubted.

    Example:
        >>> (doubt,) = find_doubts(faults=[1] * 200 + [0] * 30, issues=[2] * 230)
        >>> doubt.reason, doubt.since, doubt.usual, doubt.recent
        ('share_collapsed', 200, 0.5, 0.0)
    """
    faults, issues = faults_and_issues(faults, issues)
    if (faults == issues).all():
        return []
    waiting, explained = (_among_others(counts, issues - faults) for counts in (untriaged, other_kinds))
    counted = Splits(faults, issues, checked)
    doubts = [
        strongest_doubt("share_collapsed", counted, has_collapsed(counted, explained)),
        _backlog(Splits(waiting, issues, checked, direction=1), faults) if waiting.any() else None,
        None
        if _few_counted(faults[: max(checked + 1, 0)], (issues - explained)[: max(checked + 1, 0)], 1.0)
        else _few_counted(faults, issues - explained, FEW_CHANCE),
    ]
    return [doubt for doubt in doubts if doubt]


def share_collapse(part: ArrayLike, faults: ArrayLike, checked: int = -1) -> Doubt | None:
    """The collapse of a part's share of the faults, such as those that name a version."""
    return next(
        (one for one in find_doubts(part, faults, checked=checked) if one.reason != "few_counted"), None
    )


def cautious_faults(
    faults: ArrayLike, issues: ArrayLike, other_kinds: ArrayLike | None = None, checked: int = -1
) -> Counts:
    """The daily faults with their recent shortfall against the usual share put back.

    It acts on far less evidence than `find_doubts`, whose arguments it takes, because a forecast sinks
    before doubt is sure. No day gets fewer faults than it had, or more than it had issues.

    Example:
        >>> cautious_faults(faults=[1] * 200 + [0] * 4, issues=[2] * 204)[-5:].tolist()
        [1, 1, 1, 1, 1]
    """
    faults, issues = faults_and_issues(faults, issues)
    if (faults == issues).all():
        return faults.copy()
    splits, explained = Splits(faults, issues, checked), _among_others(other_kinds, issues - faults)
    of_days, of_months = (
        _share_fell(splits, explained, evidence) & (splits.recent.days <= days)
        for days, evidence in CAUTIOUS_EVIDENCE.items()
    )
    believed = (
        has_dried_up(splits, explained, CAUTIOUS_BREAK_CHANCE) if (of_days | of_months).any() else of_days
    )
    # Both count, since a long, slight shortfall would spread a recent, sharp one too thin.
    shortfalls = of_days & ~believed, of_months & ~believed | has_collapsed(splits, explained)
    restored: Counts = faults + np.maximum(*(_shortfall(splits, among, explained) for among in shortfalls))
    return restored


def cautious_slice(counts: ArrayLike, faults: ArrayLike, checked: int = -1) -> Counts:
    """A slice's daily faults, with those put back that may lack its label, unless it was clearly mended.

    Example:
        >>> cautious_slice(counts=[1, 0] * 100 + [0] * 10, faults=[1] * 210)[-10:].sum().item()
        6
    """
    counts, faults = faults_and_issues(counts, faults)
    splits, none = Splits(counts, faults, checked, usual_part=RESUMED_FAULTS), 0 * counts
    fell = (splits.evidence <= -SLICE_EVIDENCE) & (splits.recent.days <= SLICE_DAYS)
    fell &= splits.usual.days >= QUARTER_DAYS
    if not fell.any():
        return counts.copy()
    restored: Counts = counts + _shortfall(
        splits, fell & ~has_dried_up(splits, none, CAUTIOUS_BREAK_CHANCE), none
    )
    return restored


def has_collapsed(counted: Splits, explained: Counts) -> NDArray[np.bool_]:
    """For each split, whether the counted share collapsed there and has stayed so."""
    usual, recent = counted.usual, counted.recent
    collapsed = (
        (recent.days >= RULE.shortest_days)
        # A tracker's first days are no measure of the months that follow.
        & ((recent.days <= QUARTER_DAYS) | (usual.days >= QUARTER_DAYS / 3))
        & (usual.share * recent.issues - recent.part >= RULE.fewest_missing)
        & (recent.share <= RULE.collapsed_share * usual.share)
        & (counted.latest(RESUMED_FAULTS).share < RULE.resumed_share * usual.share)
    )
    if not collapsed.any():
        return collapsed
    collapsed &= _share_fell(counted, explained, RULE.evidence) & np.where(
        recent.days <= QUARTER_DAYS,
        counted.rate_fell(recent, 0, FALLEN_RATE),
        # A project that grows may in time make up the rate, though not the share.
        counted.rate_fell(recent, RULE.second_evidence, LASTING_FALLEN_RATE)
        | counted.rate_fell(counted.at_first, RULE.evidence, RULE.collapsed_share),
    )
    collapsed &= (recent.days <= RULE.remembered_days) | _left_a_sliver(counted, explained)
    return collapsed & ~has_dried_up(counted, explained, BREAK_CHANCE) if collapsed.any() else collapsed


def strongest_doubt(reason: DoubtReason, splits: Splits, among: NDArray[np.bool_]) -> Doubt | None:
    if (at := splits.strongest(among)) is None:
        return None
    issues, matching = int(splits.recent.issues[at]), int(splits.recent.part[at])
    return Doubt(reason, int(splits.since[at]), float(splits.usual.share[at]), issues, matching)


def _among_others(counts: ArrayLike | None, others: Counts) -> Counts:
    return 0 * others if counts is None else np.minimum(daily_counts("counts", counts, len(others)), others)


def _share_fell(splits: Splits, explained: Counts, evidence: float) -> NDArray[np.bool_]:
    """A wave of duplicates or questions lowers the share, and hides nothing while the faults keep coming."""
    fell = splits.evidence <= -evidence
    if not (fell.any() and explained.any()):
        return fell
    second = min(evidence, RULE.second_evidence)
    return fell & ((splits.evidence_without(explained) <= -second) | splits.rate_fell(splits.recent, second))


def _left_a_sliver(counted: Splits, explained: Counts) -> NDArray[np.bool_]:
    """Whether next to nothing is counted: of the former share, or of the issues that may be bugs."""
    latest = counted.latest(RESUMED_FAULTS, RULE.remembered_days)
    unexplained = latest.issues - explained[::-1].cumsum()[latest.days.astype(int) - 1]
    most = RULE.sliver_share * np.maximum(unexplained, counted.usual.share * latest.issues / 2)
    return (latest.part <= most) & counted.rate_fell(counted.at_first, 0, RULE.collapsed_share)


def _backlog(waiting: Splits, faults: Counts) -> Doubt | None:
    usual, recent, totals = waiting.usual, waiting.recent, totals_before(faults)
    far_more = np.maximum(BACKLOG_RATIO * usual.share, usual.share + BACKLOG_EXCESS)
    before = totals[waiting.since] - totals[waiting.since - usual.days.astype(int)]
    after = totals[-1] - totals[waiting.since]
    # Where faults have gone on being counted for months, by share or by rate, the backlog does not hold them.
    may_hide_faults = (recent.days <= QUARTER_DAYS) | (
        (after * usual.issues < RULE.resumed_share * before * recent.issues)
        & (after * usual.days < FALLEN_RATE * before * recent.days)
        & ((recent.days <= RULE.remembered_days) | (after <= RULE.collapsed_share * recent.part))
    )
    lasts = waiting.latest(RESUMED_FAULTS // 4).share >= (usual.share + far_more) / 2
    clear = (waiting.evidence >= RULE.evidence) & (recent.days >= BACKLOG_DAYS) & (recent.share >= far_more)
    return strongest_doubt("awaiting_triage", waiting, clear & lasts & may_hide_faults)


def _few_counted(faults: Counts, issues: Counts, chance: float) -> Doubt | None:
    """Hardly any issues count, in all and of late: a project may have taken up labelling."""
    counted, total = int(faults.sum()), int(issues.sum())
    if counted >= FEW_SHARE * total or bdtr(counted, total, FEW_SHARE) > chance:
        return None
    days = max(int(np.searchsorted(issues[::-1].cumsum(), FEW_LATEST_ISSUES)) + 1, QUARTER_DAYS)
    if faults[-days:].sum() >= 1.5 * FEW_SHARE * issues[-days:].sum():
        return None
    return Doubt("few_counted", int(np.argmax(issues > 0)), FEW_SHARE, total, counted)


def _shortfall(splits: Splits, among: NDArray[np.bool_], explained: Counts) -> Counts:
    """The faults that each day lacks, by the strongest of the marked splits."""
    missing = np.zeros_like(splits.issues)
    if (at := splits.strongest(among)) is None:
        return missing
    recent, growth, span = (
        splits.recent,
        other_issues_growth(splits, splits.recent),
        slice(splits.since[at], None),
    )
    others = (splits.issues - splits.part)[span]
    # Of each day's other issues, the fraction that would bring the share back.
    fraction = (splits.usual.share[at] - recent.share[at]) / (1 - recent.share[at])
    if growth.score[at] > CLEAR_GROWTH:
        # A surge that went uncounted is more than the usual share of its days' issues.
        fraction = max(fraction, growth.rate[at] / recent.other_rate[at])
    # A wave of marked issues hides no more than the faults lack, or the unmarked issues have gained.
    lacking = max(splits.usual.rate[at], splits.quarter.rate[at]) - recent.rate[at]
    wave = explained[span].mean() - explained[: span.start][-int(splits.usual.days[at]) :].mean()
    fraction = min(fraction, max(lacking, growth.rate[at] - wave, 0) / recent.other_rate[at])
    # Rounded up from the last day backwards, so that the latest days are never the ones left short.
    missing[span] = np.diff(np.ceil(totals_before(others[::-1]) * fraction - 1e-9))[::-1]
    return np.minimum(missing, splits.issues - splits.part)
