"""One EM step, for any model with or without covariates. It never lowers the likelihood."""

import numpy as np

from estimation.data import Floats
from estimation.fitting.finite_differences import Derivatives, FiniteDifferences
from estimation.fitting.likelihood import NO_CHANCE, Likelihood, Objective, ProportionalLikelihood
from estimation.fitting.newton import newton
from estimation.models.base import MomentUpdate


def em_step(likelihood: Likelihood, point: Floats, value: float) -> tuple[Floats, float]:
    """From a point and its log-likelihood to the next."""
    baseline, size = likelihood, likelihood.shape_size
    if isinstance(likelihood, ProportionalLikelihood):
        baseline = _before_thinning(likelihood, point)
    for propose in (_moment_step, _general_step):
        moved = propose(baseline, point[:size]) if size else point[:size]
        if moved is None:
            continue
        if isinstance(likelihood, ProportionalLikelihood):
            moved = _regress(likelihood, moved, point[size:])
        # Ohishi's step is not sure to rise, and far out in a tail no moment is precise.
        reached = likelihood.value(moved)
        if reached >= value:
            return moved, reached
    return point, value


def _moment_step(likelihood: Likelihood, point: Floats) -> Floats | None:
    model, sample = likelihood.model, likelihood.sample
    moments = model.moments(likelihood.parameters(point))
    if moments is None:
        return None
    moved = np.array(model.encode(moments.update(*_expected_means(moments, likelihood)), sample.span))
    return moved if (np.abs(moved) <= likelihood.bounds).all() else None


def _expected_means(moments: MomentUpdate, likelihood: Likelihood) -> Floats:
    """The E step: the statistics' means over the faults found and those outside the observed time."""
    sample = likelihood.sample
    integrals = np.array(moments.integral(sample.edges))
    observed = integrals[:, -1] - integrals[:, 0]
    omega = sample.total / observed[0]
    sums = omega * (moments.overall - observed)[1:]
    if len(sample.counts):
        rises = integrals[:, sample.closes] - integrals[:, sample.opens]
        sums += rises[1:] @ (sample.counts / np.maximum(rises[0], 1e-300))
    if len(sample.exact):
        sums += np.array(moments.at(sample.exact)).sum(axis=1)
    return sums / omega


def _general_step(likelihood: Likelihood, point: Floats) -> Floats:
    """Imputes the faults before 0 and after the end, then raises the likelihood of the completed counts."""
    model = likelihood.model
    if model.infinite_failures:
        # No total, so no faults to impute: what is left to raise is the likelihood itself.
        return newton(likelihood, point, steps=1).point

    def log_outside(tails: Floats) -> Floats:
        return np.fmax([model.log_below(tails[:, 0]), model.log_above(tails[:, -1])], NO_CHANCE)

    _, tails = likelihood.tails(point[None])
    imputed = likelihood.sample.total * np.exp(log_outside(tails) - likelihood.log_mass(tails))[:, 0]

    def completed(points: Floats) -> Floats:
        p, tails = likelihood.tails(points)
        return likelihood.log_chances(p, tails) + imputed @ log_outside(tails)

    return newton(Objective(completed, likelihood.bounds), point, steps=1).point


def _before_thinning(likelihood: ProportionalLikelihood, point: Floats) -> Likelihood:
    """The data as the baseline would give them at the highest level that any interval has."""
    coefficients = point[likelihood.shape_size :]
    expected = likelihood.sample.total * likelihood.terms(point[None], coefficients)[2][0]
    effects = likelihood.covariates @ coefficients
    thinned = expected * np.expm1(np.minimum(effects.max() - effects, 100.0))
    return Likelihood(likelihood.model, likelihood.sample.with_added(thinned))


def _regress(likelihood: ProportionalLikelihood, shape: Floats, coefficients: Floats) -> Floats:
    return np.concatenate([shape, newton(_Regression(likelihood, shape), coefficients, steps=2).point])


class _Regression(Objective):
    """Poisson regression on the covariates, with the baseline's log increments as the offset."""

    def __init__(self, likelihood: ProportionalLikelihood, shape: Floats) -> None:
        super().__init__(lambda points: self._terms(points)[0], likelihood.bounds[len(shape) :])
        self.shape_size = 0
        self._likelihood = likelihood
        self._offset = likelihood.log_rises(likelihood.tails(shape[None])[1])

    def _terms(self, points: Floats) -> tuple[Floats, Floats]:
        log_mass, shares = self._likelihood.spread(self._offset, points)
        return points @ self._likelihood.sums - self._likelihood.sample.total * log_mass, shares

    def local(self, point: Floats, stencil: FiniteDifferences) -> Derivatives:
        values, shares = self._terms(point[None])
        return Derivatives(float(values[0]), *self._likelihood.by_coefficients(shares[0]))
