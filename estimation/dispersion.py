"""How much more counts vary than Poisson counts would: their variance as a multiple of their mean."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from estimation.bins import WEEK, binned, is_daily
from estimation.data import Counts, FaultData, Floats

MOST_BLOCKS = 60
FEWEST_WEEKS = 12
# Busy blocks say more than nearly empty ones, but no few of them may decide alone, and no wild one.
HALF_WEIGHT_FAULTS, LARGEST_RESIDUAL = 10, 4.0


@dataclass(frozen=True)
class Dispersion:
    factor: float
    """Variance over mean, at least 1."""
    freedom: float
    """The degrees of freedom behind the factor: with few, it is a rough guess."""


@lru_cache(maxsize=1)
def dispersion(data: FaultData) -> Dispersion:
    """Compares each block of time with its two neighbours, so that a trend is not taken for noise.

    Given the faults of three blocks, Poisson counts put a binomial share of them in the middle one.
    The last result is kept, since the trend and the residual of a window each ask for it.
    """
    data = _busy_stretch(data)
    ends, counts = binned(data, _block_ends(data), split_empty=bool(data.failure_at_end.any()))
    squares, faults, weights = _scatter(counts, np.diff(ends, prepend=0.0))
    if not faults.any():
        return Dispersion(1.0, 1.0)
    factor = (weights @ squares) / (weights @ faults)
    informative = (weights @ faults) ** 2 / ((weights * faults) ** 2).sum()
    # Overlapping triples are worth about half as many independent ones.
    return Dispersion(max(float(factor), 1.0), max(float(informative) / 2, 1.0))


def weekly_dispersion(rows: Iterable[Floats | Counts], prior: float, weight: float) -> float:
    """The same for several rows of weekly counts together. `weight` is what the prior is worth, in weeks."""
    squares, expected = prior * weight, weight
    for counts in rows:
        scatter, faults, weights = _scatter(counts, np.ones(len(counts)))
        squares += float(weights @ np.minimum(scatter, LARGEST_RESIDUAL**2 * faults))
        expected += float(weights @ faults)
    return max(squares / expected, 1.0)


def _scatter(counts: Floats | Counts, widths: Floats) -> tuple[Floats, Floats, Floats]:
    """For each three blocks: the squared deviation of the middle one, its Poisson mean, and a weight."""
    faults = _sums_of_three(counts.astype(float))
    share = np.clip(widths[1:-1] / _sums_of_three(widths), 1e-3, 1 - 1e-3)
    return (
        (counts[1:-1] - share * faults) ** 2 / (share * (1 - share)),
        faults,
        1 / (faults + HALF_WEIGHT_FAULTS),
    )


def _busy_stretch(data: FaultData) -> FaultData:
    """Leaves out a long silence at either end. In coarse blocks, a whole curve would pass for one burst."""
    found = np.cumsum(data.counts, dtype=float)
    early, late = np.searchsorted(found, found[-1] * np.array([0.05, 0.95]))
    margin = (data.time[late] - data.time[early]) / 2
    first, last = np.searchsorted(data.time, [data.time[early] - margin, data.time[late] + margin])
    first, last = max(first - WEEK, 0), min(last + WEEK, len(data) - 1)
    if data.time[last] == data.time[first]:
        return data
    return data.head(last + 1).since(first)


def _block_ends(data: FaultData) -> Floats:
    """Blocks of whole weeks where there are enough, which leaves the weekday pattern out."""
    if is_daily(data) and len(data) >= FEWEST_WEEKS * WEEK:
        step = WEEK * math.ceil(len(data) / (WEEK * MOST_BLOCKS))
        return np.append(data.time[step - 1 :: step], data.end)
    blocks = min(MOST_BLOCKS, max(data.total // 4, 3)) if data.failure_at_end.any() else MOST_BLOCKS
    return np.linspace(0, data.end, blocks + 1)[1:]


def _sums_of_three(values: Floats) -> Floats:
    return values[:-2] + values[1:-1] + values[2:]
