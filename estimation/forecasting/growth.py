"""Members that follow an NHPP growth curve, as faults do in a test campaign.

A fit is an average over a grid of curves, each weighted by its likelihood. That allows for uncertainty about
the curve, and running sums give the fit as it stood before every cell, so its past forecasts can be scored.
"""

import numpy as np

from estimation.data import Floats
from estimation.forecasting.ensemble import (
    AHEAD,
    BETWEEN,
    LARGEST_VARIANCE,
    MOST_GROWTH,
    STEPS,
    Members,
)
from estimation.forecasting.timeline import Timeline
from estimation.models.names import load

# Set by judgement, and checked on test campaigns by `benchmarks.forecasts`.
DISPERSIONS = np.array([1.0, 1.6, 2.6])
# Beside 1 for all the filters. It falls for a history of over a year, which is seldom one test campaign.
PRIOR = 0.15
CAMPAIGN_DAYS = 364
# No curve is the truth: the rate may stray from it as a level that wanders this far in 28 days does.
STRAYING = 0.05

# A shape of 1 makes `gamma` the `exp` model, and `llogis` a `pareto`. Scales are shares of the time so far.
SHAPES = (0.5, 0.75, 1.0, 1.35, 1.8, 2.4, 3.2)
SCALES = np.geomspace(0.05, 4, 22)
_SHAPE, _SCALE = (grid.ravel() for grid in np.meshgrid(SHAPES, SCALES))
_GRID = {
    "gamma": (_SHAPE, _SHAPE / _SCALE),
    "lxvmin": (np.log(_SCALE), 1 / _SHAPE),
    "llogis": (np.log(_SCALE), 1 / _SHAPE),
    "tlogis": (_SCALE, _SCALE / (2 * _SHAPE)),
    "loglinear": (1 / SCALES,),
}
# No curve falls further below its peak than this, in logs.
_DEEPEST = -30


def growth_curves(timeline: Timeline) -> Members:
    """One member for each dispersion."""
    fits = _Fits(timeline)
    each = zip(*map(fits.forecasts, DISPERSIONS), strict=True)
    past_means, past_uncertainty, means, uncertainty = map(np.column_stack, each)
    strayed = STRAYING**2 * np.minimum(AHEAD[1:, None], timeline.now) / 28 / 3
    return Members(
        groups=np.full(len(DISPERSIONS), "growth_curve"),
        priors=np.full(len(DISPERSIONS), PRIOR * min(CAMPAIGN_DAYS / timeline.now, 1) / len(DISPERSIONS)),
        dispersions=DISPERSIONS,
        # The first cell is never scored.
        past_means=np.vstack([np.ones(len(DISPERSIONS)), past_means]),
        past_variances=np.vstack([np.zeros(len(DISPERSIONS)), np.log1p(past_uncertainty)]),
        means=means,
        spreads=np.sqrt(np.minimum(np.log1p(uncertainty) + strayed, LARGEST_VARIANCE)),
    )


class _Fits:
    """Every curve of the grid after every cell. A curve's height is fitted by the count so far."""

    def __init__(self, timeline: Timeline) -> None:
        self._counts, exposures, now = timeline.counts, timeline.exposures[:, None], timeline.now
        log_rates = _log_rates(timeline.middles[:, None] / now)
        peaks = log_rates.max(axis=0)
        log_rates = np.maximum(log_rates - peaks, _DEEPEST)
        rates = np.exp(log_rates)
        # One report in the first minutes must not be read as hundreds a day.
        rest_of_first_day = np.maximum(1 - timeline.edges[1:, None], 0)
        covered = np.cumsum(rates * exposures, axis=0) + rates * rest_of_first_day
        self._found = np.cumsum(self._counts)
        self._likelihoods = np.cumsum(self._counts[:, None] * log_rates, axis=0)
        self._likelihoods -= self._found[:, None] * np.log(covered)
        self._likelihoods -= self._likelihoods.max(axis=1, keepdims=True)
        self._next_cell = np.minimum(rates[1:], MOST_GROWTH * rates[:-1]) * exposures[1:] / covered[:-1]
        coming = np.exp(np.clip(_log_rates(1 + BETWEEN / now) - peaks, 2 * _DEEPEST, -_DEEPEST))
        self._ahead = np.cumsum(STEPS * np.minimum(coming, MOST_GROWTH * rates[-1]), axis=0) / covered[-1]

    def forecasts(self, dispersion: float) -> tuple[Floats, Floats, Floats, Floats]:
        """The mean and its squared relative error for each cell but the first, then for each horizon."""
        # Floored, because arithmetic on numbers that underflow is slow.
        beliefs = np.exp(np.maximum(self._likelihoods / dispersion, -200))
        beliefs /= beliefs.sum(axis=1, keepdims=True)
        clusters = self._found / dispersion + 0.5
        past_means, past_uncertainty = _moments(beliefs[:-1], self._next_cell, clusters[:-1])
        means, uncertainty = _moments(beliefs[-1], self._ahead, clusters[-1])
        return dispersion * past_means, past_uncertainty, dispersion * means, uncertainty


def _moments(beliefs: Floats, for_each_found: Floats, found: Floats) -> tuple[Floats, Floats]:
    """The mean and its squared relative error, from uncertainty about both the curve and its height."""
    weighted = beliefs * for_each_found
    mean = np.maximum(weighted.sum(axis=1), 1e-100)
    square = np.maximum(np.vecdot(weighted, for_each_found) / mean**2, 1)
    return found * mean, square * (1 + 1 / found) - 1


def _log_rates(times: Floats) -> Floats:
    """The log density of every curve of the grid (a column) at each time (a row)."""
    return np.hstack([load(name).log_density(times, parameters) for name, parameters in _GRID.items()])
