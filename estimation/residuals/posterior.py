"""Every growth curve that the data allow, weighted by how well it explains them.

A single best fit hides the main doubt: curves that agree on the past can differ tenfold in what
they leave. Each family is integrated on a grid, so a flat or unbounded likelihood does no harm.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimation.data import FaultData, Floats
from estimation.dispersion import dispersion, last_before
from estimation.residuals.curves import FAMILIES, Family

GRID = 22
MOST_ZOOMS = 5
LOG_ODDS = (-16.0, 5.0)
NEGLIGIBLE_LOG_WEIGHT = 9.0
CURVES_KEPT = 600


@dataclass(frozen=True)
class _Grid:
    family: Family
    odds: Floats
    shape: Floats
    log_weight: Floats

    def pick(self, rows: np.ndarray) -> "_Grid":
        return _Grid(self.family, self.odds[rows], self.shape[rows], self.log_weight[rows])

    def curves(self, times: Floats) -> Floats:
        return self.family.curve(times, self.odds[:, None], self.shape[:, None])


class Posterior:
    """An evenly weighted sample of curves. Times are in the data's unit, counted from its end."""

    def __init__(self, data: FaultData) -> None:
        self._end, self._found = data.end, data.total
        self.times, self.counts = _pooled(data)
        self.dispersion = dispersion(data).factor
        self._grids = _resample([_integrate(f, self.times, self.counts / self.dispersion) for f in FAMILIES])

    def cumulative(self, times: Floats) -> Floats:
        """The faults that each curve (a row) expects by each time."""
        return self._found * np.concatenate([grid.curves(1 + times / self._end) for grid in self._grids])

    def expected_left(self, after: float = 0.0) -> Floats:
        totals = [np.full_like(g.odds, np.inf) if g.family.endless else 1 + g.odds for g in self._grids]
        return np.maximum(
            self._found * np.concatenate(totals) - self.cumulative(np.array([after]))[:, 0], 0.0
        )

    def chance_of_at_most(self, faults: float, expected: Floats) -> float:
        """Averaged over the curves, each of which expects that many negative binomial faults."""
        finite = np.maximum(expected[np.isfinite(expected)], 1e-12)
        # The second term is the doubt about the curve's height.
        spread = self.dispersion * (1 + finite / self._found) + 1e-6
        chances = special.betainc(finite / (spread - 1), math.floor(faults) + 1, 1 / spread)
        return float(chances.sum() / len(expected))

    def quantile_left(self, level: float, most: float) -> float:
        """A quantile of the faults left; infinite where it lies above `most`."""
        expected = self.expected_left()
        if self.chance_of_at_most(most, expected) < level:
            return math.inf
        too_few, enough = -1, int(most)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if self.chance_of_at_most(middle, expected) < level:
                too_few = middle
            else:
                enough = middle
        return float(enough)


def _pooled(data: FaultData) -> tuple[Floats, Floats]:
    """Ends and counts of about 24 bins: even in time, and finer where the faults are."""
    found = np.cumsum(data.counts, dtype=float)
    busy = data.time[np.searchsorted(found, np.linspace(0, found[-1], 10)[1:-1])]
    ends = last_before(data, np.concatenate([np.linspace(0, data.end, 17)[1:], busy]))
    return data.time[ends] / data.end, np.diff(found[ends], prepend=0.0)


def _integrate(family: Family, times: Floats, counts: Floats) -> _Grid:
    """Zooms a grid of log odds and log shape in on the cells that carry weight."""
    box = np.array([LOG_ODDS, np.log(family.shapes)])
    for _ in range(MOST_ZOOMS):
        steps = (box[:, 1] - box[:, 0]) / GRID
        axes = box[:, :1] + steps[:, None] * (np.arange(GRID) + 0.5)
        cells = np.array([np.repeat(axes[0], GRID), np.tile(axes[1], GRID)])
        odds, shape = np.exp(cells)
        shares = np.diff(family.curve(times, odds[:, None], shape[:, None]), prepend=0.0)
        log_weight = (
            np.log(np.maximum(shares, 1e-300)) @ counts + _log_prior(family, odds) + np.log(steps).sum()
        )
        heavy = cells[:, log_weight > log_weight.max() - NEGLIGIBLE_LOG_WEIGHT]
        low = np.maximum(heavy.min(axis=1) - 1.5 * steps, box[:, 0])
        high = np.minimum(heavy.max(axis=1) + 1.5 * steps, box[:, 1])
        if np.prod((high - low) / steps) > 0.6 * GRID**2:
            break
        box = np.column_stack([low, high])
    return _Grid(family, odds, shape, log_weight)


def _log_prior(family: Family, odds: Floats) -> Floats:
    """Jeffreys' prior on the share found, as a density of the log odds."""
    return np.log(family.prior / math.log(family.shapes[1] / family.shapes[0]) * np.sqrt(odds) / (1 + odds))


def _resample(grids: list[_Grid]) -> list[_Grid]:
    """Systematic resampling, which needs no random numbers."""
    log_weight = np.concatenate([grid.log_weight for grid in grids])
    mass = np.cumsum(np.exp(log_weight - log_weight.max()))
    picks = np.searchsorted(mass, (np.arange(CURVES_KEPT) + 0.5) / CURVES_KEPT * mass[-1])
    owner, rows = np.divmod(picks, GRID**2)
    return [grids[index].pick(rows[owner == index]) for index in np.unique(owner)]
