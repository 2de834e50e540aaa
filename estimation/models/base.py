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
LIMIT_DISTANCES = np.array([0.2, 0.02, 0.001])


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


class MomentUpdate(NamedTuple):
    """An EM step in closed form, from statistics h of a fault. The first statistic is the constant 1."""

    at: Callable[[Floats], Values]
    """The expectation of h for a fault found at each time."""
    integral: Callable[[Floats], Values]
    """An antiderivative of that, times the density."""
    overall: Values
    """The expectation of h over the whole distribution."""
    update: Callable[..., Values]
    """New parameters from the means of the other statistics over all faults, found or not."""


class Model(ABC):
    """A distribution G of the time at which a fault is found. Any mass before time 0 is cut off."""

    parameters: Mapping[str, int]
    survival = False
    """Whether `log_tail` is ln(1 − G), and not ln G."""
    infinite_failures = False
    """Whether G grows without bound, so that there is no finite total."""
    factor_name = "omega"
    """The name of the factor in front of the curve."""
    limits: tuple[str, ...] = ()
    """The models that this one turns into at the edges of its parameter space."""
    local_searches = 1
    """From how many points of the grid a cold search starts."""
    grid: Grid | None = None
    """Trial values of each search coordinate."""
    bounds: float | Sequence[float] = 16.0
    """How far from 0 the search coordinates may go."""

    @abstractmethod
    def log_tail(self, t: Floats, p: Values) -> Floats:
        """ln G(t), or ln(1 − G(t)) if `survival`.

        It must keep its relative precision near 0, because both tails are derived from it.
        """

    @abstractmethod
    def log_density(self, t: Floats, p: Values) -> Floats:
        """ln G'(t)."""

    def decode(self, x: Values, span: Span) -> Values:
        """Parameters from search coordinates. Good ones have the limits along straight lines."""
        return [np.exp(one) * span.mean**unit for one, unit in zip(x, self.parameters.values(), strict=True)]

    def encode(self, p: Values, span: Span) -> Values:
        """Search coordinates from parameters."""
        return [np.log(one / span.mean**unit) for one, unit in zip(p, self.parameters.values(), strict=True)]

    def near_limit(self, limit: str, p: Values, span: Span) -> Values | None:
        """Parameters of a few members of the family that come ever closer to a fitted limit."""
        return None

    def moments(self, p: Values) -> MomentUpdate | None:
        """The EM step in closed form, if there is one. Without it, EM takes its general step."""
        return None

    @property
    def parameter_count(self) -> int:
        """The free parameters, the factor in front included."""
        return 1 + len(self.parameters)

    @functools.cached_property
    def grid_points(self) -> Floats:
        grid = self.grid or [(-3.0, -1.5, -0.5, 0.5, 1.5, 3.0)] * len(self.parameters)
        return np.array(list(itertools.product(*grid)), dtype=float)

    def log_increments(self, edges: Floats, p: Values) -> Floats:
        """ln(F(b) − F(a)) for each two neighbours a, b along the last axis of `edges`.

        F is G cut at 0, so that it runs from 0 to 1. With infinite failures, it is the mean value function
        without its factor. The edges may start at 0 and end at ∞. `p` has a value for each of the
        `parameters`: a number, or a column with a row for each parameter point.

        >>> from estimation.models.names import load
        >>> np.exp(load("exp").log_increments(np.array([0.0, 1.0, np.inf]), [np.log(4)])).round(2)
        array([0.75, 0.25])
        """
        with np.errstate(all="ignore"):
            tails = self.log_tail(edges, p)
            return np.fmax(self.log_between(tails[..., :-1], tails[..., 1:]) - self._log_uncut(p), -np.inf)

    def log_cdf(self, t: Floats, p: Values) -> Floats:
        """ln F(t), with F and `p` as in `log_increments`."""
        with np.errstate(all="ignore"):
            at_zero, tails = self.log_tail(np.zeros(1), p), self.log_tail(t, p)
            return np.fmax(self.log_between(at_zero, tails) - self._log_uncut(p), -np.inf)

    def _log_uncut(self, p: Values) -> Value:
        """ln(1 − G(0))."""
        return 0.0 if self.infinite_failures else self.log_above(self.log_tail(np.zeros(1), p))

    def log_between(self, earlier: Value, later: Value) -> Floats:
        """The log of G's rise between two values of `log_tail`."""
        large, small = (earlier, later) if self.survival else (later, earlier)
        return large + log_complement(small - large)

    def log_below(self, tail: Value) -> Value:
        """ln G from a value of `log_tail`."""
        return precise_log_complement(tail) if self.survival else tail

    def log_above(self, tail: Value) -> Value:
        """ln(1 − G) from a value of `log_tail`."""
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
