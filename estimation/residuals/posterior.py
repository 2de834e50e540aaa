"""Every growth curve that the data allow, weighted by how well it explains them.

A single best fit hides the main uncertainty: curves that agree on the past can differ tenfold in what
they leave. Each family is integrated on a grid, so a flat or unbounded likelihood does no harm.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from estimation.bins import WEEK, binned, is_daily
from estimation.data import FaultData, Floats
from estimation.dispersion import dispersion
from estimation.mixture import LEAST_DISPERSION, CountMixture
from estimation.residuals.curves import FAMILIES, LEVELLING_OFF, CurveFamily

# Settings of the integration, which only decide its precision. Points along each of a grid's two axes:
FINE_GRID, ROUGH_GRID = 22, 10
MOST_ZOOMS = 5
LOG_ODDS = (-16.0, 5.0)
NEGLIGIBLE_LOG_WEIGHT = 9.0
# A grid still holds all that matters, down to a log weight of −9 / 1.5, when the dispersion grows this much.
MOST_REUSE = 1.5
CURVES_KEPT = 600

CURVE_PARAMETERS = 3
# The beta prior on the share found, tuned by `benchmarks.residuals`. It leans to a high share,
# since an estimate is given only after reports have clearly slowed.
PRIOR_FOUND, PRIOR_LEFT = 2.0, 0.7


@dataclass(frozen=True)
class _Grid:
    """Curves of one family."""

    family: CurveFamily
    odds: Floats
    shape: Floats
    log_prior: Floats
    log_likelihood: Floats
    dispersion: float

    @property
    def log_weight(self) -> Floats:
        return self.log_prior + self.log_likelihood / self.dispersion

    def curves(self, rows: np.ndarray, times: Floats) -> Floats:
        return self.family.curve(times, self.odds[rows, None], self.shape[rows, None])


class Posterior:
    """An evenly weighted sample of curves. Times are in the data's unit, counted from its end.

    A `rough` one takes a third of the time, and serves for the lower end of the interval.
    """

    def __init__(self, data: FaultData, *, rough: bool = False) -> None:
        ends, self._counts = _bins(data)
        self._edges = np.append(0, ends / ends[-1])
        self._end, self._span, self._found = data.end, ends[-1], data.total
        self._points = ROUGH_GRID if rough else FINE_GRID
        noise = dispersion(data)
        grids = [self._integrate(family, noise.factor) for family in FAMILIES]
        scatter, freedom = _scatter(grids, self._edges[1:], self._counts)
        self.bins = len(ends)
        self.misfit = scatter / noise.factor
        """The counts' variance around the best curve, as a multiple of what their noise explains."""
        # Waves that no curve follows are noise too, and widen the interval.
        pooled = (scatter * freedom + noise.factor * noise.freedom) / (freedom + noise.freedom)
        self._dispersion = max(noise.factor, pooled)
        if pooled > MOST_REUSE * noise.factor:
            grids = [self._integrate(family, pooled) for family in FAMILIES]
        self._grids = [replace(grid, dispersion=self._dispersion) for grid in grids]
        self._sample = _resample(self._grids)

    @cached_property
    def chance_of_no_end(self) -> float:
        """That the faults are levelling off at a steady rate. The sample supposes that they are not."""
        levelling = self._integrate(LEVELLING_OFF, self._dispersion)
        return float(special.expit(_log_evidence([levelling]) - _log_evidence(self._grids)))

    def cumulative(self, times: Floats) -> Floats:
        """The faults that each curve (a row) expects by each time."""
        shares = (self._end + times) / self._span
        return self._found * np.concatenate([grid.curves(rows, shares) for grid, rows in self._sample])

    def left(self, after: float = 0.0) -> CountMixture:
        """The distribution of the faults left after that much more time."""
        totals = self._found * (1 + np.concatenate([grid.odds[rows] for grid, rows in self._sample]))
        expected = np.maximum(totals - self.cumulative(np.array([after]))[:, 0], 1e-12)
        means = CountMixture.condense(expected, np.full(CURVES_KEPT, 1 / CURVES_KEPT), 1).means
        # The second factor is the uncertainty about the curve's height.
        return CountMixture(means, np.maximum(self._dispersion * (1 + means / self._found), LEAST_DISPERSION))

    def _integrate(self, family: CurveFamily, dispersion: float) -> _Grid:
        """Zooms a grid of log odds and log shape in on the cells that carry weight."""
        box, points = np.array([LOG_ODDS, np.log(family.shapes)]), self._points
        places = np.indices((points, points)).reshape(2, -1) + 0.5
        for _ in range(MOST_ZOOMS):
            steps = (box[:, 1] - box[:, 0]) / points
            cells = box[:, :1] + steps[:, None] * places
            odds, shape = np.exp(cells)
            log_shares = np.maximum(family.log_shares(self._edges, odds[:, None], shape[:, None]), -700)
            log_prior = _log_prior(family, odds) + math.log(steps[0] * steps[1])
            grid = _Grid(family, odds, shape, log_prior, log_shares @ self._counts, dispersion)
            log_weight = grid.log_weight
            heavy = cells[:, log_weight >= log_weight.max() - NEGLIGIBLE_LOG_WEIGHT]
            low = np.maximum(heavy.min(axis=1) - 1.5 * steps, box[:, 0])
            high = np.minimum(heavy.max(axis=1) + 1.5 * steps, box[:, 1])
            if np.prod((high - low) / steps) > 0.6 * points**2:
                break
            box = np.column_stack([low, high])
        return grid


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
    curve = best.curves(np.argmax(best.log_weight, keepdims=True), times)[0]
    expected = counts.sum() * np.maximum(np.diff(curve, prepend=0.0), 0)
    # The half keeps one stray fault in a nearly empty bin from deciding.
    freedom = max(float((expected / (expected + 0.5)).sum()) - CURVE_PARAMETERS, 1.0)
    return float(((counts - expected) ** 2 / (expected + 0.5)).sum()) / freedom, freedom


def _log_prior(family: CurveFamily, odds: Floats) -> Floats:
    """A density of the log odds and the log shape."""
    of_shape = family.prior / math.log(family.shapes[1] / family.shapes[0])
    return math.log(of_shape) + PRIOR_LEFT * np.log(odds) - (PRIOR_FOUND + PRIOR_LEFT) * np.log1p(odds)


def _log_evidence(grids: list[_Grid]) -> float:
    return float(special.logsumexp([grid.log_weight for grid in grids]))


def _resample(grids: list[_Grid]) -> list[tuple[_Grid, np.ndarray]]:
    """The rows picked from each grid by systematic resampling, which needs no random numbers."""
    log_weight = np.concatenate([grid.log_weight for grid in grids])
    mass = np.cumsum(np.exp(log_weight - log_weight.max()))
    picks = np.searchsorted(mass, (np.arange(CURVES_KEPT) + 0.5) / CURVES_KEPT * mass[-1])
    owner, rows = np.divmod(picks, len(grids[0].odds))
    return [(grids[index], rows[owner == index]) for index in np.unique(owner)]
