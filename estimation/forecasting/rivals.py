"""The simpler methods that a backtest compares relmon with."""

import math

import numpy as np
from scipy.special import pdtr

from estimation.data import FaultData

BASELINE_INTERVALS = 91


def baseline_mean(past: FaultData, horizon: float) -> float:
    """The rate of the last 91 intervals, carried on. Half a fault keeps it above zero."""
    first = max(len(past) - BASELINE_INTERVALS, 0)
    elapsed = past.widths[first:].sum() or past.end
    return float((past.counts[first:].sum() + 0.5) / elapsed * horizon)


def poisson_quantile(mean: float, level: float) -> int:
    below, reached = -1, int(mean + math.sqrt(mean * level / (1 - level))) + 1
    while reached - below > 1:
        middle = (below + reached) // 2
        if pdtr(np.float64(middle), mean) >= level:
            reached = middle
        else:
            below = middle
    return reached
