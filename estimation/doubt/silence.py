"""Reports that stopped dead. Faults run out slowly, so a label was dropped or the tracker has moved."""

import numpy as np
from numpy.typing import ArrayLike

from estimation.daily import faults_and_issues
from estimation.data import Counts
from estimation.doubt.reasons import SHORTEST_COLLAPSE_DAYS, Doubt, find_doubts
from estimation.doubt.splits import QUARTER_DAYS

# Chosen: so many stray reports do not end a silence.
STRAYS = 2
# Chosen, as beyond chance for clustered reports: those that must be missing, at the last quarter's rate.
MISSING_OF_A_SLICE, MISSING_OF_A_TRACKER = 12, 30
# Chosen: a slice's share has good and bad months, so only a fall to this much of the usual is a lapse.
SILENT_SHARE = 0.2


def slice_silence(counts: ArrayLike, faults: ArrayLike) -> Doubt | None:
    """The collapse of a slice's share of the faults, if its reports have all but stopped.

    It is none where the other faults clearly did not grow by the missing number: the slice was mended.

    Example:
        >>> slice_silence(counts=[1] * 200 + [0] * 30, faults=[2] * 230).since
        200
    """
    counts, faults = faults_and_issues(counts, faults)
    if _silent_since(counts, MISSING_OF_A_SLICE) is None:
        return None
    collapses = (one for one in find_doubts(counts, faults) if one.reason == "share_collapsed")
    return next((one for one in collapses if one.usual and one.recent <= SILENT_SHARE * one.usual), None)


def tracker_silent_since(faults: ArrayLike, issues: ArrayLike) -> int | None:
    """The day since which a lively tracker has had next to no issue of any kind, if there is one.

    Only the other issues count as missing, since faults alone may end with a test campaign.

    Example:
        >>> tracker_silent_since(faults=[1] * 200 + [0] * 40, issues=[2] * 200 + [0] * 40)
        198
    """
    faults, issues = faults_and_issues(faults, issues)
    return _silent_since(issues, MISSING_OF_A_TRACKER, issues - faults)


def _silent_since(counts: Counts, missing: int, telling: Counts | None = None) -> int | None:
    """The first day of the last stretch with strays at most, if it lacks that many of the `telling` ones."""
    days = int(np.searchsorted(counts[::-1].cumsum(), STRAYS, side="right"))
    since = len(counts) - days
    if not since or days < SHORTEST_COLLAPSE_DAYS:
        return None
    before = (counts if telling is None else telling)[max(since - QUARTER_DAYS, 0) : since].sum()
    # A trickle that ends is no sudden stop, however long the silence after it.
    return since if before * min(days / QUARTER_DAYS, 1) >= missing else None
