"""Tells bugs that have truly dried up from bugs that go uncounted.

Both lower the counted share. But uncounted bugs turn up among the other issues, which then grow by as many.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import gammaincc

from estimation.daily import totals_before
from estimation.data import Counts, Floats
from estimation.doubt.splits import Splits

# Tuned by benchmarks/doubt.py. The other issues' rate drifts by this share of itself, beside chance.
DRIFT = 0.1
# Their growth must be this many standard deviations short of the missing faults, and no more from none.
DEVIATIONS = 2.5
# Growth by this share of the missing faults is too little to explain them, even where it is beyond chance.
SLIGHT_GROWTH = 0.15
# A decline has broken off where its curve gives what came since less than this chance.
BREAK_CHANCE = 0.002


class Growth(NamedTuple):
    """How the daily rate of the uncounted issues has grown since each split."""

    rate: Floats
    deviation: Floats

    @property
    def score(self) -> Floats:
        return self.rate / self.deviation


def has_dried_up(splits: Splits) -> NDArray[np.bool_]:
    """For each split, whether a true fall in faults explains the fall in their share.

    The tail of a decline is too thin to show among the other issues. It is believed where the fall
    before it was shown to be true, and it follows that fall's curve.
    """
    growth = other_issues_growth(splits)
    missing = np.minimum(splits.usual.rate, splits.quarter.rate) - splits.recent.rate
    as_before = (np.abs(growth.score) < DEVIATIONS) | (np.abs(growth.rate) < SLIGHT_GROWTH * missing)
    too_little = np.maximum(growth.rate, 0) + DEVIATIONS * growth.deviation < missing
    shown = as_before & too_little & (splits.evidence < 0)
    if (strongest := splits.strongest(shown)) is None:
        return shown
    start = int(splits.since[strongest])
    expected = _expected_from_each_day(splits.part[start:])[np.maximum(splits.since - start, 0)]
    chance = gammaincc(splits.recent.part / splits.dispersion + 1, expected / splits.dispersion)
    return shown | ((chance > BREAK_CHANCE) & (growth.score < DEVIATIONS))


def other_issues_growth(splits: Splits) -> Growth:
    """It is measured from the lower of the year's and the quarter's rate before, which leans to doubt."""
    usual, recent = splits.usual, splits.recent
    before = np.minimum(usual.other_rate, splits.quarter.other_rate)
    level = usual.other_rate + 1 / usual.days
    variance = splits.dispersion * level * (1 / recent.days + 1 / usual.days) + (DRIFT * before) ** 2
    return Growth(recent.other_rate - before, np.sqrt(variance))


def _expected_from_each_day(faults: Counts) -> Floats:
    """The faults from each day on, by the exponential decline that fits them best."""
    time = (np.arange(len(faults)) + 0.5) / len(faults)
    mean_time = faults @ time / max(faults.sum(), 1)

    def overshoot(decay: float) -> float:
        return float(np.average(time, weights=np.exp(-decay * time)) - mean_time)

    steepest = 200.0
    decay = (
        0.0
        if overshoot(0) <= 0
        else steepest
        if overshoot(steepest) >= 0
        else brentq(overshoot, 0, steepest, xtol=0.01)
    )
    curve = totals_before(np.exp(-decay * time))
    return faults.sum() * (1 - curve / curve[-1])
