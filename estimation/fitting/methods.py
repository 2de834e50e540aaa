"""The ways to maximise from a starting point: the two-stage default, and the pure methods."""

import math
from collections import Counter, deque
from collections.abc import Callable

import numpy as np

from estimation.data import Floats
from estimation.fitting.ecm import full_ecm_step, profiled_ecm_step
from estimation.fitting.em import em_step
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.newton import CLOSE_ENOUGH, NEAR_INCUMBENT, OptimisationResult, local_model, newton

Step = Callable[[Likelihood, Floats, float], tuple[Floats, float]]

# For each pure method, the kind under which its steps are counted, and the step.
_PURE: dict[str, tuple[str, Step]] = {
    "em": ("em", em_step),
    "ecm": ("ecm", profiled_ecm_step),
    "ecm-full": ("ecm", full_ecm_step),
}
METHODS = ("auto", *_PURE)

# These were tuned for the least time at which benchmarks.fits loses no fit.
# EM steps before Newton's method: from a trial point, and from a stored fit or with covariates.
OPENING_STEPS, FEW_OPENING_STEPS = 2, 1
# How often EM takes over from a stalled Newton's method, and for how many steps.
RESCUES, RESCUE_STEPS = 2, 3
# A pure method stops after this many rounds, or after a round that gains less than this.
MOST_ROUNDS, NEGLIGIBLE_ROUND = 300, 1e-9
_HALVINGS = 0.5 ** np.arange(12.0)[:, None]


def maximise(
    likelihood: Likelihood, point: Floats, method: str, *, incumbent: float = -math.inf, warm: bool = False
) -> OptimisationResult:
    """A local maximum. The search gives up where it only creeps toward the `incumbent` value."""
    if method != "auto":
        return iterate(*_PURE[method], likelihood, point, incumbent)
    few = warm or len(point) > likelihood.shape_size
    return two_stage(em_step, likelihood, point, incumbent, FEW_OPENING_STEPS if few else OPENING_STEPS)


def two_stage(
    step: Step, likelihood: Likelihood, point: Floats, incumbent: float, em_steps: int
) -> OptimisationResult:
    """EM steps, then Newton's method, and EM again wherever that stalls."""
    path: list[float] = []
    steps: Counter[str] = Counter()
    for _ in range(1 + RESCUES):
        if len(point):
            value = likelihood.value(point)
            for _ in range(em_steps):
                path.append(value)
                point, value = step(likelihood, point, value)
            steps["em"] += em_steps
        result = newton(likelihood, point, incumbent=incumbent)
        steps["newton"] += result.steps["newton"]
        result.path, result.steps = path + result.path, steps
        if not result.stalled or not math.isfinite(result.value):
            break
        point, path, em_steps = result.point, result.path[:-1], RESCUE_STEPS
    return result


def iterate(
    kind: str, step: Step, likelihood: Likelihood, point: Floats, incumbent: float
) -> OptimisationResult:
    """Rounds of three steps. The third starts from an extrapolation of those before, if that is higher."""
    path = [likelihood.value(point)]
    moves: deque[tuple[Floats, Floats]] = deque(maxlen=len(point) + 1)
    for _ in range(MOST_ROUNDS if len(point) and math.isfinite(path[0]) else 0):
        before = path[-1]
        first, first_value = step(likelihood, point, before)
        second, second_value = step(likelihood, first, first_value)
        moves += [(point, first), (first, second)]
        trials = likelihood.clip(np.vstack([_squarem(point, first, second), _anderson(np.array(moves))]))
        values = likelihood.values(trials)
        best = int(values.argmax())
        leap = (trials[best], float(values[best])) if values[best] > second_value else (second, second_value)
        point, value = step(likelihood, *leap)
        path += [first_value, second_value, value]
        if value - before < NEGLIGIBLE_ROUND or 100 * (value - before) < incumbent - value < NEAR_INCUMBENT:
            break
    local = local_model(likelihood, point)
    stalled = not local.usable or local.step(1.0)[1] > CLOSE_ENOUGH
    return OptimisationResult(point, path, local, stalled, Counter({kind: len(path) - 1}))


def _squarem(start: Floats, first: Floats, second: Floats) -> Floats:
    """Varadhan and Roland's extrapolation of two steps, which suits one slow direction."""
    velocity, acceleration = first - start, second - 2 * first + start
    lengths = np.sqrt((velocity @ velocity) / (acceleration @ acceleration)) * _HALVINGS
    return start + 2 * lengths * velocity + lengths**2 * acceleration


def _anderson(moves: Floats) -> Floats:
    """Points on the way to where the steps, taken as a linear map, would come to rest. It suits a ridge."""
    reached, steps = moves[:, 1], moves[:, 1] - moves[:, 0]
    weights = np.linalg.lstsq((steps[:-1] - steps[-1]).T, steps[-1])[0]
    return reached[-1] - _HALVINGS * (weights @ (reached[:-1] - reached[-1]))
