"""The predictive distribution of a count: a mixture of negative binomials."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betainc

from estimation.data import Floats


@dataclass(frozen=True, eq=False)
class CountMixture:
    """Negative binomials, each with a mean and a variance of `mean * (1 + excess)`."""

    shares: Floats
    means: Floats
    excess: Floats

    def cdf(self, count: int) -> float:
        return float(self.shares @ betainc(self.means / self.excess, count + 1.0, 1 / (1 + self.excess)))

    def quantile(self, level: float) -> int:
        """The least count whose cdf reaches the level."""
        mean = self.shares @ self.means
        variance = self.shares @ (self.means * (1 + self.excess) + (self.means - mean) ** 2)
        # Cantelli's inequality bounds the quantile of any distribution.
        below, reached = -1, int(mean + np.sqrt(variance * level / (1 - level))) + 1
        while reached - below > 1:
            middle = (below + reached) // 2
            if self.cdf(middle) >= level:
                reached = middle
            else:
                below = middle
        return reached


@dataclass(frozen=True, eq=False)
class Forecast:
    """New faults within `horizon` time units of the end of the data."""

    horizon: float
    _counts: CountMixture = field(repr=False)
    _weights: tuple[tuple[str, float], ...] = field(repr=False)

    @property
    def mean(self) -> float:
        return float(self._counts.shares @ self._counts.means)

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
