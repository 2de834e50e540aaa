"""Combines members into one distribution, each weighted by how well it has forecast these data before."""

import numpy as np
from scipy.special import softmax

from estimation.data import Floats
from estimation.forecasting.distribution import CountMixture
from estimation.forecasting.members import AHEAD, Members
from estimation.forecasting.timeline import Timeline

SCORE_HALF_LIFE_DAYS = 364
# Below 1 because no member is the truth, so a lead in the scores proves less than it would otherwise.
LEARNING_RATE = 0.7

# Real rates mostly stay closer to the forecast than a log-normal law says, and now and then leap upwards.
SHARPNESS = 0.8
SKEW = 0.1

_NORMAL = np.linspace(-4, 4, 25)[:, None]
_CHANCES = softmax(-(_NORMAL**2) / 2)
_NEGLIGIBLE = 1e-5


class Pool:
    def __init__(self, members: Members, timeline: Timeline) -> None:
        weights = _weigh(members, timeline)
        by_group = {str(name): float(weights @ (members.groups == name)) for name in np.unique(members.groups)}
        self.weights = tuple(sorted(by_group.items(), key=lambda item: -item[1]))
        self._dispersion = float(weights @ members.dispersions)
        heard = weights > _NEGLIGIBLE
        self._paths = _paths(members.means[:, heard], members.spreads[:, heard])
        self._shares = (_CHANCES * weights[heard] / weights[heard].sum()).ravel()
        self.daily_rate = float(self._paths[1] @ self._shares / AHEAD[1])

    def counts(self, days: float) -> CountMixture:
        """The faults within that many average days. Past the last of `AHEAD`, the rates stay as they are."""
        after = int(np.clip(np.searchsorted(AHEAD, days), 1, len(AHEAD) - 1))
        part = (days - AHEAD[after - 1]) / (AHEAD[after] - AHEAD[after - 1])
        means = self._paths[after - 1] + part * (self._paths[after] - self._paths[after - 1])
        return CountMixture.condense(means, self._shares, self._dispersion)


def _weigh(members: Members, timeline: Timeline) -> Floats:
    memory = 0.5 ** ((timeline.now - timeline.edges[1:]) / SCORE_HALF_LIFE_DAYS)
    # Until a fault has been seen, members have nothing to forecast from.
    memory[: np.argmax(timeline.counts > 0) + 1] = 0
    return softmax(np.log(members.priors) + LEARNING_RATE * (memory @ members.scores))


def _paths(means: Floats, spreads: Floats) -> Floats:
    """Ways in which the expected count may grow, from low to high for each member. None ever falls."""
    factors = np.exp(spreads[:, None] * SHARPNESS * (_NORMAL + SKEW * _NORMAL**2))
    factors /= (_CHANCES * factors).sum(axis=1, keepdims=True)
    paths = (means[:, None] * factors).reshape(len(means), -1)
    return np.maximum.accumulate(np.vstack([np.zeros(paths.shape[1]), paths]))
