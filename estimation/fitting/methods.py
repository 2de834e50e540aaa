"""The ways to climb from a starting point: the two-stage default, and the pure methods."""

import math
from collections.abc import Callable

import numpy as np

from estimation.data import Floats
from estimation.fitting.ecm import full_ecm_step, profiled_ecm_step
from estimation.fitting.em import em_step
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.newton import CLOSE_ENOUGH, NEAR_INCUMBENT, OptimisationResult, local_model, newton

Step = Callable[[Likelihood, Floats, float], tuple[Floats, float]]

_PURE: dict[str, Step] = {"em": em_step, "ecm": profiled_ecm_step, "ecm-full": full_ecm_step}
METHODS = ("auto", *_PURE)

OPENING_STEPS, OPENING_STEPS_WITH_COVARIATES = 2, 1
RESCUES, RESCUE_STEPS = 2, 3
MOST_ROUNDS = 300
NEGLIGIBLE_ROUND = 1e-9


def maximise(
    likelihood: Likelihood, point: Floats, method: str, *, incumbent: float, warm: bool
) -> OptimisationResult:
    if method == "auto":
        opening = OPENING_STEPS if len(point) == likelihood.shape_size else OPENING_STEPS_WITH_COVARIATES
        return _two_stage(likelihood, point, incumbent, 0 if warm else opening)
    return _iterate(_PURE[method], likelihood, point, incumbent)


def _two_stage(likelihood: Likelihood, point: Floats, incumbent: float, em_steps: int) -> OptimisationResult:
    """EM steps, then Newton's method, and EM again wherever that stalls."""
    path: list[float] = []
    for _ in range(1 + RESCUES):
        if em_steps and len(point):
            value = likelihood.value(point)
            for _ in range(em_steps):
                path.append(value)
                point, value = em_step(likelihood, point, value)
        result = newton(likelihood, point, incumbent=incumbent)
        result.path = path + result.path
        if not result.stalled or not math.isfinite(result.value):
            break
        point, path, em_steps = result.point, result.path[:-1], RESCUE_STEPS
    return result


def _iterate(step: Step, likelihood: Likelihood, point: Floats, incumbent: float) -> OptimisationResult:
    """Rounds of three steps. The third starts from where the first two point, if that is higher (SQUAREM)."""
    path = [likelihood.value(point)]
    for _ in range(MOST_ROUNDS if len(point) and math.isfinite(path[0]) else 0):
        before = path[-1]
        first, first_value = step(likelihood, point, before)
        second, second_value = step(likelihood, first, first_value)
        point, value = step(likelihood, *_extrapolate(likelihood, (point, first, second), second_value))
        path += [first_value, second_value, value]
        if value - before < NEGLIGIBLE_ROUND or 100 * (value - before) < incumbent - value < NEAR_INCUMBENT:
            break
    local = local_model(likelihood, point)
    return OptimisationResult(
        point, path, local, stalled=not local.usable or local.step(1.0)[1] > CLOSE_ENOUGH
    )


def _extrapolate(
    likelihood: Likelihood, points: tuple[Floats, Floats, Floats], value: float
) -> tuple[Floats, float]:
    start, first, second = points
    pace, bend = first - start, second - 2 * first + start
    lengths = np.sqrt((pace @ pace) / (bend @ bend)) * 0.5 ** np.arange(12.0)[:, None]
    trials = np.clip(start + 2 * lengths * pace + lengths**2 * bend, -likelihood.bounds, likelihood.bounds)
    values = likelihood.values(trials)
    best = int(values.argmax())
    return (trials[best], float(values[best])) if values[best] > value else (second, value)
