"""A function to be maximised, evaluated for a whole batch of points (rows) at once."""

import math
from collections.abc import Callable

import numpy as np

from estimation.data import Floats
from estimation.fitting.finite_differences import Derivatives, FiniteDifferences

# Stands for a log chance of −∞ where that must be multiplied by 0; a value below IMPOSSIBLE holds one.
NO_CHANCE, IMPOSSIBLE = -1e200, -1e100


class Objective:
    """A function inside the box from `-bounds` to `bounds`.

    Callers silence NumPy's warnings: a point at which the function overflows has the value −∞.
    """

    def __init__(self, function: Callable[[Floats], Floats], bounds: Floats) -> None:
        self._function = function
        self.bounds = bounds
        # How many of the leading coordinates get their derivatives from finite differences.
        self.differenced = len(bounds)

    def values(self, points: Floats) -> Floats:
        values = self._function(points)
        values[~np.isfinite(values)] = -np.inf
        return values

    def value(self, point: Floats) -> float:
        return finite_or_lowest(self._function(point[None])[0])

    def derivatives(self, point: Floats, differences: FiniteDifferences) -> Derivatives:
        return differences.derivatives(self._function(point + differences.offsets))

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, -self.bounds), self.bounds)


def finite_or_lowest(value: float) -> float:
    return float(value) if math.isfinite(value) else -math.inf
