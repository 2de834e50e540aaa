"""The simpler methods that a backtest compares relmon with. Both take counts to be Poisson."""

import logging
import math

from scipy.special import pdtr

from estimation.data import FaultData
from estimation.fitting import Fit, fit_all
from estimation.mixture import count_quantile
from estimation.models.names import model_names

log = logging.getLogger(__name__)

BASELINE_INTERVALS = 91
BEST_AIC_MODELS = (*model_names("basic"), "hpp")
# A curve that explodes has lost either way, and the scores stay finite.
LARGEST_MEAN = 1e18


def baseline_mean(past: FaultData, horizon: float) -> float:
    """The rate of the last 91 intervals, carried on. Half a fault keeps it above zero."""
    first = max(len(past) - BASELINE_INTERVALS, 0)
    elapsed = past.widths[first:].sum() or past.end
    return float((past.counts[first:].sum() + 0.5) / elapsed * horizon)


class BestAicModel:
    """The papers' way: the model with the lowest AIC on the whole history. Each fit starts from the last."""

    def __init__(self) -> None:
        self._fits: list[Fit] = []

    def mean(self, past: FaultData, horizon: float) -> float:
        self._fits = fit_all(past, BEST_AIC_MODELS, start=self._fits)
        means = (one.expected(horizon) for one in self._fits if one.status != "failed")
        best = next((mean for mean in means if not math.isnan(mean)), None)
        if best is None:
            log.info("No growth model fits the first %d intervals, so their mean rate stands in.", len(past))
            best = past.total / past.end * horizon
        return min(max(best, 0.0), LARGEST_MEAN)


def poisson_quantile(mean: float, level: float) -> int:
    return count_quantile(lambda count: pdtr(float(count), mean), mean, mean, level)
