"""How reports are spread over the days of the week."""

import numpy as np

from estimation.bins import WEEK
from estimation.data import Counts, Floats

# All are set by judgement. Three of each weekday, with half a week on either side:
FEWEST_DAYS = 27
HALF_LIFE_DAYS = 728
QUIETEST_WEEKDAY = 0.02
# A busy week says more than a quiet one, but no single week may decide: its say levels off at this rate.
BUSY_RATE = 5


def weekday_factors(counts: Counts | Floats) -> Floats:
    """Seven factors with a mean of 1, for daily counts: that of day `d` is at `d % 7`.

    Each is that day's share of the week around it, shrunk to flat as far as chance explains the differences.
    """
    if len(counts) < FEWEST_DAYS:
        return np.ones(WEEK)
    # A centred week keeps a trend from passing for a weekly pattern.
    levels = np.convolve(counts, np.ones(WEEK) / WEEK, "valid")
    days = np.arange(len(levels)) + WEEK // 2
    counts, weekday = counts[days], days % WEEK
    weights = 0.5 ** ((days[-1] - days) / HALF_LIFE_DAYS) / (levels + BUSY_RATE)
    totals = np.bincount(weekday, weights * levels)
    if not totals.all():
        return np.ones(WEEK)
    factors = np.bincount(weekday, weights * counts) / totals
    scatter = weights**2 @ (counts - levels * factors[weekday]) ** 2 * len(days) / (len(days) - WEEK)
    noise = max(scatter, weights**2 @ levels) / (totals @ totals)
    believed = 1 - noise / max(factors.var(), noise)
    factors = np.maximum(1 + believed * (factors - 1), QUIETEST_WEEKDAY)
    return factors / factors.mean()
