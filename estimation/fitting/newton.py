"""Newton's method, safeguarded so that it only ever climbs."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.data import Floats
from estimation.fitting.finite_differences import Derivatives, FiniteDifferences
from estimation.fitting.likelihood import IMPOSSIBLE, Objective

MOST_STEPS = 150
FIRST_RADIUS, WIDEST_RADIUS = 1.5, 4.0
NEGLIGIBLE_GAIN = 1e-8
# Convergence is quadratic, so a step this small leaves an error of about its square.
LAST_GAIN, LAST_STEP = 1e-4, 3e-3
# A climb has arrived if one more step would add no more than this.
CLOSE_ENOUGH = 1e-3
NEAR_INCUMBENT = 0.02
# With less curvature than this, a parameter could change by a factor of e^100 at little cost.
FLAT = 1e-4
SHORTER = np.array([[0.5], [0.2], [0.05], [0.01], [1e-3], [1e-5]])
LONGER = np.array([[1.5], [2.5], [4.0]])


class LocalModel:
    """The second-order local from a point, along the principal axes of the curvature."""

    def __init__(self, objective: Objective, point: Floats, stencil: FiniteDifferences | None = None) -> None:
        self.point = point
        local = objective.local(point, stencil or FiniteDifferences.plain(objective.shape_size))
        self.value = local.value if math.isfinite(local.value) else -math.inf
        self.usable = _is_finite(local)
        self._shape_size = objective.shape_size
        if not self.usable:
            local = Derivatives(self.value, np.zeros(len(point)), np.zeros((len(point), len(point))))
        self.information, gradient = local.information, local.gradient
        # How hard the function pushes against the box.
        self.pressure = 0.0
        at_edge = np.abs(point) >= objective.bounds
        if np.count_nonzero(at_edge):
            free = ~(at_edge & (gradient * point > 0))
            self.pressure = float(np.abs(gradient[~free]).sum())
            self.information, gradient = self.information * np.outer(free, free), gradient * free
        self.eigenvalues, self.eigenvectors = _principal(self.information)
        self._slopes = gradient @ self.eigenvectors

    @property
    def peaked(self) -> bool:
        return not len(self.eigenvalues) or self.eigenvalues[0] > FLAT

    def step(self, radius: float) -> tuple[Floats, float]:
        """A step of at most `radius` along each axis, and the gain that it promises."""
        moves, gain = [], 0.0
        for slope, bend in zip(self._slopes.tolist(), self.eigenvalues.tolist(), strict=True):
            move = slope / max(abs(bend), abs(slope) / radius, 1e-9)
            moves.append(move)
            gain += move * (slope - bend * move / 2)
        return self.eigenvectors @ moves, gain

    def stencil(self) -> FiniteDifferences | None:
        """The stencil for the next point. A plain one serves unless the curvatures differ widely."""
        size = self._shape_size
        if not size or (1e-4 * self.eigenvalues[-1] < self.eigenvalues[0] and self.eigenvalues[-1] < 1e5):
            return None
        if size == len(self.eigenvalues):
            return FiniteDifferences.fitted(self.eigenvectors, self.eigenvalues)
        eigenvalues, axes = _principal(self.information[:size, :size])
        return FiniteDifferences.fitted(axes, eigenvalues)


def local_model(objective: Objective, point: Floats) -> LocalModel:
    """A local with no earlier one to go by. On a ridge or a plateau it takes a second look."""
    local = LocalModel(objective, point)
    stencil = local.stencil()
    return LocalModel(objective, point, stencil) if stencil and local.usable else local


@dataclass
class OptimisationResult:
    point: Floats
    path: list[float]
    """The value at the start, and after each step."""
    local: LocalModel
    """From the point, or from right beside it."""
    stalled: bool = False
    """Whether it stopped although the local promised more."""

    @property
    def value(self) -> float:
        return self.path[-1]

    @property
    def gain(self) -> float:
        return self.path[-1] - self.path[0]

    @property
    def steps(self) -> int:
        return len(self.path) - 1

    @property
    def settled(self) -> bool:
        """Whether it ended on a peak."""
        return self.local.peaked and not self.stalled


def newton(
    objective: Objective, point: Floats, *, incumbent: float = -math.inf, steps: int = MOST_STEPS
) -> OptimisationResult:
    """Gives up early where it is only creeping up on the value of a `incumbent`."""
    local = local_model(objective, point)
    path, radius = [local.value], FIRST_RADIUS
    for _ in range(steps):
        step, gain = local.step(radius)
        if gain < LAST_GAIN and local.peaked and step @ step < LAST_STEP**2:
            return _finish(objective, local, step, gain, path)
        if gain < NEGLIGIBLE_GAIN or 1.5 * gain < incumbent - local.value < NEAR_INCUMBENT:
            return OptimisationResult(local.point, path, local, stalled=not local.usable)
        ahead, radius = _advance(objective, local, step, gain, radius)
        if ahead.value <= local.value:
            break
        local = ahead
        path.append(local.value)
    return OptimisationResult(local.point, path, local, stalled=local.step(FIRST_RADIUS)[1] > CLOSE_ENOUGH)


def _finish(
    objective: Objective, local: LocalModel, step: Floats, gain: float, path: list[float]
) -> OptimisationResult:
    if gain > 1e-12:
        point = _inside(objective, local.point + step)
        value = objective.value(point)
        if value > local.value:
            return OptimisationResult(point, [*path, value], local)
    return OptimisationResult(local.point, path, local)


def _advance(
    objective: Objective, local: LocalModel, step: Floats, gain: float, radius: float
) -> tuple[LocalModel, float]:
    """The next local and trust radius."""
    stencil = local.stencil()
    ahead = LocalModel(objective, _inside(objective, local.point + step), stencil)
    if ahead.value > local.value:
        radius = min(2 * radius, WIDEST_RADIUS)
        # More gain than promised means that the function flattens out, as it does toward a limit.
        if ahead.value - local.value < 1.2 * gain or step @ step < 0.1:
            return ahead, radius
        trials = local.point + LONGER * step
    else:
        length = math.sqrt(step @ step)
        radius = length / 2
        # On a curved ridge, a short step sideways from the failed point is back on the crest.
        sideways = [ahead.point + ahead.step(length * share)[0] for share in (0.03, 0.2)]
        trials = np.vstack([local.point + SHORTER * step, local.point + local.step(length / 4)[0], *sideways])
    trials = _inside(objective, trials)
    values = objective.values(trials)
    best = int(values.argmax())
    if values[best] <= max(local.value, ahead.value):
        return ahead, radius
    if ahead.value <= local.value:
        radius = max(float(np.abs(trials[best] - local.point).max()), radius / 10)
    return LocalModel(objective, trials[best], stencil), radius


def _principal(matrix: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues (rising) and eigenvectors. For the usual two parameters, calling LAPACK costs the most."""
    if len(matrix) < 2:
        return matrix.ravel(), np.ones_like(matrix)
    if len(matrix) > 2:
        return np.linalg.eigh(matrix)
    (a, b), (_, d) = matrix.tolist()
    middle, half_gap, angle = (a + d) / 2, math.hypot((a - d) / 2, b), math.atan2(2 * b, a - d) / 2
    sin, cos = math.sin(angle), math.cos(angle)
    return np.array([middle - half_gap, middle + half_gap]), np.array([[-sin, cos], [cos, sin]])


def _inside(objective: Objective, points: Floats) -> Floats:
    return np.minimum(np.maximum(points, -objective.bounds), objective.bounds)


def _is_finite(local: Derivatives) -> bool:
    return math.isfinite(local.value + local.information.sum()) and local.value > IMPOSSIBLE
