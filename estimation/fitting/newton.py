"""Newton's method with a trust region and a line search, so that every step raises the objective."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg.lapack import dsyevd

from estimation.data import Floats
from estimation.fitting.finite_differences import Derivatives, FiniteDifferences
from estimation.fitting.objective import IMPOSSIBLE, Objective, finite_or_lowest

# Tuned for the least time at which benchmarks.fits loses no fit:
MOST_STEPS = 150
FIRST_RADIUS, WIDEST_RADIUS = 1.5, 4.0
SHORTER = np.array([[0.5], [0.2], [0.05], [0.01], [1e-3], [1e-5]])
LONGER = np.array([[1.5], [2.5], [4.0]])
# Within this of the incumbent, a search that cannot pass it is on its way to that same limit.
NEAR_INCUMBENT = 0.02

# Derived from the precision that is wanted, which is 0.01 in the log-likelihood:
NEGLIGIBLE_GAIN = 1e-8
# A search has arrived if one more step would add no more than this.
CLOSE_ENOUGH = 1e-3
# Convergence is quadratic, so a step this small leaves an error of about its square.
LAST_GAIN, LAST_STEP = 1e-4, 3e-3
# With a smaller eigenvalue than this, a parameter could change by a factor of e^100 at a cost of 0.5.
FLAT = 1e-4


class LocalModel:
    """The objective's quadratic approximation at a point, along the eigenvectors of its Hessian.

    `information` is minus the Hessian, so its `eigenvalues` (in rising order) are positive at a maximum.
    """

    def __init__(
        self, objective: Objective, point: Floats, differences: FiniteDifferences | None = None
    ) -> None:
        self.point, self._differenced = point, objective.differenced
        found = objective.derivatives(point, differences or FiniteDifferences.plain(objective.differenced))
        self.value = finite_or_lowest(found.value)
        self.usable = self.value > IMPOSSIBLE and math.isfinite(found.information.sum())
        if not self.usable:
            found = Derivatives(self.value, np.zeros(len(point)), np.zeros((len(point), len(point))))
        self.information, self.gradient = found.information, found.gradient
        # How steeply the objective rises beyond the bounds that the point lies on.
        self.slope_at_bounds = 0.0
        at_bound = np.abs(point) >= objective.bounds
        if np.count_nonzero(at_bound):
            free = ~(at_bound & (self.gradient * point > 0))
            self.slope_at_bounds = float(np.abs(self.gradient[~free]).sum())
            self.information, self.gradient = self.information * np.outer(free, free), self.gradient * free
        self.eigenvalues, self.eigenvectors = _eigen(self.information)
        self._slopes = self.gradient @ self.eigenvectors

    @property
    def peaked(self) -> bool:
        return not len(self.eigenvalues) or self.eigenvalues[0] > FLAT

    def step(self, radius: float) -> tuple[Floats, float]:
        """A step of at most `radius` along each eigenvector, and the gain that it promises."""
        moves, gain = [], 0.0
        for slope, eigenvalue in zip(self._slopes.tolist(), self.eigenvalues.tolist(), strict=True):
            move = slope / max(abs(eigenvalue), abs(slope) / radius, 1e-9)
            moves.append(move)
            gain += move * (slope - eigenvalue * move / 2)
        return self.eigenvectors @ moves, gain

    def next_differences(self) -> FiniteDifferences | None:
        """Those for the next point. None where plain ones serve, as the Hessian is well conditioned."""
        size = self._differenced
        if not size or (1e-4 * self.eigenvalues[-1] < self.eigenvalues[0] and self.eigenvalues[-1] < 1e5):
            return None
        if size == len(self.eigenvalues):
            return FiniteDifferences.adapted(self.eigenvalues, self.eigenvectors)
        eigenvalues, eigenvectors = _eigen(self.information[:size, :size])
        return FiniteDifferences.adapted(eigenvalues, eigenvectors)


def local_model(objective: Objective, point: Floats) -> LocalModel:
    """The first of a search. On a ridge or a plateau it is made again, with finite differences to suit."""
    local = LocalModel(objective, point)
    differences = local.next_differences()
    return LocalModel(objective, point, differences) if differences and local.usable else local


@dataclass
class OptimisationResult:
    point: Floats
    path: list[float]
    """The value at the start, and after each step."""
    local: LocalModel
    """At the point, or right beside it."""
    stalled: bool = False
    """Whether it stopped although the local model promised more."""
    steps: Counter[str] = field(default_factory=Counter)
    """By kind: em, ecm or newton."""

    @property
    def value(self) -> float:
        return self.path[-1]

    @property
    def gain(self) -> float:
        return self.path[-1] - self.path[0]

    @property
    def settled(self) -> bool:
        """Whether it ended on a peak."""
        return self.local.peaked and not self.stalled


def newton(
    objective: Objective, point: Floats, *, incumbent: float = -math.inf, steps: int = MOST_STEPS
) -> OptimisationResult:
    """A local maximum. It gives up early where it only creeps toward the `incumbent`, a value in hand."""
    local = local_model(objective, point)
    path, radius = [local.value], FIRST_RADIUS

    def result(point: Floats, *, stalled: bool = False) -> OptimisationResult:
        return OptimisationResult(point, path, local, stalled, Counter(newton=len(path) - 1))

    for _ in range(steps):
        step, gain = local.step(radius)
        if gain < LAST_GAIN and local.peaked and step @ step < LAST_STEP**2:
            last = objective.clip(local.point + step)
            if gain > 1e-12 and (value := objective.value(last)) > local.value:
                path.append(value)
                return result(last)
            return result(local.point)
        if gain < NEGLIGIBLE_GAIN or 1.5 * gain < incumbent - local.value < NEAR_INCUMBENT:
            return result(local.point, stalled=not local.usable)
        ahead, radius = _line_search(objective, local, step, gain, radius)
        if ahead.value <= local.value:
            break
        local = ahead
        path.append(local.value)
    return result(local.point, stalled=local.step(FIRST_RADIUS)[1] > CLOSE_ENOUGH)


def _line_search(
    objective: Objective, local: LocalModel, step: Floats, gain: float, radius: float
) -> tuple[LocalModel, float]:
    """The next local model and trust radius."""
    differences = local.next_differences()
    ahead = LocalModel(objective, objective.clip(local.point + step), differences)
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
    trials = objective.clip(trials)
    values = objective.values(trials)
    best = int(values.argmax())
    if values[best] <= max(local.value, ahead.value):
        return ahead, radius
    if ahead.value <= local.value:
        radius = max(float(np.abs(trials[best] - local.point).max()), radius / 10)
    return LocalModel(objective, trials[best], differences), radius


def _eigen(matrix: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues (rising) and eigenvectors. On such small matrices, NumPy's wrapper costs the most."""
    if len(matrix) < 2:
        return matrix.ravel(), np.ones(matrix.shape)
    if len(matrix) > 2:
        values, vectors, _ = dsyevd(matrix, lower=True)
        return values, vectors
    (a, b), (_, d) = matrix.tolist()
    middle, half_gap, angle = (a + d) / 2, math.hypot((a - d) / 2, b), math.atan2(2 * b, a - d) / 2
    sin, cos = math.sin(angle), math.cos(angle)
    return np.array([middle - half_gap, middle + half_gap]), np.array([[-sin, cos], [cos, sin]])
