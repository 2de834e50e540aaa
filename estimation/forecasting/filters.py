"""Members that track a changing rate: a bank of Kalman filters for counts.

The log of the rate is a level plus a burst. The level wanders and follows a slope; bursts and slopes
fade. Each filter assumes other amounts of the three, and of clustering.
"""

import math
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.special import wrightomega

from estimation.data import Floats
from estimation.forecasting.ensemble import AHEAD, BETWEEN, LARGEST_VARIANCE, MOST_GROWTH, STEPS, Members
from estimation.forecasting.timeline import SETTLED_DAYS, Timeline

# Each table gives its options' prior weights, tuned on real histories (`benchmarks.forecasts`).
# Sizes are standard deviations of the log of the rate. How far the level wanders in 28 days:
WANDERINGS = {0.0: 0.6, 0.08: 3.5, 0.2: 4, 0.32: 2.5, 1.5: 0.05}
# The size of bursts, and the days in which they fade by a factor of e.
BURSTS = {(0.0, 7): 1, (0.2, 7): 2, (0.5, 3): 3, (0.75, 7): 3, (0.3, 45): 1.5}
# The size of slopes, as the change in 28 days, and the days in which they fade.
SLOPES = {(0.0, 364): 8, (0.025, 1456): 2, (0.15, 182): 0.5, (0.8, 91): 0.06}
# Variance over mean, from reports that come in clusters.
DISPERSIONS = {1.0: 6, 1.4: 2, 2.5: 0.8, 5.0: 0.05}
# Options with less weight than this are there for upheavals.
RARE = 0.1

# The filters start from the rate of these first days.
FIRST_DAYS = 14
# A young project or a test campaign, perhaps timed in weeks, moves up to this many times as fast.
FASTEST_PACE = 7.0


def _bank() -> Floats:
    """A column for each combination of options, without those that combine two rare ones."""
    tables = (WANDERINGS, BURSTS, SLOPES, DISPERSIONS)
    options = np.array([np.hstack(one) for one in product(*tables)])
    priors = np.array(list(product(*(table.values() for table in tables))))
    usual = np.count_nonzero(priors < RARE, axis=1) <= 1
    return np.ascontiguousarray(np.column_stack([priors.prod(axis=1), options])[usual].T)


_PRIORS, _WANDERING, _BURST, _BURST_DAYS, _SLOPE, _SLOPE_DAYS, _DISPERSION = _bank()
_GROUPS = np.select([_SLOPE > 0, _WANDERING > 0], ["trend", "recent_rate"], "steady_rate")
LEVEL, BURST, SLOPE = range(3)
_LEVEL_NOISE, _BURST_VARIANCE = _WANDERING**2 / 28, _BURST**2
# Of the burst and the slope.
_VARIANCES = np.array([_BURST, _SLOPE / 28]) ** 2
_FADING_DAYS = np.array([_BURST_DAYS, _SLOPE_DAYS])


def filtered_rates(timeline: Timeline) -> Members:
    """Runs every filter of the bank through the timeline's cells."""
    filters = _Filters(_first_rate(timeline), pace=min(max(SETTLED_DAYS / timeline.now, 1.0), FASTEST_PACE))
    gaps = np.diff(timeline.middles, append=timeline.now)
    cells = np.column_stack([timeline.counts, timeline.exposures, timeline.lengths, gaps])
    said = []
    for count, exposure, width, gap in cells.tolist():
        said.append(filters.observe(count, exposure, width))
        filters.wait(gap)
    means, variances = np.swapaxes(said, 0, 1)
    priors = _PRIORS / _PRIORS.sum()
    return Members(_GROUPS, priors, _DISPERSION, means, variances, filters.means(), filters.spreads())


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
        self.covariance = np.eye(3)[:, :, None] * np.vstack([np.ones(len(_PRIORS)), _VARIANCES])

    def observe(self, count: float, exposure: float, width: float) -> tuple[Floats, Floats]:
        """Learns from a cell. Returns the count expected beforehand, and the variance of its logarithm."""
        loading, offset = _burst_within(self.pace * max(width, 1.0))
        shared = self.covariance[LEVEL] + loading * self.covariance[BURST]
        variance = shared[LEVEL] + loading * shared[BURST]
        centre = self.state[LEVEL] + loading * self.state[BURST] + offset + math.log(exposure)
        capped = np.minimum(variance, LARGEST_VARIANCE)
        expected = np.exp(centre + capped / 2)
        # The new belief is the normal one under which the expected count balances the evidence. Its
        # variance is guessed from the gamma law's update, and Wright's omega then solves for its centre.
        clusters, precision = count / _DISPERSION, 1 / variance
        shape = precision + 0.5
        narrowed = 1 / (precision + expected * (shape + clusters) / (shape + expected))
        start = np.log(variance) + centre + np.minimum(narrowed, LARGEST_VARIANCE) / 2
        evidence = np.maximum(wrightomega(start + variance * clusters), 1e-300)
        gain = shared * precision
        self.state += gain * (np.log(evidence) - start)
        # Huge counts must leave some variance, or round-off makes it negative.
        resolved = evidence / (1 + evidence) * (1 - 1e-9)
        self.covariance -= shared * (gain * resolved)[:, None]
        return expected * _DISPERSION, capped

    def wait(self, days: float) -> None:
        reach, drift, kept, kept_of_pairs, noise = _transition(self.pace * days)
        self.state[LEVEL] += reach * self.state[SLOPE] + drift
        self.state *= kept
        self.covariance[LEVEL] += reach * self.covariance[SLOPE]
        self.covariance[:, LEVEL] += reach * self.covariance[:, SLOPE]
        self.covariance *= kept_of_pairs
        self.covariance += noise

    def means(self) -> Floats:
        """The faults expected until each horizon."""
        ahead = _ahead(self.pace)
        trend = np.minimum(self.state[SLOPE] * ahead.reach, np.log(MOST_GROWTH))
        centre = self.state[LEVEL] + ahead.burst_left * self.state[BURST] + trend
        variance = (
            self.covariance[LEVEL, LEVEL]
            + _BURST_VARIANCE
            + 2 * self.covariance[LEVEL, BURST] * ahead.burst_left
            + (self.covariance[BURST, BURST] - _BURST_VARIANCE) * ahead.burst_left**2
        )
        return np.cumsum(STEPS * np.exp(centre + np.minimum(variance, LARGEST_VARIANCE) / 2), axis=0)

    def spreads(self) -> Floats:
        """Of the log rate's average until each horizon: the error at present, plus changes to come."""
        ahead = _ahead(self.pace)
        shared = np.einsum("ihm,ijm->jhm", ahead.effects, self.covariance)
        variance = np.einsum("jhm,jhm->hm", shared, ahead.effects) + ahead.changes
        return np.sqrt(np.clip(variance, 0, LARGEST_VARIANCE))


@lru_cache(maxsize=8)
def _burst_within(days: float) -> tuple[Floats, Floats]:
    """How much a burst counts in a cell that wide, and the constant in the log of its expected clusters."""
    # Bursts average out within a wide cell.
    fades = days / _BURST_DAYS
    lasting = 2 * (fades + np.expm1(-fades)) / fades**2
    return np.sqrt(lasting), _BURST_VARIANCE * (1 - lasting) / 2 - np.log(_DISPERSION)


@lru_cache(maxsize=16)
def _transition(days: float) -> tuple[Floats, ...]:
    """What that many days do to a belief: the slope's reach, the drift, what is kept, and the noise added."""
    kept = np.vstack([np.ones(len(_PRIORS)), np.exp(-days / _FADING_DAYS)])
    noise = np.vstack([_LEVEL_NOISE * days, _VARIANCES * (1 - kept[BURST:] ** 2)])
    reach = _SLOPE_DAYS * (1 - kept[SLOPE])
    return reach, -_LEVEL_NOISE * days / 2, kept, kept * kept[:, None], np.eye(3)[:, :, None] * noise


class _Ahead:
    """What each horizon makes of any belief."""

    def __init__(self, pace: float) -> None:
        ends, middles = pace * AHEAD[1:, None], pace * BETWEEN
        self.burst_left = np.exp(-middles / _BURST_DAYS)
        """In the middle of each step."""
        self.reach = _SLOPE_DAYS * -np.expm1(-middles / _SLOPE_DAYS)
        """What one unit of slope has added to the level by then."""
        self.effects = _effects(ends) / ends
        """What one unit of level, burst or slope adds to the log rate's average until each horizon."""
        noise = np.vstack([_LEVEL_NOISE, 2 * _VARIANCES / _FADING_DAYS])
        by_step = pace * STEPS * np.einsum("im,ihm->hm", noise, _effects(middles) ** 2)
        self.changes = np.cumsum(by_step, axis=0) / ends**2
        """The variance of that average from changes still to come."""


_ahead = lru_cache(maxsize=2)(_Ahead)


def _effects(days: Floats) -> Floats:
    """What one unit of level, burst or slope adds to the log rate, summed over that many days."""
    burst, reach = _FADING_DAYS[:, None] * -np.expm1(-days / _FADING_DAYS[:, None])
    return np.array([np.broadcast_to(days, burst.shape), burst, _SLOPE_DAYS * (days - reach)])
