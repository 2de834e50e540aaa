"""The log posterior of the model for some lines, and the steps that climb it.

A cell's *effect* is its slope × obsolescence + level + ln(share of reports that name a version). Effects are
held as the prior's mean plus `covariance @ weights`, which spares inverting a nearly singular covariance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky

from estimation.bins import WEEK
from estimation.data import Floats
from estimation.releases.lines import Line
from estimation.releases.model import USUAL_LEVEL, Cells, Prior

MOST_NEWTON_STEPS, MOST_HALVINGS = 60, 30
# Newton's method has arrived once it would change no cell's mean by more than this share.
TOLERANCE = 1e-5
# Where round-off stops it sooner, this will do.
NEAR_ENOUGH = 1e-3
# The curve's parameters stay within this many of the prior's spreads, where every curve can be evaluated.
SHAPE_BOUND = 10.0
_INSTANT, _LARGEST_LOG = 1e-9, 100.0
# The rate changes fastest after a line's release and after its successor's, so cells double from both.
_DOUBLING = WEEK * (2.0 ** np.arange(15) - 1)
# The last week and the last four have cells of their own, so that a change shows at once.
_RECENT = WEEK * np.array([4.0, 1.0, 0.0])
_NARROWEST = 1e-3


class Point(NamedTuple):
    """One value of the unknowns, with what follows from it."""

    shape: Floats
    weights: Floats
    effects: Floats
    log_curve: Floats
    jacobian: Floats
    log_posterior: float

    @property
    def log_means(self) -> Floats:
        return self.log_curve + self.effects


class Posterior:
    """Of Poisson counts, whose log-likelihood is divided by their dispersion."""

    def __init__(self, lines: Sequence[Line], dispersion: float, prior: Prior) -> None:
        self.dispersion, self.prior = dispersion, prior
        self.cells, self.counts = observed_cells(lines)
        places = self.cells.line
        replaced_at = np.array([line.replaced_at for line in lines])[places]
        self.covariate = prior.obsolescence(self.cells.age, replaced_at)
        self.usual_shape = np.log(prior.parameters)
        start, end = self.cells.released + self.cells.start, self.cells.released + self.cells.end
        shares = (lines[0].naming.exposure(start, end) + _INSTANT) / (end - start + _INSTANT)
        self._usual_effects = USUAL_LEVEL + prior.slope * self.covariate + np.log(shares)
        by_slope = prior.slope_covariance(places, places) * np.outer(self.covariate, self.covariate)
        self._covariance = prior.level_covariance(self.cells, self.cells) + by_slope

    def at(self, shape: Floats, weights: Floats) -> Point:
        bound = SHAPE_BOUND * self.prior.parameter_spread
        shape = np.clip(shape, self.usual_shape - bound, self.usual_shape + bound)
        log_curve, jacobian = self.prior.log_curve(shape, self.cells)
        departures = self._covariance @ weights
        effects = self._usual_effects + departures
        log_means = np.minimum(log_curve + effects, _LARGEST_LOG)
        likelihood = (self.counts @ log_means - np.exp(log_means).sum()) / self.dispersion
        distance = (shape - self.usual_shape) / self.prior.parameter_spread
        value = float(likelihood - (weights @ departures + distance @ distance) / 2)
        return Point(shape, weights, effects, log_curve, jacobian, value)

    def first_point(self, shape: Floats, effects: Floats) -> Point:
        """A point near a guess, in which an effect that is NaN is taken from its cell's count."""
        origin = self.at(shape, np.zeros(len(effects)))
        plain = np.log(self.counts + 0.5)
        guess = np.where(np.isnan(effects), plain, origin.log_curve + effects)
        guess = np.clip(guess, plain - np.where(self.counts > 0, 5.0, 30.0), plain + 3.0)
        return self._climb(origin, origin.shape, self._regress(origin, guess))

    def em_step(self, point: Point) -> Point:
        """Raises the curve's likelihood for the counts before thinning, then the effects' by regression.

        The data are seen as what is left of a process that ran at the highest effect in every cell.
        """
        unthinned = np.exp(point.log_curve + point.effects.max(initial=0.0))
        completed = self.counts + unthinned - np.exp(point.log_means)
        precision = self.dispersion / self.prior.parameter_spread**2
        score = point.jacobian.T @ (completed - unthinned) - precision * (point.shape - self.usual_shape)
        information = (point.jacobian.T * unthinned) @ point.jacobian + precision * np.eye(len(score))
        point = self._climb(point, point.shape + np.linalg.solve(information, score), point.weights)
        return self._climb(point, point.shape, self._regress(point, point.log_means))

    def newton(self, point: Point) -> tuple[Point, int, bool]:
        """The peak, the steps taken, and whether they arrived.

        It moves the curve and the effects together, with the expected information for the Hessian.
        """
        for step in range(1, MOST_NEWTON_STEPS + 1):
            centre = point.log_curve + point.jacobian @ (self.usual_shape - point.shape) + self._usual_effects
            covariance = self.joint_covariance(point)
            weights = self._solve(covariance, centre, point.log_means)
            change = np.abs(centre + covariance @ weights - point.log_means).max(initial=0.0)
            shape = self.usual_shape + self.prior.parameter_spread**2 * weights @ point.jacobian
            before, point = point, self._climb(point, shape, weights)
            if change < TOLERANCE or point is before:
                return point, step, bool(change < NEAR_ENOUGH)
        return point, MOST_NEWTON_STEPS, False

    def joint_covariance(self, point: Point) -> Floats:
        """The prior covariance of the cells' log means, with the curve made linear at the point."""
        return self._covariance + self.prior.parameter_spread**2 * point.jacobian @ point.jacobian.T

    def factorise(self, covariance: Floats, log_means: Floats) -> tuple[Floats, Floats]:
        """The root r of each cell's information, and the lower Cholesky factor of I + r · covariance · r."""
        root = np.exp(log_means / 2) / np.sqrt(self.dispersion)
        matrix = root[:, None] * covariance * root + np.eye(len(root))
        return root, cholesky(matrix, lower=True, check_finite=False)

    def _regress(self, point: Point, log_means: Floats) -> Floats:
        return self._solve(self._covariance, point.log_curve + self._usual_effects, log_means)

    def _solve(self, covariance: Floats, centre: Floats, log_means: Floats) -> Floats:
        """The weights after one step of iteratively reweighted least squares from `log_means`."""
        root, factor = self.factorise(covariance, log_means)
        working = log_means - centre + self.counts * np.exp(np.minimum(-log_means, _LARGEST_LOG)) - 1
        return root * cho_solve((factor, True), root * working, check_finite=False)

    def _climb(self, point: Point, shape: Floats, weights: Floats) -> Point:
        """Goes toward a proposal, halving the step until the posterior does not fall."""
        for _ in range(MOST_HALVINGS):
            moved = self.at(shape, weights)
            if moved.log_posterior >= point.log_posterior - 1e-12 * abs(point.log_posterior):
                return moved
            shape, weights = (shape + point.shape) / 2, (weights + point.weights) / 2
        return point


def observed_cells(lines: Sequence[Line]) -> tuple[Cells, Floats]:
    """The cells of all that was observed, and the reports in each."""
    edges = {place: _edges(line) for place, line in enumerate(lines)}
    counts = np.concatenate([lines[place].counts(ages) for place, ages in edges.items()])
    return Cells.between(lines, edges), counts


def _edges(line: Line) -> Floats:
    first = min(line.named_from, line.age)
    early = _DOUBLING[: np.searchsorted(_DOUBLING, line.replaced_at)]
    edges = np.concatenate([early, line.replaced_at + 3 * _DOUBLING, line.age - _RECENT])
    edges = np.sort(edges[(edges > first + _NARROWEST) & (edges <= line.age)])
    return np.append(first, edges[np.diff(edges, append=np.inf) > _NARROWEST])
