"""Every growth curve that the data allow, weighted by how well it explains them.

A single best fit hides the main doubt: curves that agree on the past can differ tenfold in what
they leave. Each family is integrated on a grid, so a flat or unbounded likelihood does no harm.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimation.bins import WEEK, binned, is_daily
from estimation.bisection import least_count
from estimation.data import FaultData, Floats
from estimation.dispersion import dispersion
from estimation.residuals.curves import FAMILIES, LEVELLING_OFF, CurveFamily

GRID = 22
MOST_ZOOMS = 5
LOG_ODDS = (-16.0, 5.0)
NEGLIGIBLE_LOG_WEIGHT = 9.0
CURVES_KEPT = 600
CURVE_PARAMETERS = 3
# The beta prior on the share found. It leans to a high one, since an estimate is given only after
# reports have clearly slowed.
PRIOR_FOUND, PRIOR_LEFT = 2.0, 0.7


@dataclass(frozen=True)
class _Grid:
    family: CurveFamily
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
        ends, counts = _bins(data)
        times = ends / ends[-1]
        self._end, self._span, self._found = data.end, ends[-1], data.total
        noise = dispersion(data)
        grids = [_integrate(family, times, counts / noise.factor) for family in FAMILIES]
        scatter, freedom = _scatter(grids, times, counts)
        self.bins = len(counts)
        self.misfit = scatter / noise.factor
        """The counts' variance around the best curve, as a multiple of what their noise explains."""
        pooled = (scatter * freedom + noise.factor * noise.freedom) / (freedom + noise.freedom)
        self._dispersion = max(noise.factor, pooled)
        if pooled > noise.factor:
            # Waves that no curve follows are noise too, and widen the interval.
            grids = [_integrate(family, times, counts / pooled) for family in FAMILIES]
        levelling = _integrate(LEVELLING_OFF, times, counts / self._dispersion)
        self.chance_of_no_end = float(special.expit(_log_evidence([levelling]) - _log_evidence(grids)))
        """That the faults are levelling off at a steady rate. The sample supposes that they are not."""
        self._grids = _resample(grids)

    def cumulative(self, times: Floats) -> Floats:
        """The faults that each curve (a row) expects by each time."""
        shares = (self._end + times) / self._span
        return self._found * np.concatenate([grid.curves(shares) for grid in self._grids])

    def expected_left(self, after: float = 0.0) -> Floats:
        totals = self._found * (1 + np.concatenate([grid.odds for grid in self._grids]))
        return np.maximum(totals - self.cumulative(np.array([after]))[:, 0], 1e-12)

    def chance_of_at_most(self, faults: float, expected: Floats) -> float:
        """Averaged over the curves, each of which expects that many negative binomial faults."""
        # The second term is the doubt about the curve's height.
        spread = self._dispersion * (1 + expected / self._found) + 1e-6
        return float(special.betainc(expected / (spread - 1), math.floor(faults) + 1, 1 / spread).mean())

    def quantile_left(self, level: float, most: float) -> float:
        """A quantile of the faults left; infinite where it lies above `most`."""
        expected = self.expected_left()
        if self.chance_of_at_most(most, expected) < level:
            return math.inf
        return float(least_count(lambda count: self.chance_of_at_most(count, expected) >= level, int(most)))


def _bins(data: FaultData) -> tuple[Floats, Floats]:
    """Ends and counts of about 24 bins: even in time, and finer where the faults are."""
    found = np.cumsum(data.counts, dtype=float)
    *busy, last_fault = data.time[np.searchsorted(found, np.linspace(0, found[-1], 10)[1:])]
    # No curve on the grid ends long before the data do. Leaving out some silence errs on the safe side.
    span = min(data.end, 2 * last_fault) or data.end
    ends = np.append(busy, np.linspace(0, span, 17)[1:])
    if is_daily(data) and span >= 8 * WEEK:
        weeks_back = np.maximum(np.round((span - ends) / WEEK), 1)
        ends = np.append(math.floor(span) - WEEK * weeks_back, span)
    return binned(data, np.maximum(ends, 0), split_empty=True)


def _scatter(grids: list[_Grid], times: Floats, counts: Floats) -> tuple[float, float]:
    """Pearson's estimate of the dispersion around the best curve, and its degrees of freedom."""
    best = max(grids, key=lambda grid: grid.log_weight.max())
    curve = best.pick(np.argmax(best.log_weight, keepdims=True)).curves(times)[0]
    expected = counts.sum() * np.maximum(np.diff(curve, prepend=0.0), 0)
    # The half keeps one stray fault in a nearly empty bin from deciding.
    freedom = max(float((expected / (expected + 0.5)).sum()) - CURVE_PARAMETERS, 1.0)
    return float(((counts - expected) ** 2 / (expected + 0.5)).sum()) / freedom, freedom


def _integrate(family: CurveFamily, times: Floats, counts: Floats) -> _Grid:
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


def _log_prior(family: CurveFamily, odds: Floats) -> Floats:
    """A density of the log odds and the log shape."""
    of_shape = family.prior / math.log(family.shapes[1] / family.shapes[0])
    return math.log(of_shape) + PRIOR_LEFT * np.log(odds) - (PRIOR_FOUND + PRIOR_LEFT) * np.log1p(odds)


def _log_evidence(grids: list[_Grid]) -> float:
    return float(special.logsumexp([grid.log_weight for grid in grids]))


def _resample(grids: list[_Grid]) -> list[_Grid]:
    """Systematic resampling, which needs no random numbers."""
    log_weight = np.concatenate([grid.log_weight for grid in grids])
    mass = np.cumsum(np.exp(log_weight - log_weight.max()))
    picks = np.searchsorted(mass, (np.arange(CURVES_KEPT) + 0.5) / CURVES_KEPT * mass[-1])
    owner, rows = np.divmod(picks, GRID**2)
    return [grids[index].pick(rows[owner == index]) for index in np.unique(owner)]
