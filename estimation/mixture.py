"""The predictive distribution of a count: a mixture of negative binomials."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import betainc, betaln, ndtr, ndtri

from estimation.bisection import least_count_near
from estimation.data import Floats

# Strata of probability, a quarter of a standard deviation wide: averaging in them loses 0.5% of a variance.
_NORMAL_EDGES = np.concatenate([[-np.inf], np.linspace(-4, 4, 33), [np.inf]])
_STRATUM_EDGES = ndtr(_NORMAL_EDGES)
_STRATA = np.diff(_STRATUM_EDGES)
# A negative binomial needs a variance above its mean.
LEAST_DISPERSION = 1 + 1e-4


class CountDistribution(Protocol):
    """What is known of a number of faults."""

    @property
    def mean(self) -> float: ...

    def cdf(self, count: int) -> float: ...

    def quantile(self, level: float) -> int: ...


@dataclass(frozen=True, eq=False)
class CountMixture:
    """One negative binomial for each stratum of probability, with a variance of `mean * dispersion`."""

    means: Floats
    dispersion: Floats | float

    @classmethod
    def condense(cls, means: Floats, shares: Floats, dispersion: float) -> "CountMixture":
        """Averages many possible means within each stratum. If none of them falls, no quantile does."""
        order = np.argsort(means)
        shares = shares[order]
        reached, summed = np.zeros((2, len(means) + 1))
        np.cumsum(shares, out=reached[1:])
        np.cumsum(shares * means[order], out=summed[1:])
        at_edges = np.interp(_STRATUM_EDGES * reached[-1], reached, summed)
        averages = (at_edges[1:] - at_edges[:-1]) / _STRATA
        return cls(np.maximum(averages, 1e-300), max(dispersion, LEAST_DISPERSION))

    @classmethod
    def log_normal(cls, mean: float, spread: float, dispersion: float) -> "CountMixture":
        """The count whose expectation is log-normal, with that mean and standard deviation of its log."""
        below = ndtr(_NORMAL_EDGES - spread)
        averages = mean * (below[1:] - below[:-1]) / _STRATA
        return cls(np.maximum(averages, 1e-300), max(dispersion, LEAST_DISPERSION))

    @cached_property
    def mean(self) -> float:
        return float(_STRATA @ self.means)

    @cached_property
    def variance(self) -> float:
        return float(_STRATA @ (self.means * self.dispersion + (self.means - self.mean) ** 2))

    def cdf(self, count: int) -> float:
        chances = betainc(self.means / (self.dispersion - 1), count + 1.0, 1 / self.dispersion)
        return min(float(_STRATA @ chances), 1.0)

    def quantile(self, level: float) -> int:
        return count_quantile(self.cdf, self.mean, self.variance, level)


@dataclass(frozen=True, eq=False)
class Capped:
    """A count that cannot pass another one: each of its quantiles is the lower of the two."""

    count: CountDistribution
    ceiling: CountDistribution

    @property
    def mean(self) -> float:
        return min(self.count.mean, self.ceiling.mean)

    def cdf(self, count: int) -> float:
        return max(self.count.cdf(count), self.ceiling.cdf(count))

    def quantile(self, level: float) -> int:
        own = self.count.quantile(level)
        return self.ceiling.quantile(level) if own and self.ceiling.cdf(own - 1) >= level else own


@dataclass(frozen=True, eq=False)
class Raised:
    """A count that cannot fall short of another one: each of its quantiles is the higher of the two."""

    count: CountDistribution
    floor: CountDistribution

    @property
    def mean(self) -> float:
        return max(self.count.mean, self.floor.mean)

    def cdf(self, count: int) -> float:
        return min(self.count.cdf(count), self.floor.cdf(count))

    def quantile(self, level: float) -> int:
        return max(self.count.quantile(level), self.floor.quantile(level))


def count_quantile(cdf: Callable[[int], float], mean: float, variance: float, level: float) -> int:
    """The least count whose cdf reaches the level."""
    # Cantelli's inequality bounds the quantile of any distribution.
    most = int(mean + math.sqrt(variance * level / (1 - level))) + 1
    # Wilson and Hilferty's quantile of a gamma law is seldom more than a step or two off.
    spread = math.sqrt(variance) / (3 * (mean + 0.5))
    guess = (mean + 0.5) * max(1 - spread**2 + spread * float(ndtri(level)), 0) ** 3
    return least_count_near(lambda count: cdf(count) >= level, int(guess), most)


def log_probability(
    counts: Floats, means: Floats, uncertainty: Floats, dispersions: Floats | float
) -> Floats:
    """The log chance of each count under a negative binomial. The arguments broadcast.

    `uncertainty` is a mean's squared relative error, and `dispersions` the variance over a known mean.
    """
    means = np.maximum(means, 1e-12)
    excess = np.maximum(dispersions - 1 + means * uncertainty, 1e-6)
    shapes = means / excess
    scores = -shapes * np.log1p(excess)
    counts = np.broadcast_to(counts, scores.shape)
    some = counts > 0
    found = counts[some]
    scores[some] -= betaln(shapes[some], found) + np.log(found) + found * np.log1p(1 / excess[some])
    return scores
