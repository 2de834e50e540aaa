"""The normal, logistic and two Gumbel distributions, as functions of z = (x − location) / scale."""

import functools
import math
from abc import abstractmethod

import numpy as np
from scipy.special import log_ndtr, ndtr

from estimation.data import Floats
from estimation.models.base import Grid, MomentUpdate, Span, Value, Values, log_sigmoid, units
from estimation.models.real_line import RealLineModel

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class LocationScale(RealLineModel):
    """G = K(z) for a fixed cdf K, with z = (x − location) / scale.

    The search coordinates are z at the faults' mean, and the log of the curve's steepness there.
    """

    parameters = units(location=1, scale=1)
    grid: Grid = ((-1.5, -0.6, 0.0, 0.7), (-0.5, 0.0, 0.5))
    left_tail: tuple[float, ...] = (-2.0, -5.0, -9.0)
    right_tail: tuple[float, ...] = (2.0, 5.0, 9.0)

    def __init__(self, *, logarithmic: bool) -> None:
        super().__init__(logarithmic=logarithmic)
        self.limits = ("power",) if logarithmic else ("exp", "loglinear")

    @abstractmethod
    def standard_log_tail(self, z: Floats) -> Floats: ...

    @abstractmethod
    def standard_log_density(self, z: Floats) -> Floats: ...

    def steepness(self, z: Value) -> Value:
        """Roughly how fast the log density changes with z. The scale keeps pace with it toward a limit."""
        return 1.0

    def real_log_tail(self, x: Floats, p: Values) -> Floats:
        location, scale = p
        return self.standard_log_tail((x - location) / scale)

    def real_log_density(self, x: Floats, p: Values) -> Floats:
        location, scale = p
        return self.standard_log_density((x - location) / scale) - np.log(scale)

    def decode(self, x: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        scale = spread * self.steepness(x[0]) / np.exp(x[1])
        return mean - x[0] * scale, scale

    def encode(self, p: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        location, scale = p
        z = (mean - location) / scale
        return z, np.log(spread * self.steepness(z) / scale)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        """Far out in a tail, the distribution is close to an exponential one whose rate is the limit's."""
        z, rate = self._right_rates if limit == "exp" else self._left_rates
        anchor = 0.0 if limit == "exp" else self.centre(span)[0] + self.centre(span)[1]
        scale = rate / p[0]
        return anchor - z * scale, scale

    @functools.cached_property
    def _left_rates(self) -> tuple[Floats, Floats]:
        z = np.array(self.left_tail)
        return z, np.exp(self.standard_log_density(z) - self.log_below(self.standard_log_tail(z)))

    @functools.cached_property
    def _right_rates(self) -> tuple[Floats, Floats]:
        z = np.array(self.right_tail)
        return z, np.exp(self.standard_log_density(z) - self.log_above(self.standard_log_tail(z)))


class Normal(LocationScale):
    """G = Φ(z), the standard normal cdf."""

    left_tail = (-3.0, -8.0, -25.0)
    right_tail = (3.0, 8.0, 25.0)
    bounds = (6.0, 16.0)

    def __init__(self, *, logarithmic: bool) -> None:
        super().__init__(logarithmic=logarithmic)
        # The tail in which the model's usual limit lies.
        self.survival = not logarithmic

    def standard_log_tail(self, z: Floats) -> Floats:
        return log_ndtr(-z if self.survival else z)

    def standard_log_density(self, z: Floats) -> Floats:
        return -0.5 * z * z - LOG_ROOT_TWO_PI

    def steepness(self, z: Value) -> Value:
        return np.hypot(1.0, z)

    # This distribution nears its limits only as 1/z², so the search strides along z geometrically.
    def decode(self, x: Values, span: Span) -> Values:
        return super().decode((np.sinh(x[0]), x[1]), span)

    def encode(self, p: Values, span: Span) -> Values:
        z, log_steepness = super().encode(p, span)
        return np.arcsinh(z), log_steepness

    def moments(self, p: Values) -> MomentUpdate:
        location, scale = p

        def at(t: Floats) -> Values:
            z = (self.axis(t) - location) / scale
            return z, z * z

        def integral(t: Floats) -> Values:
            z = np.maximum((self.axis(t) - location) / scale, -40.0)
            share, density = ndtr(z), np.exp(self.standard_log_density(z))
            return share, -density, share - z * density

        def update(mean: float, square: float) -> Values:
            return location + scale * mean, scale * np.sqrt(square - mean**2)

        return MomentUpdate(at, integral, (1, 0, 1), update)


class Logistic(LocationScale):
    """G = 1 / (1 + e^−z). The t form is the inflection S-shaped model."""

    survival = True
    grid = ((-2.0, -0.8, 0.0, 1.2), (-0.5, 0.1, 0.6))
    bounds = (300.0, 16.0)

    def standard_log_tail(self, z: Floats) -> Floats:
        return log_sigmoid(-z)

    def standard_log_density(self, z: Floats) -> Floats:
        return z + 2 * log_sigmoid(-z)


class GumbelMaximum(LocationScale):
    """G = exp(−e^−z). The t form is Yamada's Gompertz curve, and the l form is Fréchet's distribution."""

    grid = ((-1.5, -0.6, 0.0, 0.6, 1.5), (-0.2, 0.3, 0.8))
    left_tail = (-2.0, -4.0, -6.0)
    bounds = (300.0, 16.0)

    def standard_log_tail(self, z: Floats) -> Floats:
        return -np.exp(-z)

    def standard_log_density(self, z: Floats) -> Floats:
        return -z - np.exp(-z)

    def steepness(self, z: Value) -> Value:
        return 1 + np.exp(-z)


class GumbelMinimum(LocationScale):
    """G = 1 − exp(−e^z). The t form is Ohishi's Gompertz model, and the l form is Weibull's."""

    survival = True
    grid = ((-2.5, -1.2, -0.5, 0.7), (-0.4, 0.1, 0.6))
    bounds = (300.0, 16.0)

    def standard_log_tail(self, z: Floats) -> Floats:
        return -np.exp(z)

    def standard_log_density(self, z: Floats) -> Floats:
        return z - np.exp(z)

    def steepness(self, z: Value) -> Value:
        return 1 + np.exp(z)

    def moments(self, p: Values) -> MomentUpdate:
        """The generalised EM step of Ohishi, Okamura and Dohi (2009), equations 20 and 21."""
        location, scale = p

        def at(t: Floats) -> Values:
            z = (self.axis(t) - location) / scale
            return np.exp(z), z * np.expm1(z)

        def integral(t: Floats) -> Values:
            z = np.clip((self.axis(t) - location) / scale, -700.0, 700.0)
            hazard = np.exp(z)
            left = -np.exp(-hazard)
            return left, left * (1 + hazard), left * hazard * z + left

        def update(mean_hazard: float, stretch: float) -> Values:
            return location + scale * np.log(mean_hazard), scale * stretch

        return MomentUpdate(at, integral, (1, 1, 1), update)


tnorm, lnorm = Normal(logarithmic=False), Normal(logarithmic=True)
tlogis, llogis = Logistic(logarithmic=False), Logistic(logarithmic=True)
txvmax, lxvmax = GumbelMaximum(logarithmic=False), GumbelMaximum(logarithmic=True)
txvmin, lxvmin = GumbelMinimum(logarithmic=False), GumbelMinimum(logarithmic=True)
