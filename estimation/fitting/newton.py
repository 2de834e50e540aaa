"""Newton's method, safeguarded so that it only ever climbs."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.data import Floats
from estimation.fitting.likelihood import IMPOSSIBLE, Objective
from estimation.fitting.stencil import Local, Stencil

MOST_STEPS = 150
FIRST_RADIUS, WIDEST_RADIUS = 1.5, 4.0
NEGLIGIBLE_GAIN = 1e-8
# Convergence is quadratic, so a step this small leaves an error of about its square.
LAST_GAIN, LAST_STEP = 1e-4, 3e-3
# A climb has arrived if one more step would add no more than this.
CLOSE_ENOUGH = 1e-3
NEAR_RIVAL = 0.02
# With less curvature than this, a parameter could change by a factor of e^100 at little cost.
FLAT = 1e-4
SHORTER = np.array([[0.5], [0.2], [0.05], [0.01], [1e-3], [1e-5]])
LONGER = np.array([[1.5], [2.5], [4.0]])


class Quadratic:
    """The second-order view from a point, along the principal axes of the curvature."""

    def __init__(self, objective: Objective, point: Floats, stencil: Stencil | None = None) -> None:
        self.point = point
        local = objective.local(point, stencil or Stencil.plain(objective.shape_size))
        self.value = local.value if math.isfinite(local.value) else -math.inf
        self.usable = _is_finite(local)
        self._shape_size = objective.shape_size
        if not self.usable:
            local = Local(self.value, np.zeros(len(point)), np.zeros((len(point), len(point))))
        self.curvature, gradient = local.curvature, local.gradient
        # How hard the function pushes against the box.
        self.pressure = 0.0
        at_edge = np.abs(point) >= objective.reach
        if np.count_nonzero(at_edge):
            free = ~(at_edge & (gradient * point > 0))
            self.pressure = float(np.abs(gradient[~free]).sum())
            self.curvature, gradient = self.curvature * np.outer(free, free), gradient * free
        self.bends, self.axes = _principal(self.curvature)
        self._slopes = gradient @ self.axes

    @property
    def peaked(self) -> bool:
        return not len(self.bends) or self.bends[0] > FLAT

    def step(self, radius: float) -> tuple[Floats, float]:
        """A step of at most `radius` along each axis, and the gain that it promises."""
        moves, gain = [], 0.0
        for slope, bend in zip(self._slopes.tolist(), self.bends.tolist(), strict=True):
            move = slope / max(abs(bend), abs(slope) / radius, 1e-9)
            moves.append(move)
            gain += move * (slope - bend * move / 2)
        return self.axes @ moves, gain

    def stencil(self) -> Stencil | None:
        """The stencil for the next point. A plain one serves unless the curvatures differ widely."""
        size = self._shape_size
        if not size or (1e-4 * self.bends[-1] < self.bends[0] and self.bends[-1] < 1e5):
            return None
        if size == len(self.bends):
            return Stencil.fitted(self.axes, self.bends)
        bends, axes = _principal(self.curvature[:size, :size])
        return Stencil.fitted(axes, bends)


def look(objective: Objective, point: Floats) -> Quadratic:
    """A view with no earlier one to go by. On a ridge or a plateau it takes a second look."""
    view = Quadratic(objective, point)
    stencil = view.stencil()
    return Quadratic(objective, point, stencil) if stencil and view.usable else view


@dataclass
class Ascent:
    point: Floats
    path: list[float]
    """The value at the start, and after each step."""
    view: Quadratic
    """From the point, or from right beside it."""
    stalled: bool = False
    """Whether it stopped although the view promised more."""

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
        return self.view.peaked and not self.stalled


def newton(
    objective: Objective, point: Floats, *, rival: float = -math.inf, steps: int = MOST_STEPS
) -> Ascent:
    """Gives up early where it is only creeping up on the value of a `rival`."""
    view = look(objective, point)
    path, radius = [view.value], FIRST_RADIUS
    for _ in range(steps):
        step, gain = view.step(radius)
        if gain < LAST_GAIN and view.peaked and step @ step < LAST_STEP**2:
            return _finish(objective, view, step, gain, path)
        if gain < NEGLIGIBLE_GAIN or 1.5 * gain < rival - view.value < NEAR_RIVAL:
            return Ascent(view.point, path, view, stalled=not view.usable)
        ahead, radius = _advance(objective, view, step, gain, radius)
        if ahead.value <= view.value:
            break
        view = ahead
        path.append(view.value)
    return Ascent(view.point, path, view, stalled=view.step(FIRST_RADIUS)[1] > CLOSE_ENOUGH)


def _finish(objective: Objective, view: Quadratic, step: Floats, gain: float, path: list[float]) -> Ascent:
    if gain > 1e-12:
        point = _inside(objective, view.point + step)
        value = objective.value(point)
        if value > view.value:
            return Ascent(point, [*path, value], view)
    return Ascent(view.point, path, view)


def _advance(
    objective: Objective, view: Quadratic, step: Floats, gain: float, radius: float
) -> tuple[Quadratic, float]:
    """The next view and trust radius."""
    stencil = view.stencil()
    ahead = Quadratic(objective, _inside(objective, view.point + step), stencil)
    if ahead.value > view.value:
        radius = min(2 * radius, WIDEST_RADIUS)
        # More gain than promised means that the function flattens out, as it does toward a limit.
        if ahead.value - view.value < 1.2 * gain or step @ step < 0.1:
            return ahead, radius
        trials = view.point + LONGER * step
    else:
        length = math.sqrt(step @ step)
        radius = length / 2
        # On a curved ridge, a short step sideways from the failed point is back on the crest.
        sideways = [ahead.point + ahead.step(length * share)[0] for share in (0.03, 0.2)]
        trials = np.vstack([view.point + SHORTER * step, view.point + view.step(length / 4)[0], *sideways])
    trials = _inside(objective, trials)
    values = objective.values(trials)
    best = int(values.argmax())
    if values[best] <= max(view.value, ahead.value):
        return ahead, radius
    if ahead.value <= view.value:
        radius = max(float(np.abs(trials[best] - view.point).max()), radius / 10)
    return Quadratic(objective, trials[best], stencil), radius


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
    return np.minimum(np.maximum(points, -objective.reach), objective.reach)


def _is_finite(local: Local) -> bool:
    return math.isfinite(local.value + local.curvature.sum()) and local.value > IMPOSSIBLE
