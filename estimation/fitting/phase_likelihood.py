"""The likelihood of a phase-type model, its exact derivatives, and its EM step.

Time runs from 0 to 1. Stage j has the Laplace transform (λ_j + κ) / (s + λ_j), and a weight w_j enters
there, so ω alpha_i = n w_i Π_{j≥i} (λ_j + κ) / λ_j. A point holds √w and then x, with λ = κ sinh² x. In
these coordinates an unused stage and a total without bound are ordinary maxima, at 0.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from estimation.data import Floats
from estimation.fitting.covariates import NO_COVARIATES
from estimation.fitting.finite_differences import Derivatives, FiniteDifferences
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.sample import Sample
from estimation.models.base import Values
from estimation.models.phase import Complexes, PhaseType, contour

# A rate of exactly 0 would have no finite ω. This one changes no log-likelihood by more than round-off.
LEAST_RATE = 1e-9
# A density below this share of the mean one is lost in the round-off of the contour's sum.
LEAST_DENSITY = 1e-10
WEIGHT_BOUND, RATE_BOUND = 1e6, 16.0


class Observations:
    """The linear map from a transform at the contour's nodes to each chance that the likelihood needs.

    Its rows are the intervals with faults, the exact times, and last the whole observed time.
    """

    def __init__(self, sample: Sample) -> None:
        end = sample.span.end
        opens, closes = np.append(sample.edges[sample.opens], 0) / end, sample.edges[sample.closes] / end
        widths, exact = np.append(closes, 1) - opens, sample.exact / end
        self.earliest = min(sample.edges[sample.edges > 0][0] / end, exact.min(initial=1.0))
        self.nodes, weights = contour(self.earliest)
        # From 0, the lower end adds nothing, and its own term would not fall off along the contour.
        growth = np.expm1(np.outer(widths, self.nodes)) + (opens == 0)[:, None]
        rises = np.exp(np.outer(opens, self.nodes)) * growth / self.nodes
        rows = np.vstack([rises[:-1], np.exp(np.outer(exact, self.nodes)), rises[-1]]) * weights
        # Pairs of floats, so that one real product gives the real part of the complex one.
        self._rows = rows.conj().view(float)
        self.counts = np.append(sample.counts, np.ones(len(exact)))
        self.floors = LEAST_DENSITY * np.append(widths[:-1], np.ones(len(exact)))
        self.constant = sample.constant - len(exact) * math.log(end)

    def chances(self, transforms: Complexes) -> Floats:
        return np.ascontiguousarray(transforms).view(float) @ self._rows.T

    def pull_back(self, slopes: Floats) -> Complexes:
        """The u for which `chances(transform) @ slopes` is Re(transform @ u)."""
        return (slopes @ self._rows).view(complex).conj()


class PhaseLikelihood(Likelihood):
    model: PhaseType

    def __init__(self, name: str, sample: Sample, observations: Observations) -> None:
        super().__init__(name, sample, NO_COVARIATES)
        self.observations, self.stages, self.differenced = observations, self.model.stages, 0
        self.bounds = np.repeat([WEIGHT_BOUND, RATE_BOUND], self.stages)
        # With this κ, the weights of slow and of fast chains are both near 1.
        self._kappa = max(self.stages / 3, 1.0)

    def chain(self, points: Floats) -> tuple[Floats, Floats]:
        """The faults that enter at each stage, as multiples of those found, and the rates."""
        weights, rates = self._weights_and_rates(points)
        return weights * self._gains(rates), rates

    def points(self, entering: Floats, rates: Floats) -> Floats:
        """The inverse of `chain`."""
        rates = np.maximum(rates, LEAST_RATE)
        spreads = np.arcsinh(np.sqrt((rates - LEAST_RATE) / self._kappa))
        return self.clip(np.concatenate([np.sqrt(entering / self._gains(rates)), spreads], axis=-1))

    def parameters(self, point: Floats) -> Values:
        entering, rates = self.chain(point)
        return np.concatenate([entering / entering.sum(), rates / self.sample.span.end])

    def point_at(self, shape: Sequence[float], coefficients: Mapping[str, float]) -> Floats:
        alphas, rates = np.split(np.array(shape), 2)
        return self.rescaled(self.points(*in_order(alphas, rates * self.sample.span.end)))

    def found_by_stage(self, point: Floats) -> Floats:
        """How many of the faults found entered at each stage."""
        weights, rates = self._weights_and_rates(point)
        return self.sample.total * weights * self.observations.chances(self._transforms(rates)[1])[:, -1]

    def rescaled(self, point: Floats) -> Floats:
        """With the best ω, at which as many faults are expected as were found."""
        factor = np.sqrt(self.sample.total / self.found_by_stage(point).sum())
        return np.concatenate([factor * point[: self.stages], point[self.stages :]])

    def em_steps(self, points: Floats) -> tuple[Floats, Floats]:
        """The next points, and the log-likelihoods of these at their best ω.

        By Fisher's identity the E step follows from the gradient: by ln(ω alpha_i) it is the faults
        expected to enter at stage i less ω alpha_i, and by ln λ_j those that pass j less λ_j × their stay.
        """
        weights, rates = self._weights_and_rates(points)
        inverses, from_stage = self._transforms(rates)
        passing = (weights[..., None] * from_stage).cumsum(axis=-2)
        chances = self.observations.chances(passing[..., -1, :])
        mass = chances[..., -1:]
        pull = self.observations.pull_back(self._slopes(chances / mass) / mass / self.sample.total)[..., None]
        entering = np.maximum(weights * (self._gains(rates) / mass + (from_stage @ pull)[..., 0].real), 0.0)
        by_rates = ((passing * inverses) @ (self.observations.nodes[:, None] * pull))[..., 0].real
        passed = entering.cumsum(axis=-1)
        moved = np.where(passed > np.maximum(by_rates, 0), rates * passed / (passed - by_rates), rates)
        return self.points(*in_order(entering, moved)), self._loglik(chances / mass)

    def derivatives(self, point: Floats, differences: FiniteDifferences) -> Derivatives:
        size, (weights, rates) = self.stages, self._weights_and_rates(point)
        roots, spreads = point[:size], point[size:]
        inverses, from_stage = self._transforms(rates)
        passing = (weights[:, None] * from_stage).cumsum(axis=0)
        # The derivatives of the log of each stage's transform, by its x.
        first, second = (
            self._kappa * np.sinh(2 * spreads)[:, None],
            2 * self._kappa * np.cosh(2 * spreads)[:, None],
        )
        by_rate = 1 / (rates + self._kappa)[:, None] - inverses
        log_slopes = first * by_rate
        by_roots, by_spreads = 2 * roots[:, None] * from_stage, log_slopes * passing
        jacobian = self.observations.chances(np.vstack([by_roots, by_spreads, passing[-1]]))
        jacobian, chances = jacobian[:-1], jacobian[-1]
        slopes = self._slopes(chances)
        pull = self.observations.pull_back(slopes)
        # A stage's rate acts on all that entered there or before, so these blocks are upper triangles.
        hessian = np.zeros((2 * size, 2 * size))
        hessian[:, size:] = (np.vstack([by_roots, by_spreads]) @ (log_slopes * pull).T).real
        hessian[:, size:] *= np.tile(~np.tri(size, k=-1, dtype=bool), (2, 1))
        hessian += hessian.T
        twice = np.vstack([2 * from_stage, passing * by_rate * (second - 2 * first**2 * inverses)])
        np.fill_diagonal(hessian, (twice @ pull).real)
        scaled = jacobian[:, :-1] / chances[:-1]
        information = (scaled * self.observations.counts) @ scaled.T - hessian
        return Derivatives(float(self._loglik(chances)), jacobian @ slopes, information)

    def _profile(self, points: Floats) -> Floats:
        weights, rates = self._weights_and_rates(points)
        return self._loglik(self.observations.chances((weights[:, None] @ self._transforms(rates)[1])[:, 0]))

    def _loglik(self, chances: Floats) -> Floats:
        observed, mass = chances[..., :-1], chances[..., -1]
        logs = np.log(observed * (observed > self.observations.floors * mass[..., None]))
        return logs @ self.observations.counts + self.sample.total * (1 - mass) + self.observations.constant

    def _slopes(self, chances: Floats) -> Floats:
        """The log-likelihood's derivative by each of the chances."""
        slopes = np.full(chances.shape, -self.sample.total)
        slopes[..., :-1] = self.observations.counts / chances[..., :-1]
        return slopes

    def _weights_and_rates(self, points: Floats) -> tuple[Floats, Floats]:
        return points[..., : self.stages] ** 2, self._kappa * np.sinh(
            points[..., self.stages :]
        ) ** 2 + LEAST_RATE

    def _gains(self, rates: Floats) -> Floats:
        return (1 + self._kappa / rates)[..., ::-1].cumprod(axis=-1)[..., ::-1]

    def _transforms(self, rates: Floats) -> tuple[Complexes, Complexes]:
        """At the nodes, 1 / (s + λ) for each stage, and the transform of the chain from that stage on."""
        inverses = 1 / (self.observations.nodes + rates[..., None])
        factors = (rates + self._kappa)[..., None] * inverses
        return inverses, factors[..., ::-1, :].cumprod(axis=-2)[..., ::-1, :]


def in_order(entering: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The same distributions with rising rates (Cumani's canonical form), by swapping neighbours.

    A slow stage alone is a mixture of the fast one alone and of both in turn.
    """
    entering, rates = entering.copy(), rates.copy()
    while (rates[..., :-1] > rates[..., 1:]).any():
        for offset in (0, 1):
            left, right = np.s_[..., offset:-1:2], np.s_[..., offset + 1 :: 2]
            moved = entering[right] * (1 - np.minimum(rates[right] / rates[left], 1.0))
            entering[left], entering[right] = entering[left] + moved, entering[right] - moved
            # A NaN spreads to its neighbours, and so ends the loop.
            rates[left], rates[right] = (
                np.minimum(rates[left], rates[right]),
                np.maximum(rates[left], rates[right]),
            )
    return entering, rates
