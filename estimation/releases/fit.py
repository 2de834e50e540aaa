"""The fit of a pool of lines: EM from the last fit, finished by Newton's method.

Around its peak the posterior is taken to be normal (Laplace's approximation).
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import gammaln

from estimation.bins import WEEK
from estimation.data import Floats
from estimation.dispersion import weekly_dispersion
from estimation.releases.lines import Line
from estimation.releases.model import USUAL_LEVEL, Cells, Prior
from estimation.releases.posterior import Point, Posterior

log = logging.getLogger(__name__)

State = Mapping[str, Any]

COLD_EM_STEPS, WARM_EM_STEPS = 2, 1
# A fixed size keeps the cost linear in the number of lines. Larger pools forecast no better.
POOL_SIZE = 16
# The median variance over mean of real lines' weekly counts is near this. It weighs as a few busy weeks do.
USUAL_DISPERSION, USUAL_WEIGHT = 1.2, 3.0
MOST_WEEKS = 104


class PooledFit:
    """The model fitted to some lines together. `start` is the `state` of an earlier fit.

    A warm start that does not converge is followed by a cold one, so that it changes no answer.
    """

    def __init__(
        self, lines: Sequence[Line], dispersion: float, prior: Prior, start: State | None = None
    ) -> None:
        self.lines, self.dispersion, self.prior = lines, dispersion, prior
        self._posterior = posterior = Posterior(lines, dispersion, prior)
        self.steps, self.converged = {"em": 0, "newton": 0}, False
        if start and (guess := self._read(start)):
            peak = self._climb(*guess, WARM_EM_STEPS)
        if not self.converged:
            peak = self._climb(posterior.usual_shape, np.full(len(posterior.counts), np.nan), COLD_EM_STEPS)
        self._peak = peak
        self._root, self._factor = posterior.factorise(posterior.joint_covariance(peak), peak.log_means)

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

    def _climb(self, shape: Floats, effects: Floats, em_steps: int) -> Point:
        point = self._posterior.first_point(shape, effects)
        for _ in range(em_steps):
            point = self._posterior.em_step(point)
        point, newton_steps, self.converged = self._posterior.newton(point)
        self.steps["em"] += em_steps
        self.steps["newton"] += newton_steps
        return point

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
            log.warning("The stored fit of the release series is not used: %r", error)
            return None
        return shape, effects


@dataclass(frozen=True, eq=False)
class Pool:
    """Neighbouring lines that learn from each other. They are fitted when first needed."""

    lines: Sequence[Line]
    prior: Prior
    start: State | None = None

    @cached_property
    def dispersion(self) -> float:
        """Of a line's weekly counts, the variance over the mean: reports come in clusters."""
        weeks = [
            np.arange(1.0, min((one.age - one.named_from) // WEEK, MOST_WEEKS) + 1) for one in self.lines
        ]
        counts = (one.counts(one.named_from + WEEK * own) for one, own in zip(self.lines, weeks, strict=True))
        return weekly_dispersion(counts, USUAL_DISPERSION, USUAL_WEIGHT)

    @cached_property
    def fit(self) -> PooledFit:
        return PooledFit(self.lines, self.dispersion, self.prior, self.start)


def pool_of_each(lines: Sequence[Line], prior: Prior, start: State | None = None) -> list[Pool]:
    """Each line's pool, counted back from the latest line, whose pool alone has the warm start.

    The oldest pool is filled up with lines of the next.
    """
    pools: list[Pool] = []
    for end in range(len(lines), 0, -POOL_SIZE):
        first = max(end - POOL_SIZE, 0)
        pool = Pool(lines[first : first + POOL_SIZE], prior, None if pools else start)
        pools += [pool] * (end - first)
    return pools[::-1]
