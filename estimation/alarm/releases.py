"""The rise in reports that a project's releases usually bring, which is no cause for alarm."""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from estimation.alarm.baseline import PRIOR_DISPERSION
from estimation.daily import daily_counts, totals_before
from estimation.data import Counts, Floats

# The ages, in days, between which a release's rise is taken to be level.
AGES = np.array([0, 2, 4, 7, 14, 21, 28, 42, 56, 84])
# A release is measured against up to this many days before it, and this many releases teach the next.
DAYS_BEFORE, TEACHERS = 28, 6
# Earlier releases did bring a rise where it is this many standard deviations above the days before them.
CLEAR_RISE = 3.0


def usual_rise(counts: ArrayLike, kinds: Iterable[ArrayLike]) -> Floats:
    """For each day, how many times the usual reports earlier releases had at the latest release's age.

    It is at least 1, and rests on earlier days alone. The worst third of the earlier releases teach nothing,
    so that one bad release does not excuse the next.

    Args:
        counts: Daily faults, or rows of them.
        kinds: The times of the releases of each kind, such as feature releases and patches.

    Example:
        >>> usual_rise([1] * 50 + ([5] * 7 + [1] * 63) * 3, [[50, 120, 190]])[[120, 189, 190, 197]].tolist()
        [1.0, 1.0, 5.0, 1.0]
    """
    daily = daily_counts("counts", counts)
    rows, size = np.atleast_2d(daily), daily.shape[-1]
    rise = np.ones(rows.shape)
    for times in kinds:
        days = np.unique(np.floor(np.asarray(times, dtype=float))).astype(np.int64)
        days = days[(days > np.argmax(rows.any(axis=0)) + 1) & (days < size)]
        if len(days) > 2:
            later = np.arange(days[0], size)
            latest = np.searchsorted(days, later, "right") - 1
            stage = np.searchsorted(AGES, later - days[latest], "right") - 1
            factors = np.pad(_factors(rows, days), ((0, 0), (0, 0), (0, 1)), constant_values=1)
            rise[:, later] = np.maximum(rise[:, later], factors[:, latest, stage])
    return rise.reshape(daily.shape)


def _factors(rows: Counts, days: Counts) -> Floats:
    """What its teachers brought, as [row, release, stage of age]."""
    totals = totals_before(rows)
    edges = np.minimum(days[:-1, None] + AGES, days[1:, None])
    before = np.clip(np.diff(days[:-1], prepend=0) // 2, 1, DAYS_BEFORE)
    level = (totals[:, days[:-1]] - totals[:, days[:-1] - before]) / before
    own = np.array([np.diff(totals[:, edges]), np.diff(edges) * level[..., None]])
    # From here on, the last axis is a release's teachers.
    taught = sliding_window_view(np.pad(own, ((0, 0), (0, 0), (TEACHERS, 0), (0, 0))), TEACHERS, axis=2)
    early = taught[:, :, :, AGES[1:] <= DAYS_BEFORE].sum(axis=3)
    worst_first = np.argsort(np.argsort(-(early[0] - early[1]), kind="stable"))
    kept = worst_first >= np.ceil(np.minimum(np.arange(len(days)), TEACHERS) / 3)[:, None]
    kept &= (np.arange(len(days)) > 1)[:, None]
    observed, usual = (taught * kept[:, :, None]).sum(axis=-1)
    score = (observed - usual).cumsum(-1) / np.sqrt(
        PRIOR_DISPERSION * ((observed + usual).cumsum(-1) / 2 + 1)
    )
    factors: Floats = np.where(score.max(-1, keepdims=True) > CLEAR_RISE, observed / np.maximum(usual, 1), 1)
    return np.maximum(factors, 1)
