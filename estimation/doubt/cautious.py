"""The faults as they would stand if a recent fall in the counted share were all a lapse in labelling."""

import numpy as np
from numpy.typing import ArrayLike

from estimation.daily import daily_counts, part_of, totals_before
from estimation.data import Counts
from estimation.doubt.drying_up import has_dried_up, other_issues_growth
from estimation.doubt.reasons import has_collapsed
from estimation.doubt.splits import Splits

# Tuned by benchmarks/doubt.py: the log-likelihood ratio at which a shortfall is put back. It is low for
# the latest days, since a few days move a forecast, and putting them back wrongly costs little.
EVIDENCE_OF_DAYS, EVIDENCE_OF_MONTHS = 2.0, 4.0
LATEST_DAYS, LONGEST_DAYS = 21, 182
# The other issues have clearly grown where they lie this many standard deviations above their usual rate.
CLEAR_GROWTH = 3.0


def cautious_faults(faults: ArrayLike, issues: ArrayLike) -> Counts:
    """The daily faults with their recent shortfall against the usual share put back.

    It acts on far less evidence than `find_doubts`, because a forecast sinks before doubt is sure.
    No day gets fewer faults than it had, or more than it had issues.
    The arguments are those of `find_doubts`.

    Example:
        >>> cautious_faults(faults=[1] * 200 + [0] * 4, issues=[2] * 204)[-5:].tolist()
        [1, 1, 1, 1, 1]
    """
    issues = daily_counts("issues", issues)
    faults = part_of("faults", faults, issues)
    result = faults.copy()
    if (faults == issues).all():
        return result
    splits = Splits(faults, issues)
    days = splits.recent.days
    needed = np.where(days <= LATEST_DAYS, EVIDENCE_OF_DAYS, EVIDENCE_OF_MONTHS)
    short = (splits.evidence <= -needed) & (days <= LONGEST_DAYS)
    if short.any():
        short &= ~has_dried_up(splits)
    if (at := splits.strongest(short | has_collapsed(splits))) is None:
        return result
    span = slice(splits.since[at], None)
    usual_share, others = splits.usual.share[at], (issues - faults)[span]
    # Of each day's other issues, the fraction that would bring the share back.
    fraction = (usual_share - splits.recent.share[at]) / (1 - splits.recent.share[at])
    growth = other_issues_growth(splits)
    if growth.score[at] > CLEAR_GROWTH:
        # A surge that went uncounted is more than the usual share of its days' issues.
        fraction = max(fraction, growth.rate[at] / splits.recent.other_rate[at])
    # Rounded up from the last day backwards, so that the latest days are never the ones left short.
    result[span] += np.diff(np.ceil(totals_before(others[::-1]) * fraction - 1e-9))[::-1].astype(np.int64)
    return result
