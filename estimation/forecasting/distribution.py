"""A forecast for one horizon."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from estimation.mixture import CountDistribution


@dataclass(frozen=True, eq=False)
class Forecast:
    """The distribution of the new faults within `horizon` time units of the end of the data."""

    horizon: float
    counts: CountDistribution = field(repr=False)
    _weights: tuple[tuple[str, float], ...] = field(repr=False)

    @property
    def mean(self) -> float:
        """The number of faults to expect."""
        return self.counts.mean

    @property
    def reliability(self) -> float:
        """The chance of no new fault."""
        return self.counts.cdf(0)

    @property
    def weights(self) -> Mapping[str, float]:
        """The share of each group of members in the forecast, largest first."""
        return dict(self._weights)

    def quantile(self, level: float) -> int:
        """The least count that is not passed with a chance of at least `level`, such as 0.95."""
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}")
        return self.counts.quantile(level)
