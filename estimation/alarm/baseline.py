"""The in-control model of the CUSUM: each interval's usual rate, weekday factor and dispersion.

All three are exponentially weighted means of the earlier intervals, and each depends on the others:
the half-life on the rate, the clipping of outliers on rate and dispersion, and so on. Given the others,
each is a cumulative sum. So they are found by fixed-point iteration over all intervals at once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.bins import WEEK
from estimation.data import Counts, FaultData, Floats
from estimation.dispersion import weekly_dispersion
from estimation.floods import clip_floods

# The rate forgets half of what it knew over this many
# faults, which keeps its standard error near 13%, but within these numbers of days and intervals.
HALF_LIFE_FAULTS = 40
SHORTEST_HALF_LIFE_DAYS, LONGEST_HALF_LIFE_DAYS = 28, 120
SHORTEST_HALF_LIFE_INTERVALS = 6
# A variance needs more data than a mean, and the weekday pattern hardly changes.
DISPERSION_HALF_LIVES = 4
WEEKDAY_HALF_LIFE_DAYS = 365
# Priors, each worth this many faults: the variance is twice the mean, and all weekdays are alike.
PRIOR_DISPERSION, PRIOR_DISPERSION_FAULTS = 2.0, 20.0
PRIOR_WEEKDAY_FAULTS = 8.0
# How many faults the dispersion of all slices together is worth to each.
POOLED_DISPERSION_FAULTS = 200.0
# The negative binomial needs more than 1, and a calm spell must not make the alarm jumpy.
LEAST_DISPERSION = 1.2
# A count is learned up to twice its mean plus this many deviations, or a flood would deafen the alarm.
CLIPPING_DEVIATIONS = 4
# A pass gains about one digit on real histories, so what is left after this change is about 1e-5.
TOLERANCE = 1e-4
WEEKS_AND_MONTHS = (7, 14, 28, 29, 30, 31)
_LARGEST_EXPONENT = 500


class Intervals(NamedTuple):
    """How long each interval is, and whether it is over."""

    at_end: Counts
    """1 where a failure falls exactly at the interval's end."""
    width: Floats
    full_width: Floats
    """More than `width` where the interval may be unfinished, as today is."""
    days: Floats
    """Its length where it is a week or a month. Any other interval counts as a day."""
    daily: NDArray[np.bool_]
    """Whether it is a day, and so has a weekday."""

    @classmethod
    def of(cls, data: FaultData) -> "Intervals":
        widths = data.widths
        earlier = np.concatenate([np.full(3, widths[0]), widths])
        shortest_of_late = np.minimum(np.minimum(earlier[:-3], earlier[1:-2]), earlier[2:-1])
        counted = np.cumsum(data.failure_at_end) == 0
        full = np.where(counted & (widths < shortest_of_late * (1 - 1e-9)), shortest_of_late, widths)
        days = np.ones(len(data))
        if full.max() >= min(WEEKS_AND_MONTHS):
            days = np.where(counted & np.isin(full, WEEKS_AND_MONTHS), full, days)
        return cls(data.failure_at_end, widths, full, days, counted & (np.abs(full - 1) < 1e-5))

    def part(self, which: slice | Counts) -> "Intervals":
        return Intervals._make(column[which] for column in self)


class Baseline(NamedTuple):
    """Arrays of [series, intervals]. Each value rests on the earlier intervals alone."""

    rate: Floats
    """Faults in a unit of time."""
    error: Floats
    """The rate's standard error, as a share of it."""
    dispersion: Floats
    """The variance of an interval's count, as a multiple of its mean."""
    pattern: Floats
    """How many times the rate the interval is due, for its weekday and the age of the latest release."""


def learn_baseline(
    counts: Counts, intervals: Intervals, first: Counts, ready: Counts, rise: Floats | float, passes: int
) -> Baseline:
    """The baseline of each row of `counts`. It learns from interval `first`, and holds from `ready`."""
    index = np.arange(counts.shape[1])
    begun, warm = (index >= first[:, None]).astype(float), (index >= ready[:, None]).astype(float)
    observed = begun * counts
    # The warm-up has no mean yet to clip by, so its upper quartile is the measure.
    for row, early in enumerate(map(slice, first, ready)):
        if (widths := intervals.width[early]).size and np.median(widths):
            observed[row, early] = clip_floods(observed[row, early], widths, rank=len(widths) // 4 + 1)
    width = begun * intervals.width * rise
    unclipped = np.where(warm * width > 0, 0.0, np.inf)
    shortest = np.maximum(SHORTEST_HALF_LIFE_DAYS / intervals.days, SHORTEST_HALF_LIFE_INTERVALS)
    longest = np.maximum(LONGEST_HALF_LIFE_DAYS / intervals.days, SHORTEST_HALF_LIFE_INTERVALS)
    weekdays = _WeekdayPattern(warm.max(0, keepdims=True) * intervals.daily)

    clipped, exposure, half_life = observed, width, np.sqrt(shortest * longest)
    rate, dispersion = np.zeros(counts.shape), np.full(counts.shape, PRIOR_DISPERSION)
    for _ in range(passes):
        earlier_rate, earlier_dispersion = rate, dispersion
        decay = _Decay(math.log(2) / half_life)
        faults = decay.sums_before(clipped) + 1
        rate = faults / np.maximum(decay.sums_before(exposure), 1e-100)
        half_life = np.minimum(
            np.maximum(HALF_LIFE_FAULTS * decay.sums_before(begun) / faults, shortest), longest
        )
        weekday_factor = weekdays.factors(
            (warm * clipped).sum(0, keepdims=True), (warm * rate * width).sum(0, keepdims=True)
        )
        exposure = width * weekday_factor
        mean = warm * rate * exposure
        largest_square = CLIPPING_DEVIATIONS**2 * dispersion * (mean + 1)
        clipped = np.minimum(observed, 2 * mean + np.sqrt(largest_square) + unclipped)
        dispersion = _dispersion(warm * clipped, mean, largest_square, decay.slower(DISPERSION_HALF_LIVES))
        if _is_close(rate, earlier_rate) and _is_close(dispersion, earlier_dispersion):
            break
    return Baseline(
        rate, np.sqrt(dispersion / faults), dispersion, weekday_factor * rise * np.ones(counts.shape)
    )


def usual_dispersion(rows: Counts) -> float:
    """One figure for rows of daily counts, from each day beside the same weekday of the weeks around it."""
    by_weekday = (row[day::WEEK] for row in rows for day in range(WEEK))
    return max(weekly_dispersion(by_weekday, PRIOR_DISPERSION, weight=3), LEAST_DISPERSION)


def _is_close(new: Floats, old: Floats) -> bool:
    return bool(np.abs(old / new - 1).max() < TOLERANCE)


def _dispersion(counts: Floats, mean: Floats, largest_square: Floats, decay: "_Decay") -> Floats:
    squares = decay.sums_before(np.minimum((counts - mean) ** 2, largest_square))
    expected = decay.sums_before((counts + mean) / 2)
    prior, weight = np.array(PRIOR_DISPERSION), PRIOR_DISPERSION_FAULTS
    if len(counts) > 1:
        # Slices have few reports each, so they borrow from one another.
        prior, weight = (
            (squares.sum(0) + prior * weight) / (expected.sum(0) + weight),
            POOLED_DISPERSION_FAULTS,
        )
    estimate: Floats = (squares + prior * weight) / (expected + weight)
    return np.maximum(estimate, LEAST_DISPERSION)


class _Decay:
    """Exponentially weighted sums along the last axis. At each step, the sum shrinks by exp(-rate)."""

    def __init__(self, rates: Floats) -> None:
        self._rates = rates
        # Weights grow instead, in blocks that are short enough not to overflow.
        self._block = int(_LARGEST_EXPONENT / max(rates.max(), 1e-6))
        starts = range(0, rates.shape[-1], self._block)
        self._weights = [np.exp(rates[..., start : start + self._block].cumsum(-1)) for start in starts]

    def slower(self, times: float) -> "_Decay":
        return _Decay(self._rates / times)

    def sums_before(self, values: Floats) -> Floats:
        sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
        for block, weights in enumerate(self._weights):
            start = block * self._block
            running = (values[..., start : start + self._block] * weights).cumsum(-1)
            if block:
                running += sums[..., start, None]
            np.divide(running, weights, out=sums[..., start + 1 : start + 1 + self._block])
        return sums[..., :-1]


class _WeekdayPattern:
    """How each weekday's faults compare with the week's. `learns` is 1 on the days that have a say."""

    def __init__(self, learns: Floats) -> None:
        self._learns = learns
        rates = learns * (math.log(2) * WEEK / WEEKDAY_HALF_LIFE_DAYS)
        self._forgotten = -np.expm1(-rates)
        self._decay = _Decay(self._by_weekday(rates))

    def factors(self, counts: Floats, means: Floats) -> Floats:
        faults, faults_of_week = self._sums_before(counts)
        expected, expected_of_week = self._sums_before(means)
        # Against the whole week's level, or a surge would be learned as seven busy weekdays.
        usual = expected * (faults_of_week + 1) / (expected_of_week + 1)
        return 1 + self._learns * (faults - usual) / (usual + PRIOR_WEEKDAY_FAULTS)

    def _sums_before(self, values: Floats) -> tuple[Floats, Floats]:
        """For each day, the sum of its own weekday, and that of all seven."""
        values = self._learns * values
        by_weekday = self._decay.sums_before(self._by_weekday(values))
        own = by_weekday.swapaxes(1, 2).reshape(len(values), -1)[:, : values.shape[1]]
        change = values - self._forgotten * own
        return own, np.maximum(change.cumsum(-1) - change, own)

    @staticmethod
    def _by_weekday(values: Floats) -> Floats:
        """From [series, days] to [series, weekday, week]."""
        padded = np.concatenate([values, np.zeros((len(values), -values.shape[1] % WEEK))], axis=1)
        return padded.reshape(len(values), -1, WEEK).swapaxes(1, 2)
