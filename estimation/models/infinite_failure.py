"""Models with no finite total. Their `log_tail` is the log of the mean value function, less its factor."""

import numpy as np

from estimation.data import Floats
from estimation.models.base import LIMIT_DISTANCES, Model, Span, Values, log_complement, units


class InfiniteFailureModel(Model):
    """Mean `a G(t)`, where G grows without bound."""

    infinite_failures = True
    factor_name = "a"


class Homogeneous(InfiniteFailureModel):
    """Mean `rate · t`."""

    parameters = units()
    factor_name = "rate"

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return np.log(t)

    def log_density(self, t: Floats, p: Values) -> Floats:
        return np.zeros_like(t)


class Power(InfiniteFailureModel):
    """Mean `a t^b`."""

    parameters = units(b=0)
    grid = ((-2.0, -1.2, -0.7, -0.3, 0.0, 0.4, 1.0, 2.0),)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return p[0] * np.log(t)

    def log_density(self, t: Floats, p: Values) -> Floats:
        (b,) = p
        return np.log(b) + (b - 1) * np.log(t)


class LinearAtFirst(InfiniteFailureModel):
    """A mean that starts as a straight line, and leaves it at the rate `b`."""

    parameters = units(b=-1)
    limits = ("hpp",)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        return [LIMIT_DISTANCES / span.end]


class MusaOkumoto(LinearAtFirst):
    """Mean `a ln(1 + bt)`."""

    grid = ((-1.5, -0.5, 0.5, 1.5, 2.5, 4.0, 6.0),)
    bounds = 40.0

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return np.log(np.log1p(p[0] * t))

    def log_density(self, t: Floats, p: Values) -> Floats:
        (b,) = p
        return np.log(b) - np.log1p(b * t)


class LogLinear(LinearAtFirst):
    """Mean `a (e^(bt) − 1)`."""

    grid = ((-1.5, -0.7, 0.0, 0.7, 1.5, 3.0),)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        growth = p[0] * t
        return growth + log_complement(-growth)

    def log_density(self, t: Floats, p: Values) -> Floats:
        (b,) = p
        return np.log(b) + b * t


hpp = Homogeneous()
power = Power()
musa_okumoto = MusaOkumoto()
loglinear = LogLinear()
