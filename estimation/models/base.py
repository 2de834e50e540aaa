"""What a model must say about itself, and the defaults that serve most curves."""

import functools
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from estimation.data import Floats

# A number, or a column with one row for each parameter point. Curves broadcast it against a row of times.
Value = Any
Values = Sequence[Value] | Floats
Grid = Sequence[Sequence[float]]
# Distances from a limit at which to look for a better point inside the family.
NEAR = np.array([0.2, 0.02, 0.001])


def units(**powers: int) -> Mapping[str, int]:
    """Parameters by name, each with its power of the unit of time: 1 a time, −1 a rate, 0 a shape."""
    return MappingProxyType(powers)


class Span(NamedTuple):
    """Where the faults lie in time. Search coordinates are relative to it, and so have no unit."""

    end: float
    mean: float
    spread: float
    log_mean: float
    log_spread: float


class Moments(NamedTuple):
    """An EM step in closed form, from statistics h of a fault. The first statistic is the constant 1."""

    at: Callable[[Floats], Values]
    """The expectation of h for a fault found at each time."""
    integral: Callable[[Floats], Values]
    """An antiderivative of that, times the density."""
    overall: Values
    """The expectation of h over the whole law."""
    update: Callable[..., Values]
    """New parameters from the means of the other statistics over all faults, found or not."""


class Model(ABC):
    """A law G of the time at which a fault is found. Whatever mass it has before time 0 is cut off."""

    parameters: Mapping[str, int]
    survival = False
    """Whether `log_tail` is ln(1 − G), and not ln G."""
    endless = False
    """Whether G grows without bound, so that there is no finite total."""
    level = "omega"
    """The name of the factor in front of the curve."""
    limits: tuple[str, ...] = ()
    """The models that this one turns into at the edges of its parameter space."""
    climbs = 1
    """From how many points of the grid a cold search starts."""
    grid: Grid | None = None
    """Trial values of each search coordinate."""
    reach: float | Sequence[float] = 16.0
    """How far from 0 the search coordinates may go."""

    @abstractmethod
    def log_tail(self, t: Floats, p: Values) -> Floats:
        """Must keep its relative precision near 0, because both tails are derived from it."""

    @abstractmethod
    def log_density(self, t: Floats, p: Values) -> Floats: ...

    def decode(self, x: Values, span: Span) -> Values:
        """Parameters from search coordinates. Good ones have the limits along straight lines."""
        return [np.exp(one) * span.mean**unit for one, unit in zip(x, self.parameters.values(), strict=True)]

    def encode(self, p: Values, span: Span) -> Values:
        return [np.log(one / span.mean**unit) for one, unit in zip(p, self.parameters.values(), strict=True)]

    def near(self, limit: str, p: Values, span: Span) -> Values | None:
        """Parameters of a few members of the family that come ever closer to a fitted limit."""
        return None

    def moments(self, p: Values) -> Moments | None:
        """Without these, EM takes its general step."""
        return None

    @functools.cached_property
    def starts(self) -> Floats:
        grid = self.grid or [(-3.0, -1.5, -0.5, 0.5, 1.5, 3.0)] * len(self.parameters)
        return np.array(list(itertools.product(*grid)), dtype=float)

    def log_between(self, earlier: Value, later: Value) -> Floats:
        """The log of G's rise between two values of `log_tail`."""
        large, small = (earlier, later) if self.survival else (later, earlier)
        return large + log_complement(small - large)

    def log_below(self, tail: Value) -> Value:
        return precise_log_complement(tail) if self.survival else tail

    def log_above(self, tail: Value) -> Value:
        return tail if self.survival else precise_log_complement(tail)


def log_complement(log_chance: Value) -> Value:
    """ln(1 − e^x), with a small absolute error."""
    return np.log(-np.expm1(log_chance))


def precise_log_complement(log_chance: Value) -> Value:
    """ln(1 − e^x), with a small relative error even where it is near 0."""
    return np.where(log_chance < -1, np.log1p(-np.exp(log_chance)), log_complement(log_chance))


def log_sigmoid(z: Value) -> Value:
    """−ln(1 + e^−z). On long arrays this is several times as fast as SciPy's `log_expit`."""
    return np.minimum(z, 0.0) - np.log1p(np.exp(-np.abs(z)))
