"""One cycle of conditional maximisation (Nagaraju and others 2017): each parameter in turn."""

import functools
from collections.abc import Callable

import numpy as np

from estimation.data import Floats
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.newton import newton
from estimation.fitting.objective import Objective


def profiled_ecm_step(likelihood: Likelihood, point: Floats, value: float) -> tuple[Floats, float]:
    """One cycle on the profiled likelihood, in which ω follows every change at once."""
    return _cycle(likelihood, likelihood.values, point, value)


def full_ecm_step(likelihood: Likelihood, point: Floats, value: float) -> tuple[Floats, float]:
    """One cycle on the full likelihood: ω has a turn of its own, and is held during the others'."""
    total, model = likelihood.sample.total, likelihood.model

    def parts(points: Floats) -> tuple[Floats, Floats]:
        chances, log_mass = likelihood.parts(points)
        if model.infinite_failures:
            return chances, log_mass
        after_zero = model.log_above(likelihood.tails(points)[1][:, 0])
        return chances - total * after_zero, log_mass - after_zero

    held = parts(point[None])[1]

    def full(points: Floats) -> Floats:
        chances, log_mass = parts(points)
        return chances - total * np.exp(log_mass - held)

    return _cycle(likelihood, full, point, value)


def _cycle(
    likelihood: Likelihood, values: Callable[[Floats], Floats], point: Floats, value: float
) -> tuple[Floats, float]:
    moved = point.copy()
    for index in range(len(point)):
        one = slice(index, index + 1)
        along = Objective(functools.partial(_vary, values, moved, one), likelihood.bounds[one])
        moved[one] = newton(along, moved[one], steps=4).point
    reached = likelihood.value(moved)
    return (moved, reached) if reached >= value else (point, value)


def _vary(values: Callable[[Floats], Floats], point: Floats, one: slice, trials: Floats) -> Floats:
    points = np.tile(point, (len(trials), 1))
    points[:, one] = trials
    return values(points)
