"""Reports that stopped dead. Faults run out slowly, so a label was dropped or the tracker has moved."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr

from estimation.bins import WEEK
from estimation.daily import daily_counts, faults_and_issues
from estimation.data import Counts
from estimation.doubt.drying_up import fitted_decline
from estimation.doubt.reasons import RESUMED_FAULTS, Doubt, has_collapsed, strongest_doubt
from estimation.doubt.splits import QUARTER_DAYS, RULE, Splits

# So many stray reports do not end a silence. Nor does this share of those that were due in a slice.
STRAYS, STRAY_SHARE = 2, 0.1
# Beyond chance for clustered reports: those that must be missing.
MISSING_OF_A_SLICE, MISSING_OF_A_TRACKER, MISSING_AFTER_FADING = 12, 20, 100
# A tracker's decline is fitted to this many of its last issues, and its last pace taken from this many.
FITTED_ISSUES, LAST_ISSUES = 100, 15
# A lull with less than this chance is filled in, for caution.
LULL_CHANCE = 0.05


def slice_silence(counts: ArrayLike, faults: ArrayLike, checked: int = -1) -> Doubt | None:
    """The collapse of a slice's share of the faults, if its reports all but stopped, however long ago.

    It is none where the other faults clearly did not grow by the missing number: the slice was mended.

    Example:
        >>> slice_silence(counts=[1] * 200 + [0] * 30, faults=[2] * 230).since
        200
    """
    counts, faults = faults_and_issues(counts, faults)
    splits = Splits(counts, faults, checked, usual_part=RESUMED_FAULTS)
    usual, recent = splits.usual, splits.recent
    # A rise elsewhere makes no more reports due here.
    due = np.minimum(usual.share * recent.issues, np.maximum(usual.rate, splits.quarter.rate) * recent.days)
    silent = (due >= MISSING_OF_A_SLICE) & (recent.part <= np.maximum(STRAYS, STRAY_SHARE * due))
    if not silent.any():
        return None
    return strongest_doubt("share_collapsed", splits, silent & has_collapsed(splits, 0 * counts))


def tracker_silent_since(issues: ArrayLike, checked: int = -1) -> int | None:
    """The day since which a lively tracker has had next to no issue of any kind, if there is one.

    A silence that was plain by the day `checked` is believed.

    Example:
        >>> tracker_silent_since([2] * 200 + [0] * 40)
        199
    """
    issues = daily_counts("issues", issues)
    opened = np.repeat(np.arange(len(issues)), issues)[:-STRAYS]
    if len(opened) < LAST_ISSUES or len(issues) - (since := int(opened[-1]) + 1) < RULE.shortest_days:
        return None
    before = _stretch_before(since, issues, opened)
    days, pace = len(issues) - since, _usual_pace(before)
    # Faults that were running out would have gone on doing so, but seldom to nothing for years.
    is_dead = (
        pace * days >= MISSING_OF_A_TRACKER
        and fitted_decline(before, len(before) + days)[len(before)] >= MISSING_OF_A_TRACKER
    ) or min(pace, LAST_ISSUES / (since - opened[-LAST_ISSUES])) * days >= MISSING_AFTER_FADING
    return since if is_dead and pace * (checked + 1 - since) < MISSING_OF_A_TRACKER / 3 else None


def without_lull(faults: ArrayLike, checked: int = -1) -> Counts:
    """The daily faults, with those that their decline left due filled in where they have all but stopped.

    A forecast sinks long before a silence is beyond doubt. A lull that began by `checked` is believed.

    Example:
        >>> without_lull([1] * 200 + [0] * 5)[-5:].tolist()
        [1, 1, 1, 1, 1]
    """
    faults = daily_counts("faults", faults)
    opened = np.repeat(np.arange(len(faults)), faults)
    for strays in range(STRAYS, -1, -1) if len(opened) > LAST_ISSUES else ():
        since = int(opened[-1 - strays]) + 1
        if not checked + 1 < since < len(faults):
            continue
        before = _stretch_before(since, faults, opened[: len(opened) - strays])
        due = fitted_decline(before, len(before) + len(faults) - since)[len(before) : -1]
        if pdtr(strays, due[0]) < LULL_CHANCE:
            filled = -np.diff(np.append(np.round(due), 0)).astype(int)
            return np.append(faults[:since], np.maximum(faults[since:], filled))
    return faults


def _stretch_before(since: int, counts: Counts, opened: Counts) -> Counts:
    """The days to which a decline is fitted. `opened` has the day of each report before `since`."""
    return counts[max(min(opened[-FITTED_ISSUES:][0], since - QUARTER_DAYS), opened[0]) : since]


def _usual_pace(issues: Counts) -> float:
    """Issues a day, without the two busiest weeks: the calm after a burst is no silence."""
    weeks = np.sort(issues[len(issues) % WEEK :].reshape(-1, WEEK).sum(axis=1))[:-2]
    return float(weeks.mean()) / WEEK if len(weeks) else 0.0
