"""The predictive distribution of a count: a mixture of negative binomials."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betainc, ndtr

from estimation.bisection import least_count
from estimation.data import Floats

# Slices of probability, thinner in the tails.
_SLICE_EDGES = np.concatenate([[0], ndtr(np.linspace(-4, 4, 65)), [1]])
_SLICES = np.diff(_SLICE_EDGES)


@dataclass(frozen=True, eq=False)
class CountMixture:
    """One negative binomial for each slice of probability. Each has a variance of `mean * dispersion`."""

    means: Floats
    dispersion: float

    @classmethod
    def condense(cls, means: Floats, shares: Floats, dispersion: float) -> "CountMixture":
        """Averages many possible means within each slice. If none of them falls, no quantile does."""
        order = np.argsort(means)
        reached = np.append(0, np.cumsum(shares[order]))
        summed = np.append(0, np.cumsum((shares * means)[order]))
        sliced = np.diff(np.interp(_SLICE_EDGES * reached[-1], reached, summed)) / _SLICES
        return cls(np.maximum(sliced, 1e-300), max(dispersion, 1 + 1e-4))

    @property
    def mean(self) -> float:
        return float(_SLICES @ self.means)

    def cdf(self, count: int) -> float:
        chances = betainc(self.means / (self.dispersion - 1), count + 1.0, 1 / self.dispersion)
        return min(float(_SLICES @ chances), 1.0)

    def quantile(self, level: float) -> int:
        variance = self.mean * self.dispersion + float(_SLICES @ (self.means - self.mean) ** 2)
        return count_quantile(self.cdf, self.mean, variance, level)


def count_quantile(cdf: Callable[[int], float], mean: float, variance: float, level: float) -> int:
    """The least count whose cdf reaches the level."""
    # Cantelli's inequality bounds the quantile of any distribution.
    most = int(mean + np.sqrt(variance * level / (1 - level))) + 1
    return least_count(lambda count: cdf(count) >= level, most)


@dataclass(frozen=True, eq=False)
class Forecast:
    """New faults within `horizon` time units of the end of the data."""

    horizon: float
    _counts: CountMixture = field(repr=False)
    _weights: tuple[tuple[str, float], ...] = field(repr=False)

    @property
    def mean(self) -> float:
        return self._counts.mean

    @property
    def reliability(self) -> float:
        """The chance of no new fault."""
        return self._counts.cdf(0)

    @property
    def weights(self) -> Mapping[str, float]:
        """Each member's share in the forecast, largest first."""
        return dict(self._weights)

    def quantile(self, level: float) -> int:
        """The least count that is not passed with at least that chance."""
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}")
        return self._counts.quantile(level)
