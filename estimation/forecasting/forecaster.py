"""Combines the members into one forecast, each weighted by how well it has forecast these data before."""

import math

import numpy as np
from scipy.special import softmax

from estimation.data import FaultData, Floats
from estimation.forecasting.adaptive import adaptive_rates
from estimation.forecasting.distribution import CountMixture, Forecast
from estimation.forecasting.growth import growth_curves
from estimation.forecasting.members import AHEAD, Members
from estimation.forecasting.timeline import Timeline

SCORE_HALF_LIFE_DAYS = 728
LEARNING_RATE = 0.8
SHARPENING = 0.9

_DEVIATIONS = np.linspace(-4, 4, 25)[:, None]
_CHANCES = softmax(-(_DEVIATIONS**2) / 2)


class Forecaster:
    """Learns from the data once; `over` then answers for any horizon."""

    def __init__(self, data: FaultData) -> None:
        self._timeline = Timeline.of(data)
        members = Members.join(adaptive_rates(self._timeline), growth_curves(self._timeline))
        weights = _weigh(members, self._timeline)
        by_group = {
            str(name): float(weights[members.groups == name].sum()) for name in np.unique(members.groups)
        }
        self._weights = tuple(sorted(by_group.items(), key=lambda item: -item[1]))
        self._dispersion = float(weights @ members.dispersions)
        heard = weights > 1e-6
        self._paths = _paths(members.means[:, heard], members.spreads[:, heard])
        self._shares = (_CHANCES * weights[heard] / weights[heard].sum()).ravel()
        self.rate = float(self._paths[1] @ self._shares / AHEAD[1] / self._timeline.day)

    def over(self, horizon: float) -> Forecast:
        if not 0 < horizon < math.inf:
            raise ValueError(f"horizon must be a positive, finite length of time, not {horizon}")
        timeline = self._timeline
        days = np.diff(timeline.weekdays.elapsed(timeline.now + np.array([0, horizon / timeline.day])))[0]
        after = int(np.clip(np.searchsorted(AHEAD, days), 1, len(AHEAD) - 1))
        part = (days - AHEAD[after - 1]) / (AHEAD[after] - AHEAD[after - 1])
        means = self._paths[after - 1] + part * (self._paths[after] - self._paths[after - 1])
        return Forecast(horizon, CountMixture.condense(means, self._shares, self._dispersion), self._weights)


def forecast(data: FaultData, horizon: float = 28) -> Forecast:
    """New faults within `horizon` time units of the end of the data."""
    return Forecaster(data).over(horizon)


def _weigh(members: Members, timeline: Timeline) -> Floats:
    memory = 0.5 ** ((timeline.now - timeline.edges[1:]) / SCORE_HALF_LIFE_DAYS)
    # Until a fault has been seen, members have nothing to forecast from.
    memory[: np.argmax(timeline.counts > 0) + 1] = 0
    return softmax(np.log(members.priors) + LEARNING_RATE * (memory @ members.scores))


def _paths(means: Floats, spreads: Floats) -> Floats:
    """Ways in which the expected count may grow, from low to high for each member. None ever falls."""
    factors = np.exp(SHARPENING * spreads[:, None] * _DEVIATIONS)
    factors /= (_CHANCES * factors).sum(axis=1, keepdims=True)
    paths = (means[:, None] * factors).reshape(len(means), -1)
    return np.maximum.accumulate(np.vstack([np.zeros(paths.shape[1]), paths]))
