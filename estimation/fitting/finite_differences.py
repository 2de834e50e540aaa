"""The gradient and the Hessian from one batch of function values."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from estimation.data import Floats


class Derivatives(NamedTuple):
    """A function's value and derivatives at a point."""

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
    def plain(size: int) -> "FiniteDifferences":
        """The width is near the fourth root of a float's precision, which is best for second differences."""
        return FiniteDifferences(np.eye(size), np.full(size, 2e-4))

    @staticmethod
    def adapted(eigenvalues: Floats, eigenvectors: Floats) -> "FiniteDifferences":
        """Wide where the function is flat and narrow where it is steep, or a ridge is lost in noise."""
        return FiniteDifferences(eigenvectors, 0.003 / np.sqrt(np.abs(eigenvalues) + 0.1) + 1e-6)

    def derivatives(self, values: Floats) -> Derivatives:
        size = len(self._inverse)
        differences = self._weights @ (values - values[0])
        information = self._inverse @ differences[size:].reshape(size, size) @ self._inverse.T
        return Derivatives(float(values[0]), self._inverse @ differences[:size], information)

    def gradients(self, values: Floats) -> Floats:
        """The gradient of each column of values."""
        return self._inverse @ (self._weights[: len(self._inverse)] @ values)


@functools.cache
def _pattern(size: int) -> tuple[Floats, Floats]:
    """Offsets (the centre first), and the weights that turn values there into the derivatives."""
    unit = np.eye(size)
    pairs = list(itertools.combinations(range(size), 2))
    arms = np.array([*unit, *(unit[i] + unit[j] for i, j in pairs)]).reshape(size + len(pairs), size)
    offsets = np.vstack([np.zeros((1, size)), arms, -arms])
    centre, ahead, behind = np.split(np.eye(len(offsets)), [1, 1 + len(arms)])
    seconds = 2 * centre - ahead - behind
    information = np.zeros((size, size, len(offsets)))
    information[range(size), range(size)] = seconds[:size]
    for second, (i, j) in zip(seconds[size:], pairs, strict=True):
        information[i, j] = information[j, i] = (second - seconds[i] - seconds[j]) / 2
    return offsets, np.vstack([(ahead - behind)[:size] / 2, information.reshape(size * size, len(offsets))])
