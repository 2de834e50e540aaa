"""Models with no finite total. Their `log_tail` is the log of the mean value function, less its factor."""

import numpy as np

from estimation.data import Floats
from estimation.models.base import NEAR, Model, Span, Values, log_complement, units


class Endless(Model):
    endless = True
    level = "a"


class Homogeneous(Endless):
    """Mean `rate · t`."""

    parameters = units()
    level = "rate"

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return np.log(t)

    def log_density(self, t: Floats, p: Values) -> Floats:
        return np.zeros_like(t)


class Power(Endless):
    """Mean `a t^b`."""

    parameters = units(b=0)
    grid = ((-2.0, -1.2, -0.7, -0.3, 0.0, 0.4, 1.0, 2.0),)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return p[0] * np.log(t)

    def log_density(self, t: Floats, p: Values) -> Floats:
        (b,) = p
        return np.log(b) + (b - 1) * np.log(t)


class Bending(Endless):
    """A curve that leaves the straight line at the rate `b`."""

    parameters = units(b=-1)
    limits = ("hpp",)

    def near(self, limit: str, p: Values, span: Span) -> Values:
        return [NEAR / span.end]


class MusaOkumoto(Bending):
    """Mean `a ln(1 + bt)`."""

    grid = ((-1.5, -0.5, 0.5, 1.5, 2.5, 4.0, 6.0),)
    reach = 40.0

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return np.log(np.log1p(p[0] * t))

    def log_density(self, t: Floats, p: Values) -> Floats:
        (b,) = p
        return np.log(b) - np.log1p(b * t)


class LogLinear(Bending):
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
