"""Quiet weekends and a quiet fortnight each year, learned from the counts: the data carry no dates."""

import numpy as np
from scipy.special import softmax

from estimation.bins import WEEK
from estimation.data import Floats
from estimation.weekdays import weekday_factors

YEAR = 365.25
# Most projects have a fortnight with about this share of the usual reports, against the weeks around it.
HOLIDAY_DAYS = 14
HOLIDAY_FACTOR = 0.6
HOLIDAY_PRIOR = 0.75
HOLIDAY_SURROUNDINGS = 28
# A busy stretch says more than a quiet one, but its say levels off at this many reports.
BUSY_REPORTS = 5

# Further ahead than this, every day is taken to be an average one.
DAYS_AHEAD = 53 * WEEK


def busy_factors(daily_counts: Floats) -> Floats:
    """How busy each day is, from the first of the data to a year past the last. An average day has 1."""
    days = np.arange(len(daily_counts) + DAYS_AHEAD)
    return weekday_factors(daily_counts)[days % WEEK] * _holiday(daily_counts)[_day_of_year(days)]


def _holiday(counts: Floats) -> Floats:
    """A factor for each day of the year, averaged over where the holiday may lie, if there is one."""
    starts = np.arange(HOLIDAY_SURROUNDINGS, len(counts) - HOLIDAY_DAYS - HOLIDAY_SURROUNDINGS + 1)
    until = np.append(0, np.cumsum(counts))
    inside = until[starts + HOLIDAY_DAYS] - until[starts]
    around = until[starts + HOLIDAY_DAYS + HOLIDAY_SURROUNDINGS] - until[starts - HOLIDAY_SURROUNDINGS]
    if len(counts) < YEAR - HOLIDAY_SURROUNDINGS or not around.any():
        return np.ones(int(YEAR))
    share = HOLIDAY_DAYS / (HOLIDAY_DAYS + 2 * HOLIDAY_SURROUNDINGS)
    # Fortnights vary more than chance explains, and more so where they are busy.
    weights = 1 / (around + BUSY_REPORTS)
    excess = weights @ (inside - share * around) ** 2 / (weights @ around * share * (1 - share)) - 1
    dispersions = 1 + max(excess, 0) * around / around.mean()
    evidence = inside * np.log(HOLIDAY_FACTOR) - around * np.log(1 - share * (1 - HOLIDAY_FACTOR))
    by_start = np.bincount(_day_of_year(starts), evidence / dispersions, int(YEAR))
    by_start[np.bincount(_day_of_year(starts), minlength=int(YEAR)) == 0] = -np.inf
    chances = softmax(np.append(by_start + np.log(HOLIDAY_PRIOR / YEAR), np.log(1 - HOLIDAY_PRIOR)))[:-1]
    within = np.convolve(np.append(chances[1 - HOLIDAY_DAYS :], chances), np.ones(HOLIDAY_DAYS), "valid")
    factors = 1 - (1 - HOLIDAY_FACTOR) * within
    return factors / factors.mean()


def _day_of_year(days: np.ndarray) -> np.ndarray:
    return np.minimum(days % YEAR, int(YEAR) - 1).astype(int)
