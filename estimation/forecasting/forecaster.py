"""Learns from a series once, and forecasts it for any horizon in the data's own unit of time."""

import copy
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from estimation.data import FaultData
from estimation.forecasting.ensemble import Ensemble, Members
from estimation.forecasting.filters import filtered_rates
from estimation.forecasting.growth import growth_curves
from estimation.forecasting.timeline import Timeline
from estimation.mixture import Capped, CountDistribution, Raised

Part = Callable[[float], CountDistribution]

# Slices and charts ask for the same few horizons again.
_MOST_REMEMBERED = 64
_COMPARED_DAYS = (28, 365)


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


class Forecaster:
    """Forecasts of new faults, from their counts. `forecast_and_residual` also heeds what is left.

    Args:
        data: The faults so far.
        parts: Forecasts of some of the faults, by the days ahead, that know what the counts cannot yet show.
            Where one expects more than the counts do, the forecast is raised to it at every horizon.

    >>> forecaster = Forecaster(FaultData(time=range(1, 366), faults=[2] * 365))
    >>> round(forecaster.rate), [round(forecaster.over(days).mean) for days in (1, 7)]
    (2, [2, 14])
    """

    def __init__(self, data: FaultData, parts: Iterable[Part] = ()) -> None:
        self.data = data
        self.timeline = timeline = Timeline.of(data)
        self.ensemble = Ensemble(Members.join(filtered_rates(timeline), growth_curves(timeline)), timeline)
        own = self.ensemble.counts
        self._floors = [one for one in parts if any(one(at).mean > own(at).mean for at in _COMPARED_DAYS)]
        self._left: CountDistribution | None = None
        self._forecasts: dict[float, Forecast] = {}

    @property
    def rate(self) -> float:
        """Faults in a unit of time at present, with weekdays and holidays averaged out."""
        return self.ensemble.daily_rate / self.timeline.day

    def over(self, horizon: float) -> Forecast:
        """The new faults within `horizon` units of time of the end of the data."""
        if not 0 < horizon < math.inf:
            raise ValueError(f"horizon must be a positive, finite length of time, not {horizon}")
        if horizon not in self._forecasts:
            if len(self._forecasts) >= _MOST_REMEMBERED:
                self._forecasts.clear()
            days = self.timeline.days_within(horizon)
            counts: CountDistribution = self.ensemble.counts(days)
            for floor in self._floors:
                counts = Raised(counts, floor(days))
            if self._left is not None:
                counts = Capped(counts, self._left)
            self._forecasts[horizon] = Forecast(horizon, counts, self.ensemble.weights)
        return self._forecasts[horizon]

    def capped(self, left: CountDistribution) -> "Forecaster":
        """The same forecaster, but no horizon brings more than the faults `left`."""
        other = copy.copy(self)
        other._left, other._forecasts = left, {}
        return other
