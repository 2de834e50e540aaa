"""One EM step, for any curve with or without covariates. It never lowers the likelihood."""

from collections.abc import Iterator

import numpy as np

from estimation.data import Floats
from estimation.fitting.covariates import NO_COVARIATES
from estimation.fitting.likelihood import Likelihood, ProportionalLikelihood
from estimation.fitting.newton import FIRST_RADIUS, local_model
from estimation.fitting.objective import NO_CHANCE, Objective
from estimation.models.base import MomentUpdate

# The backtracking line search of an M step that has no closed form.
STEP_LENGTHS = (1.0, 0.3, 0.1, 0.01, 1e-3)
# A step that loses less than this began at the optimum.
ROUND_OFF = 1e-10


def em_step(likelihood: Likelihood, point: Floats, value: float) -> tuple[Floats, float]:
    """From a point and its log-likelihood to the next."""
    baseline, size = likelihood, likelihood.differenced
    if isinstance(likelihood, ProportionalLikelihood):
        point, value, shares = _regress(likelihood, point)
        if size:
            baseline = _before_thinning(likelihood, point, shares)
    for shape in _m_steps(baseline, point[:size]) if size else ():
        moved = np.concatenate([shape, point[size:]])
        # Ohishi's step is not sure to rise, and far out in a tail no moment is precise.
        reached = likelihood.value(moved)
        if reached >= value:
            return moved, reached
        if reached > value - ROUND_OFF:
            break
    return point, value


def _m_steps(likelihood: Likelihood, point: Floats) -> Iterator[Floats]:
    """The step in closed form if there is one, and then ever shorter general steps."""
    if (moved := _moment_step(likelihood, point)) is not None:
        yield moved
    step = local_model(_completed(likelihood, point), point).step(FIRST_RADIUS)[0]
    for length in STEP_LENGTHS:
        yield likelihood.clip(point + length * step)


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


def _completed(likelihood: Likelihood, point: Floats) -> Objective:
    """The general E step: the likelihood of the counts with the faults before 0 and after the end imputed."""
    model = likelihood.model
    if model.infinite_failures:
        # No total, so no faults to impute: what is left to raise is the likelihood itself.
        return likelihood

    def log_outside(tails: Floats) -> Floats:
        return np.fmax([model.log_below(tails[:, 0]), model.log_above(tails[:, -1])], NO_CHANCE)

    _, tails = likelihood.tails(point[None])
    imputed = likelihood.sample.total * np.exp(log_outside(tails) - likelihood.log_mass(tails))[:, 0]

    def completed(points: Floats) -> Floats:
        p, tails = likelihood.tails(points)
        return likelihood.log_chances(p, tails) + imputed @ log_outside(tails)

    return Objective(completed, likelihood.bounds)


def _regress(likelihood: ProportionalLikelihood, point: Floats) -> tuple[Floats, float, Floats]:
    """A step of Poisson regression, with the baseline's log rises as the offset.

    Returns the point, its log-likelihood, and each interval's share of the mass.
    """
    here, size = likelihood.at(point), likelihood.shape_size
    gradient, information = likelihood.by_coefficients(here.shares)
    # The ridge keeps the step finite where a coefficient runs off.
    step = np.linalg.solve(information + 1e-9 * likelihood.sample.total * np.eye(len(gradient)), gradient)
    step /= max(np.abs(step).max() / FIRST_RADIUS, 1.0)
    before = likelihood.regression_value(point[size:], here.log_mass)
    for length in STEP_LENGTHS:
        moved = likelihood.clip(np.concatenate([point[:size], point[size:] + length * step]))
        log_mass, shares = likelihood.shares(here.log_rises, moved[size:])
        gain = float(likelihood.regression_value(moved[size:], log_mass) - before)
        if gain > 0:
            return moved, here.value + gain, shares
    return point, here.value, here.shares


def _before_thinning(likelihood: ProportionalLikelihood, point: Floats, shares: Floats) -> Likelihood:
    """The data as the baseline would give them at the highest level that any interval has."""
    effects = point[likelihood.shape_size :] @ likelihood.covariates
    thinned = likelihood.sample.total * shares * np.expm1(np.minimum(effects.max() - effects, 100.0))
    return Likelihood(likelihood.name, likelihood.sample.with_added(thinned), NO_COVARIATES)
