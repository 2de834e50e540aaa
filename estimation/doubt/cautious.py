"""The faults as they would stand if a recent fall in the counted share were all a lapse in labelling."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimation.daily import faults_and_issues, totals_before
from estimation.data import Counts
from estimation.doubt.drying_up import CLEAR_GROWTH, has_dried_up, other_issues_growth
from estimation.doubt.reasons import has_collapsed
from estimation.doubt.splits import Splits

# Tuned by benchmarks/doubt.py: the log-likelihood ratio at which a shortfall is put back. It is low for
# the latest days, since a few days move a forecast, and putting them back wrongly costs little.
EVIDENCE_OF_DAYS, EVIDENCE_OF_MONTHS = 2.2, 6.0
LATEST_DAYS, LONGEST_DAYS = 14, 182
# After a true decline, the same goes for the chance of so few faults on the decline's curve.
BREAK_CHANCE = 0.05


def cautious_faults(faults: ArrayLike, issues: ArrayLike) -> Counts:
    """The daily faults with their recent shortfall against the usual share put back.

    It acts on far less evidence than `find_doubts`, because a forecast sinks before doubt is sure.
    No day gets fewer faults than it had, or more than it had issues.
    The arguments are those of `find_doubts`.

    Example:
        >>> cautious_faults(faults=[1] * 200 + [0] * 4, issues=[2] * 204)[-5:].tolist()
        [1, 1, 1, 1, 1]
    """
    faults, issues = faults_and_issues(faults, issues)
    if (faults == issues).all():
        return faults.copy()
    splits = Splits(faults, issues)
    days, believed = splits.recent.days, np.zeros(len(splits.since), dtype=bool)
    of_days = (splits.evidence <= -EVIDENCE_OF_DAYS) & (days <= LATEST_DAYS)
    of_months = (splits.evidence <= -EVIDENCE_OF_MONTHS) & (days <= LONGEST_DAYS)
    if (of_days | of_months).any():
        believed = has_dried_up(splits, BREAK_CHANCE)
    # Both count, since a long, slight shortfall would spread a recent, sharp one too thin.
    shortfalls = of_days & ~believed, of_months & ~believed | has_collapsed(splits)
    restored: Counts = faults + np.maximum(*(_shortfall(splits, among) for among in shortfalls))
    return restored


def _shortfall(splits: Splits, among: NDArray[np.bool_]) -> Counts:
    """The faults that each day lacks, by the strongest of the marked splits."""
    missing = np.zeros_like(splits.issues)
    if (at := splits.strongest(among)) is None:
        return missing
    recent, growth = splits.recent, other_issues_growth(splits, splits.recent)
    # Of each day's other issues, the fraction that would bring the share back.
    fraction = (splits.usual.share[at] - recent.share[at]) / (1 - recent.share[at])
    if growth.score[at] > CLEAR_GROWTH:
        # A surge that went uncounted is more than the usual share of its days' issues.
        fraction = max(fraction, growth.rate[at] / recent.other_rate[at])
    others = (splits.issues - splits.part)[splits.since[at] :]
    # Rounded up from the last day backwards, so that the latest days are never the ones left short.
    missing[splits.since[at] :] = np.diff(np.ceil(totals_before(others[::-1]) * fraction - 1e-9))[::-1]
    return np.minimum(missing, splits.issues - splits.part)
