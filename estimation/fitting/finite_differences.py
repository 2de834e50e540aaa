"""Gradient and curvature from one batch of function values."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from estimation.data import Floats


class Derivatives(NamedTuple):
    """A function near a point."""

    value: float
    gradient: Floats
    information: Floats
    """Minus the Hessian, so positive definite at a maximum."""


class FiniteDifferences:
    """Central differences along orthogonal `axes` (columns), each with a width of its own."""

    def __init__(self, axes: Floats, widths: Floats) -> None:
        pattern, self._weights = _pattern(len(widths))
        self.offsets = pattern @ (axes * widths).T
        self._inverse = axes / widths

    @staticmethod
    @functools.cache
    def plain(size: int, width: float = 2e-4) -> "FiniteDifferences":
        return FiniteDifferences(np.eye(size), np.full(size, width))

    @staticmethod
    def fitted(axes: Floats, curvatures: Floats) -> "FiniteDifferences":
        """Wide where the function is flat and narrow where it is steep, or a ridge is lost in noise."""
        return FiniteDifferences(axes, 0.003 / np.sqrt(np.abs(curvatures) + 0.1) + 1e-6)

    def local(self, values: Floats) -> Derivatives:
        size = len(self._inverse)
        differences = self._weights @ (values - values[0])
        curvature = self._inverse @ differences[size:].reshape(size, size) @ self._inverse.T
        return Derivatives(float(values[0]), self._inverse @ differences[:size], curvature)

    def slopes(self, values: Floats) -> Floats:
        """The gradient of each column of values."""
        return self._inverse @ (self._weights[: len(self._inverse)] @ values)


@functools.cache
def _pattern(size: int) -> tuple[Floats, Floats]:
    """Offsets (the centre first), and the weights that turn values there into gradient and curvature."""
    unit = np.eye(size)
    pairs = list(itertools.combinations(range(size), 2))
    arms = np.array([*unit, *(unit[i] + unit[j] for i, j in pairs)]).reshape(size + len(pairs), size)
    offsets = np.vstack([np.zeros((1, size)), arms, -arms])
    centre, ahead, behind = np.split(np.eye(len(offsets)), [1, 1 + len(arms)])
    eigenvalues = 2 * centre - ahead - behind
    curvature = np.zeros((size, size, len(offsets)))
    curvature[range(size), range(size)] = eigenvalues[:size]
    for bend, (i, j) in zip(eigenvalues[size:], pairs, strict=True):
        curvature[i, j] = curvature[j, i] = (bend - eigenvalues[i] - eigenvalues[j]) / 2
    return offsets, np.vstack([(ahead - behind)[:size] / 2, curvature.reshape(size * size, len(offsets))])
