"""Combines members into one distribution, each weighted by how well it has forecast these data before."""

import numpy as np
from scipy.special import softmax

from estimation.data import Floats
from estimation.forecasting.distribution import CountMixture
from estimation.forecasting.members import AHEAD, Members
from estimation.forecasting.timeline import Timeline

# Below 1 because no member is the truth, so a lead in the scores proves less than it would otherwise.
LEARNING_RATE = 0.5
# A project is taken to change its character about this often, so no member is ever written off.
DAYS_BETWEEN_CHANGES = 1456
# Leaps widen a member's spread, and most real months stay closer to the median than that spread says.
SHARPNESS = 0.8
# Bursts go upwards, which skews the next few days. Over longer horizons they average out.
SKEW = 0.125
SKEW_DAYS = 14

_NORMAL = np.linspace(-4, 4, 25)[:, None]
_CHANCES = softmax(-(_NORMAL**2) / 2)
_NEGLIGIBLE = 1e-5


class Ensemble:
    def __init__(self, members: Members, timeline: Timeline) -> None:
        weights = _weigh(members, timeline)
        by_group = {
            str(name): float(weights @ (members.groups == name)) for name in np.unique(members.groups)
        }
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
    """Bayes' rule cell by cell, with a share of the weight handed back to the priors each time."""
    weights = priors = members.priors / members.priors.sum()
    # Until a fault has been seen, members have nothing to forecast from.
    first = np.argmax(timeline.counts > 0) + 1
    scores = LEARNING_RATE * members.scores[first:]
    merits = np.exp(scores - scores.max(axis=1, keepdims=True))
    changes = -np.expm1(-np.diff(timeline.edges)[first:] / DAYS_BETWEEN_CHANGES)
    for merit, change in zip(merits, changes, strict=True):
        weights = (weights + change * (priors - weights)) * merit
        weights /= weights.sum()
    return weights


def _paths(means: Floats, spreads: Floats) -> Floats:
    """Ways in which the expected count may grow, from low to high for each member. None ever falls."""
    medians = means * np.exp(-(spreads**2) / 2)
    skews = SKEW / (1 + (AHEAD[1:, None, None] / SKEW_DAYS) ** 2)
    deviations = SHARPNESS * (_NORMAL + skews * _NORMAL**2)
    paths = (medians[:, None] * np.exp(spreads[:, None] * deviations)).reshape(len(means), -1)
    return np.maximum.accumulate(np.vstack([np.zeros(paths.shape[1]), paths]))
