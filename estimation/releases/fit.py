"""The posterior of the model for a pool of lines: EM from the last fit, finished by Newton's method.

A cell's *effect* is its slope × obsolescence + level. Effects are held as the prior's mean plus
`covariance @ weights`, which spares the inverse of a covariance that is nearly singular. Around its peak
the posterior is taken to be normal (Laplace's approximation).
"""

import logging
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.special import gammaln

from estimation.data import Floats
from estimation.releases.cells import Cells, observed_cells, weekly_dispersion
from estimation.releases.lines import Line
from estimation.releases.model import USUAL_LEVEL, Prior

log = logging.getLogger(__name__)

State = Mapping[str, Any]

COLD_EM_STEPS, WARM_EM_STEPS, MOST_NEWTON_STEPS = 2, 1, 100
# Newton's method has arrived once no cell's mean changes by more than this share.
TOLERANCE = 1e-5
MOST_HALVINGS = 12
# The curve's parameters stay within this many of the prior's spreads, where every curve can be evaluated.
SHAPE_BOUND = 10.0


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
    """The log posterior of some lines' model, and the steps that climb it."""

    def __init__(self, lines: Sequence[Line], prior: Prior) -> None:
        self.prior = prior
        self.cells, self.counts = observed_cells(lines)
        self.dispersion = weekly_dispersion(lines)
        places = self.cells.line
        replaced_at = np.array([line.replaced_at for line in lines])[places]
        self.covariate = prior.obsolescence(self.cells.age, replaced_at)
        self.usual_shape = np.log(prior.parameters)
        self._usual_effects = USUAL_LEVEL + prior.slope * self.covariate
        by_slope = prior.slope_covariance(places, places) * np.outer(self.covariate, self.covariate)
        self._covariance = prior.level_covariance(self.cells, self.cells) + by_slope

    def at(self, shape: Floats, weights: Floats) -> Point:
        bound = SHAPE_BOUND * self.prior.parameter_spread
        shape = np.clip(shape, self.usual_shape - bound, self.usual_shape + bound)
        log_curve, jacobian = self.prior.log_curve(shape, self.cells)
        departures = self._covariance @ weights
        effects = self._usual_effects + departures
        log_means = np.minimum(log_curve + effects, 100.0)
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

    def newton_step(self, point: Point) -> Point:
        """Moves the curve and the effects together, with the expected information for the Hessian."""
        centre = point.log_curve + point.jacobian @ (self.usual_shape - point.shape) + self._usual_effects
        weights = self._solve(self.joint_covariance(point), centre, point.log_means)
        shape = self.usual_shape + self.prior.parameter_spread**2 * weights @ point.jacobian
        return self._climb(point, shape, weights)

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
        working = log_means - centre + self.counts * np.exp(-log_means) - 1
        return root * cho_solve((factor, True), root * working, check_finite=False)

    def _climb(self, point: Point, shape: Floats, weights: Floats) -> Point:
        """Goes toward a proposal, halving the step until the posterior does not fall."""
        for _ in range(MOST_HALVINGS):
            moved = self.at(shape, weights)
            if moved.log_posterior >= point.log_posterior - 1e-12 * abs(point.log_posterior):
                return moved
            shape, weights = (shape + point.shape) / 2, (weights + point.weights) / 2
        return point


class PooledFit:
    """The model fitted to some lines together. `start` is the `state` of an earlier fit."""

    def __init__(self, lines: Sequence[Line], prior: Prior, start: State | None = None) -> None:
        self.lines, self.prior = lines, prior
        self._posterior = posterior = Posterior(lines, prior)
        self.dispersion = posterior.dispersion
        warm = self._read(start) if start else None
        point = posterior.first_point(
            *warm or (posterior.usual_shape, np.full(len(posterior.counts), np.nan))
        )
        self.steps = {"em": WARM_EM_STEPS if warm else COLD_EM_STEPS, "newton": 0}
        for _ in range(self.steps["em"]):
            point = posterior.em_step(point)
        while self.steps["newton"] < MOST_NEWTON_STEPS:
            before, point = point, posterior.newton_step(point)
            self.steps["newton"] += 1
            if np.abs(point.log_means - before.log_means).max(initial=0.0) < TOLERANCE:
                break
        self._peak = point
        self._root, self._factor = posterior.factorise(posterior.joint_covariance(point), point.log_means)

    @property
    def state(self) -> dict[str, Any]:
        """The curve's parameters and each line's effects by age, in JSON's types."""
        cells = self._posterior.cells
        table = np.array([cells.age.round(1), self._peak.effects.round(3)])
        return {
            "curve": self.prior.curve,
            "shape": self._peak.shape.tolist(),
            "effects": {
                str(line.name): table[:, cells.line == at].tolist() for at, line in enumerate(self.lines)
            },
        }

    @property
    def log_evidence(self) -> float:
        """The marginal likelihood of the counts, by which priors can be compared."""
        constant = gammaln(self._posterior.counts + 1).sum() / self.dispersion
        return float(self._peak.log_posterior - constant - np.log(self._factor.diagonal()).sum())

    def usual_reports(self, age: float, replaced_at: Floats) -> Floats:
        """Up to a factor, the reports by that age of usual lines that are replaced at those ages."""
        cells = Cells.between(self.lines, {0: age * np.linspace(0, 1, 33) ** 2})
        slope = self.prior.slope + self.prior.slope_spread**2 * self._posterior.covariate @ self._peak.weights
        fading = min(slope, 0.0) * self.prior.obsolescence(cells.age, replaced_at[:, None])
        return np.exp(self.prior.log_curve(self._peak.shape, cells)[0] + fading).sum(axis=1)

    def predict(self, future: Cells) -> tuple[Floats, Floats]:
        """The mean and covariance of one line's slope, followed by ln ΔF + level for its future cells."""
        prior, seen, peak, place = self.prior, self._posterior, self._peak, future.line[:1]
        log_curve, jacobian = prior.log_curve(peak.shape, future)
        by_shape = prior.parameter_spread**2 * jacobian
        centre = USUAL_LEVEL + log_curve + jacobian @ (seen.usual_shape - peak.shape)
        with_seen = np.vstack(
            [
                prior.slope_covariance(place, seen.cells.line) * seen.covariate,
                prior.level_covariance(future, seen.cells) + by_shape @ peak.jacobian.T,
            ]
        )
        covariance = np.zeros((len(with_seen), len(with_seen)))
        covariance[:1, :1] = prior.slope_covariance(place, place)
        covariance[1:, 1:] = prior.level_covariance(future, future) + by_shape @ jacobian.T
        learnt = solve_triangular(self._factor, (with_seen * self._root).T, lower=True, check_finite=False)
        return np.append(prior.slope, centre) + with_seen @ peak.weights, covariance - learnt.T @ learnt

    def _read(self, state: State) -> tuple[Floats, Floats] | None:
        """The shape and the cells' effects that a state suggests, or None if it is of no use."""
        cells = self._posterior.cells
        effects = np.full(len(cells.line), np.nan)
        try:
            shape = np.array(state["shape"], dtype=float).reshape(len(self.prior.parameters))
            if state["curve"] != self.prior.curve or not np.isfinite(shape).all():
                raise ValueError("it is of another curve")
            for place, line in enumerate(self.lines):
                ages, values = state["effects"].get(str(line.name), ((), ()))
                if len(ages):
                    effects[cells.line == place] = np.interp(cells.age[cells.line == place], ages, values)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            log.warning("The stored fit of the release lines is not used: %r", error)
            return None
        return shape, effects
