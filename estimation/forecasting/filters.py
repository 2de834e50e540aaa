"""Members that track a changing rate: a bank of Kalman filters for counts.

The log of the rate is a level plus a burst. The level wanders and follows a slope; bursts and slopes
fade. Each filter assumes other amounts of the three, and of clustering.
"""

from itertools import product

import numpy as np
from scipy.special import wrightomega

from estimation.data import Floats
from estimation.forecasting.members import (
    AHEAD,
    BETWEEN,
    LARGEST_VARIANCE,
    MOST_GROWTH,
    STEPS,
    Members,
    log_probability,
)
from estimation.forecasting.timeline import Timeline

# Each table gives its options' prior weights. Sizes are standard deviations of the log of the rate.
# How far the level wanders in 28 days.
WANDERINGS = {0.0: 1, 0.05: 2, 0.1: 3, 0.2: 4, 0.45: 1, 1.5: 0.05}
# The size of bursts, and the days in which they fade by a factor of e.
BURSTS = {(0.0, 7): 1, (0.2, 7): 2, (0.5, 3): 3, (0.75, 7): 2, (0.3, 14): 2}
# The size of slopes, as the change in 28 days, and the days in which they fade.
SLOPES = {(0.0, 364): 6, (0.025, 1456): 4, (0.15, 182): 0.5, (0.8, 91): 0.04}
# Variance over mean, from reports that come in clusters.
DISPERSIONS = {1.0: 4, 1.3: 3, 2.2: 1, 4.0: 0.08}
# Options with less weight than this are there for upheavals.
RARE = 0.1

FIRST_DAYS = 14
# Data shorter than this are a young project or a test campaign, perhaps timed in weeks: all moves faster.
SETTLED_DAYS = 182
FASTEST_PACE = 7.0


def _bank() -> Floats:
    """A column for each combination of options, without those that combine two rare ones."""
    tables = (WANDERINGS, BURSTS, SLOPES, DISPERSIONS)
    options = np.array(
        [(w, *burst, *slope, d) for w, burst, slope, d in product(WANDERINGS, BURSTS, SLOPES, DISPERSIONS)]
    )
    priors = np.array(list(product(*(table.values() for table in tables))))
    usual = np.count_nonzero(priors < RARE, axis=1) <= 1
    return np.ascontiguousarray(np.column_stack([priors.prod(axis=1), options])[usual].T)


_PRIORS, _WANDERING, _BURST, _BURST_DAYS, _SLOPE, _SLOPE_DAYS, _DISPERSION = _bank()
_LEVEL_NOISE, _BURST_VARIANCE, _SLOPE_VARIANCE = _WANDERING**2 / 28, _BURST**2, (_SLOPE / 28) ** 2
_GROUPS = np.select([_SLOPE > 0, _WANDERING > 0], ["trend", "recent_rate"], "steady_rate")
LEVEL, BURST, SLOPE = range(3)


def filtered_rates(timeline: Timeline) -> Members:
    filters = _Filters(_first_rate(timeline), pace=min(max(SETTLED_DAYS / timeline.now, 1.0), FASTEST_PACE))
    gaps = np.diff(timeline.middles, append=timeline.now)
    cells = zip(timeline.counts, timeline.exposures, np.diff(timeline.edges), gaps, strict=True)
    said = []
    for count, exposure, width, gap in cells:
        said.append(filters.observe(count, exposure, width))
        filters.wait(gap)
    means, variances = np.swapaxes(said, 0, 1)
    scores = log_probability(timeline.counts, means, np.expm1(variances), _DISPERSION)
    return Members(_GROUPS, _PRIORS / _PRIORS.sum(), _DISPERSION, scores, filters.means(), filters.spreads())


def _first_rate(timeline: Timeline) -> float:
    """A rough start. One report in the first minutes must not be read as hundreds a day."""
    early = timeline.edges[:-1] < FIRST_DAYS
    return float((timeline.counts[early].sum() + 0.5) / max(timeline.exposures[early].sum(), FIRST_DAYS / 2))


class _Filters:
    """The normal belief of every filter about its level, burst and slope."""

    def __init__(self, rate: float, pace: float) -> None:
        self.pace = pace
        self.state = np.zeros((3, len(_PRIORS)))
        self.state[LEVEL] = np.log(rate) - (1 + _BURST_VARIANCE) / 2
        self.covariance = np.zeros((3, 3, len(_PRIORS)))
        self.covariance[range(3), range(3)] = np.ones(len(_PRIORS)), _BURST_VARIANCE, _SLOPE_VARIANCE

    def observe(self, count: float, exposure: float, width: float) -> tuple[Floats, Floats]:
        """Learns from a cell. Returns the count expected beforehand, and the variance of its logarithm."""
        # Bursts average out within a wide cell.
        fades = self.pace * max(width, 1.0) / _BURST_DAYS
        lasting = 2 * (fades + np.expm1(-fades)) / fades**2
        loading = np.sqrt(lasting)
        shared = self.covariance[LEVEL] + loading * self.covariance[BURST]
        variance = shared[LEVEL] + loading * shared[BURST]
        centre = self.state[LEVEL] + loading * self.state[BURST] + _BURST_VARIANCE * (1 - lasting) / 2
        centre += np.log(exposure / _DISPERSION)
        capped = np.minimum(variance, LARGEST_VARIANCE)
        expected = np.exp(centre + capped / 2)
        # The new belief is the normal one under which the expected count balances the evidence. Its
        # variance is guessed from the gamma law's update, and Wright's omega then solves for its centre.
        clusters, shape = count / _DISPERSION, 1 / variance + 0.5
        narrowed = 1 / (1 / variance + expected * (shape + clusters) / (shape + expected))
        start = np.log(variance) + centre + np.minimum(narrowed, LARGEST_VARIANCE) / 2
        evidence = np.maximum(wrightomega(start + variance * clusters), 1e-300)
        self.state += shared * ((np.log(evidence) - start) / variance)
        # Huge counts must leave some variance, or round-off makes it negative.
        resolved = evidence / (1 + evidence) * (1 - 1e-9)
        self.covariance -= shared * (shared * (resolved / variance))[:, None]
        return expected * _DISPERSION, capped

    def wait(self, days: float) -> None:
        days *= self.pace
        kept = np.ones_like(self.state)
        kept[BURST], kept[SLOPE] = np.exp(-days / _BURST_DAYS), np.exp(-days / _SLOPE_DAYS)
        reach = _SLOPE_DAYS * (1 - kept[SLOPE])
        self.state[LEVEL] += reach * self.state[SLOPE] - _LEVEL_NOISE * days / 2
        self.state *= kept
        self.covariance[LEVEL] += reach * self.covariance[SLOPE]
        self.covariance[:, LEVEL] += reach * self.covariance[:, SLOPE]
        self.covariance *= kept * kept[:, None]
        self.covariance[LEVEL, LEVEL] += _LEVEL_NOISE * days
        self.covariance[BURST, BURST] += _BURST_VARIANCE * (1 - kept[BURST] ** 2)
        self.covariance[SLOPE, SLOPE] += _SLOPE_VARIANCE * (1 - kept[SLOPE] ** 2)

    def means(self) -> Floats:
        days = self.pace * BETWEEN
        burst_left = np.exp(-days / _BURST_DAYS)
        trend = self.state[SLOPE] * _SLOPE_DAYS * -np.expm1(-days / _SLOPE_DAYS)
        centre = self.state[LEVEL] + burst_left * self.state[BURST] + np.minimum(trend, np.log(MOST_GROWTH))
        variance = (
            self.covariance[LEVEL, LEVEL]
            + 2 * burst_left * self.covariance[LEVEL, BURST]
            + burst_left**2 * self.covariance[BURST, BURST]
            + (1 - burst_left**2) * _BURST_VARIANCE
        )
        return np.cumsum(STEPS * np.exp(centre + np.minimum(variance, LARGEST_VARIANCE) / 2), axis=0)

    def spreads(self) -> Floats:
        """Of the log rate's average until each horizon: doubt about the present, plus changes to come."""
        ahead, between, steps = self.pace * AHEAD[1:, None], self.pace * BETWEEN, self.pace * STEPS
        effects = _effects(ahead)
        present = np.einsum("ihm,ijm,jhm->hm", effects, self.covariance, effects)
        noise = np.array([_LEVEL_NOISE, 2 * _BURST_VARIANCE / _BURST_DAYS, 2 * _SLOPE_VARIANCE / _SLOPE_DAYS])
        coming = np.cumsum(steps * np.einsum("im,ihm->hm", noise, _effects(between) ** 2), axis=0)
        return np.sqrt(np.clip((present + coming) / ahead**2, 0, LARGEST_VARIANCE))


def _effects(days: Floats) -> Floats:
    """What one unit of level, burst or slope adds to the log rate, summed over that many days."""
    burst = _BURST_DAYS * -np.expm1(-days / _BURST_DAYS)
    slope = _SLOPE_DAYS * (days + _SLOPE_DAYS * np.expm1(-days / _SLOPE_DAYS))
    return np.array([np.broadcast_to(days, burst.shape), burst, slope])
