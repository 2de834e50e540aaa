"""The Burr types of Li, Dohi and Okamura (2022). They have many local optima and many limits."""

import math
from abc import abstractmethod

import numpy as np

from estimation.data import Floats
from estimation.models.base import (
    LIMIT_DISTANCES,
    Model,
    Span,
    Value,
    Values,
    log_complement,
    log_sigmoid,
    precise_log_complement,
    units,
)
from estimation.models.real_line import RealLineModel


class LogisticPower(Model):
    """Type III, F = (1 + (t/d)^−a)^−b, and its mirror image, type XII, F = 1 − (1 + (t/d)^a)^−b."""

    parameters = units(a=0, b=0, d=1)
    local_searches = 5
    grid = ((-1.0, -0.3, 0.4), (-3.5, -2.0, -0.7, 0.7, 2.5), (-2.5, -1.5, -0.7, 0.0, 0.7, 1.2, 2.5))
    bounds = (16.0, 12.0, 60.0)

    def __init__(self, *, survival: bool) -> None:
        self.survival = survival
        self._sign = -1 if survival else 1
        self.limits = ("lxvmin",) if survival else ("lxvmax",)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        a, b, d = p
        return b * log_sigmoid(self._sign * a * (np.log(t) - np.log(d)))

    def log_density(self, t: Floats, p: Values) -> Floats:
        a, b, d = p
        z = self._sign * a * (np.log(t) - np.log(d))
        return np.log(a * b) - np.log(t) + b * log_sigmoid(z) + log_sigmoid(-z)

    def decode(self, x: Values, span: Span) -> Values:
        b = np.exp(x[1])
        a = np.exp(x[0]) * (1 + 1 / b) / span.log_spread
        return a, b, np.exp(span.log_mean + span.log_spread * x[2] - self._sign * np.log1p(b) / a)

    def encode(self, p: Values, span: Span) -> Values:
        a, b, d = p
        middle = np.log(d) + self._sign * np.log1p(b) / a
        return (
            np.log(a * span.log_spread / (1 + 1 / b)),
            np.log(b),
            (middle - span.log_mean) / span.log_spread,
        )

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        location, scale = p
        return (
            np.full_like(LIMIT_DISTANCES, 1 / scale),
            1 / LIMIT_DISTANCES,
            np.exp(location + self._sign * scale * np.log(LIMIT_DISTANCES)),
        )


class TypeTen(Model):
    """F = (1 − e^(−(t/d)²))^b."""

    parameters = units(b=0, d=1)
    limits = ("power",)
    bounds = (300.0, 16.0)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        b, d = p
        return b * precise_log_complement(-((t / d) ** 2))

    def log_density(self, t: Floats, p: Values) -> Floats:
        b, d = p
        square = (t / d) ** 2
        return np.log(2 * b / d * (t / d)) - square + (b - 1) * log_complement(-square)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        return np.full_like(LIMIT_DISTANCES, p[0] / 2), span.end / np.sqrt(LIMIT_DISTANCES)


class TypeSix(RealLineModel):
    """G = (a e^(−c sinh(x/d)) + 1)^−b. The parameter is ln a, since a itself often overflows."""

    parameters = units(log_a=0, b=0, c=0, d=1)
    local_searches = 8
    grid = (
        (-2.0, -0.7, 0.0, 0.7, 1.3, 2.5),
        (-3.0, -1.2, 0.5, 3.0),
        (-1.2, -0.4, 0.4),
        (-0.5, 0.5, 1.5, 3.5),
    )
    bounds = (60.0, 12.0, 12.0, 10.0)

    def __init__(self, *, logarithmic: bool) -> None:
        super().__init__(logarithmic=logarithmic)
        self.limits = ("burr3",) if logarithmic else ("txvmax", "tlogis")

    def real_log_tail(self, x: Floats, p: Values) -> Floats:
        log_a, b, c, d = p
        return b * log_sigmoid(c * np.sinh(x / d) - log_a)

    def real_log_density(self, x: Floats, p: Values) -> Floats:
        log_a, b, c, d = p
        z = c * np.sinh(x / d) - log_a
        return np.log(b * c / d * np.cosh(x / d)) + b * log_sigmoid(z) + log_sigmoid(-z)

    def decode(self, x: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        b, d = np.exp(x[1]), spread * np.exp(x[3])
        slope = np.exp(x[2]) * (1 + 1 / b) / spread
        c = slope * d / np.cosh(mean / d)
        return c * np.sinh(mean / d) + slope * spread * x[0] - np.log1p(b), b, c, d

    def encode(self, p: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        log_a, b, c, d = p
        slope = c * np.cosh(mean / d) / d
        middle = (log_a + np.log1p(b) - c * np.sinh(mean / d)) / (slope * spread)
        return middle, np.log(b), np.log(slope * spread / (1 + 1 / b)), np.log(d / spread)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        d = (abs(mean) + spread) / np.sqrt(LIMIT_DISTANCES)
        if limit == "burr3":
            slope, b, location = p[0], np.full_like(LIMIT_DISTANCES, p[1]), np.log(p[2])
        else:
            slope, b = 1 / p[1], 1 / LIMIT_DISTANCES if limit == "txvmax" else np.ones_like(LIMIT_DISTANCES)
            location = p[0] - np.log(b) / slope
        c = slope * d / np.cosh(mean / d)
        return c * np.sinh(mean / d) + slope * (location - mean), b, c, d


class KernelPower(RealLineModel):
    """G = K(x/d)^b, for a fixed cdf K."""

    parameters = units(b=0, d=1)
    local_searches = 3
    grid = ((-6.0, -3.0, -1.5, -0.5, 0.3, 1.2, 2.5), (-2.0, -1.0, -0.3, 0.4, 1.1, 2.0, 3.0))

    def __init__(self, *, logarithmic: bool) -> None:
        super().__init__(logarithmic=logarithmic)
        self.limits = ("power",) if logarithmic else ("loglinear",)

    @abstractmethod
    def log_kernel(self, y: Value) -> Floats: ...

    @abstractmethod
    def log_kernel_density(self, y: Value) -> Floats: ...

    def real_log_tail(self, x: Floats, p: Values) -> Floats:
        b, d = p
        return b * self.log_kernel(x / d)

    def real_log_density(self, x: Floats, p: Values) -> Floats:
        b, d = p
        return np.log(b) - np.log(d) + (b - 1) * self.log_kernel(x / d) + self.log_kernel_density(x / d)

    def decode(self, x: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        d = spread * np.exp(x[1])
        return -np.exp(x[0]) / self.log_kernel(mean / d), d

    def encode(self, p: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        b, d = p
        return np.log(-b * self.log_kernel(mean / d)), np.log(d / spread)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        d = spread / LIMIT_DISTANCES
        return p[0] * d * np.exp(self.log_kernel(mean / d) - self.log_kernel_density(mean / d)), d


class TypeSeven(KernelPower):
    """G = ((1 + tanh(x/d)) / 2)^b."""

    def log_kernel(self, y: Value) -> Floats:
        return log_sigmoid(2 * y)

    def log_kernel_density(self, y: Value) -> Floats:
        return math.log(2) + log_sigmoid(2 * y) + log_sigmoid(-2 * y)


class TypeEight(KernelPower):
    """G = ((2/π) arctan e^(x/d))^b."""

    def log_kernel(self, y: Value) -> Floats:
        smaller_tail = 2 / math.pi * np.arctan(np.exp(-np.abs(y)))
        return np.where(y < 0, np.log(smaller_tail), np.log1p(-smaller_tail))

    def log_kernel_density(self, y: Value) -> Floats:
        return math.log(2 / math.pi) - np.logaddexp(y, -y)


class TypeNine(RealLineModel):
    """G = 1 − 2 / (a ((1 + e^(x/d))^b − 1) + 2)."""

    parameters = units(a=0, b=0, d=1)
    survival = True
    local_searches = 6
    grid = ((-5.0, -2.0, -0.7, 0.3, 1.5), (-4.0, -1.5, -0.3, 0.5, 1.3), (-3.0, -1.5, -0.5, 0.5, 1.5, 3.0))
    bounds = (30.0, 16.0, 8.0)

    def __init__(self, *, logarithmic: bool) -> None:
        super().__init__(logarithmic=logarithmic)
        self.limits = ("llogis",) if logarithmic else ("tlogis",)

    def real_log_tail(self, x: Floats, p: Values) -> Floats:
        a, b, d = p
        return log_sigmoid(-np.log(a) - self._log_odds(x, b, d))

    def real_log_density(self, x: Floats, p: Values) -> Floats:
        a, b, d = p
        return (
            np.log(a)
            + np.log(b / d / 2)
            - b * log_sigmoid(-x / d)
            + log_sigmoid(x / d)
            + 2 * self.real_log_tail(x, p)
        )

    def decode(self, x: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        b, d = np.exp(x[1] + x[2]), spread * np.exp(x[2])
        return np.exp(x[0] - self._log_odds(mean, b, d)), b, d

    def encode(self, p: Values, span: Span) -> Values:
        mean, spread = self.centre(span)
        a, b, d = p
        return np.log(a) + self._log_odds(mean, b, d), np.log(b * spread / d), np.log(d / spread)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        """With b = 1 this is the logistic distribution, so these lie around it and not on the way to it."""
        location, scale = p
        mean, _ = self.centre(span)
        b = np.array([0.1, 0.8, 1.25, 10.0])
        return np.exp((mean - location) / scale - self._log_odds(mean, b, b * scale)), b, b * scale

    @staticmethod
    def _log_odds(x: Value, b: Value, d: Value) -> Floats:
        """The log of G / (1 − G) where a is 1."""
        growth = -b * log_sigmoid(-x / d)
        return growth + log_complement(-growth) - math.log(2)


burr3, burr12 = LogisticPower(survival=False), LogisticPower(survival=True)
burr10 = TypeTen()
tburr6, lburr6 = TypeSix(logarithmic=False), TypeSix(logarithmic=True)
tburr7, lburr7 = TypeSeven(logarithmic=False), TypeSeven(logarithmic=True)
tburr8, lburr8 = TypeEight(logarithmic=False), TypeEight(logarithmic=True)
tburr9, lburr9 = TypeNine(logarithmic=False), TypeNine(logarithmic=True)
