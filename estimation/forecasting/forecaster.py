"""Forecasts of new faults, in the data's own unit of time."""

import math

from estimation.data import FaultData
from estimation.forecasting.distribution import Forecast
from estimation.forecasting.ensemble import Ensemble
from estimation.forecasting.filters import filtered_rates
from estimation.forecasting.growth import growth_curves
from estimation.forecasting.members import Members
from estimation.forecasting.timeline import Timeline


class Forecaster:
    """Learns from the data once; `over` then answers for any horizon."""

    def __init__(self, data: FaultData) -> None:
        self.data = data
        self._timeline = timeline = Timeline.of(data)
        members = Members.join(filtered_rates(timeline), growth_curves(timeline))
        self._ensemble = Ensemble(members, timeline)

    @property
    def rate(self) -> float:
        """Faults in a unit of time at present, with weekdays and holidays averaged out."""
        return self._ensemble.daily_rate / self._timeline.day

    def over(self, horizon: float) -> Forecast:
        if not 0 < horizon < math.inf:
            raise ValueError(f"horizon must be a positive, finite length of time, not {horizon}")
        return Forecast(
            horizon, self._ensemble.counts(self._timeline.days_within(horizon)), self._ensemble.weights
        )


def forecast(data: FaultData, horizon: float = 28) -> Forecast:
    """New faults within `horizon` time units of the end of the data."""
    return Forecaster(data).over(horizon)
