"""Combines discounted means into one forecast."""

import math

import numpy as np

from estimation.data import FaultData
from estimation.forecasting.distribution import CountMixture, Forecast

HALF_LIVES = np.array([7.0, 28.0, 112.0])


class Forecaster:
    """Learns from the data once; `over` then answers for any horizon."""

    def __init__(self, data: FaultData) -> None:
        cell = data.end / len(data)
        discount = 0.5 ** ((data.end - data.time) / cell / HALF_LIVES[:, None])
        self._evidence = discount @ data.counts + 0.5
        self._rates = self._evidence / (discount @ data.widths)
        self.rate = float(self._rates.mean())

    def over(self, horizon: float) -> Forecast:
        if not 0 < horizon < math.inf:
            raise ValueError(f"horizon must be a positive, finite length of time, not {horizon}")
        means = self._rates * horizon
        shares = np.full(len(means), 1 / len(means))
        names = [f"recent rate (half-life {life:g} intervals)" for life in HALF_LIVES]
        counts = CountMixture(shares, means, 0.3 + means * (0.05 + 1 / self._evidence))
        return Forecast(horizon, counts, tuple(zip(names, shares.tolist(), strict=True)))


def forecast(data: FaultData, horizon: float = 28) -> Forecast:
    """New faults within `horizon` time units of the end of the data."""
    return Forecaster(data).over(horizon)
