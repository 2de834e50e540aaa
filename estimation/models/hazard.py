"""Discrete-hazard models: a fault that is still there is found in interval i with the chance p_i.

That interval's mean is ω p_i Π_{k<i} (1 − p_k), and covariates act on p_i through s = x_i·β. Each model has
−ln(1 − p_i) = m(s) (Λ(i) − Λ(i − 1)). Time is counted in intervals, and Λ is continuous, so that a part
of an interval has its part of the hazard.
"""

from abc import abstractmethod

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from estimation.data import Floats
from estimation.models.base import Model, Span, Value, Values, log_complement, log_sigmoid, units


class DiscreteHazard(Model):
    """As a curve, it is the model with every covariate at 0."""

    survival = True
    local_searches = 2

    @abstractmethod
    def baseline(self, steps: Value, p: Values) -> Floats:
        """Λ, the cumulative hazard."""

    @abstractmethod
    def baseline_rate(self, steps: Value, p: Values) -> Value:
        """The derivative of Λ."""

    def multiplier(self, effect: Value, p: Values) -> Value:
        """m(s). Unless a model says otherwise, its first parameter is an intercept a, and m = e^(a + s)."""
        return np.exp(p[0] + effect)

    def shifted(self, p: Values, effect: Value) -> Values:
        """The parameters with that constant effect added to the intercept."""
        return [p[0] + effect, *p[1:]]

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return -self.multiplier(0.0, p) * self.baseline(t, p)

    def log_density(self, t: Floats, p: Values) -> Floats:
        return np.log(self.multiplier(0.0, p) * self.baseline_rate(t, p)) + self.log_tail(t, p)


class Link(DiscreteHazard):
    """p_i is a link's inverse at a + s. The search coordinate is the log of the hazard over all the data."""

    parameters = units(a=0)
    limits = ("hpp",)
    grid = ((-3.0, -1.5, -0.5, 0.3, 1.0, 2.0, 3.5),)

    @abstractmethod
    def link(self, hazard: Value) -> Value:
        """The inverse of m, for a = 0."""

    def baseline(self, steps: Value, p: Values) -> Floats:
        return steps

    def baseline_rate(self, steps: Value, p: Values) -> Value:
        return 1.0

    def decode(self, x: Values, span: Span) -> Values:
        return [self.link(np.exp(x[0]) / span.end)]

    def encode(self, p: Values, span: Span) -> Values:
        return [np.log(self.multiplier(0.0, p) * span.end)]


class Logit(Link):
    """p_i = 1 / (1 + e^−(a + s))."""

    def multiplier(self, effect: Value, p: Values) -> Value:
        return -log_sigmoid(-p[0] - effect)

    def link(self, hazard: Value) -> Value:
        return hazard + log_complement(-hazard)


class Probit(Link):
    """p_i = Φ(a + s)."""

    def multiplier(self, effect: Value, p: Values) -> Value:
        return -log_ndtr(-p[0] - effect)

    def link(self, hazard: Value) -> Value:
        return -ndtri_exp(-hazard)


class ComplementaryLogLog(Link):
    """p_i = 1 − exp(−e^(a + s)): Cox's model with a geometric hazard."""

    def link(self, hazard: Value) -> Value:
        return np.log(hazard)


class CoxNegativeBinomial(DiscreteHazard):
    """p_i = 1 − (1 − h_i)^exp(s), with h_i = i b² / (1 + b (i − 1)) and 0 < b < 1."""

    parameters = units(b=0)
    grid = ((-4.0, -2.5, -1.2, 0.0, 0.7, 1.4, 2.5, 4.0, 6.0),)

    def multiplier(self, effect: Value, p: Values) -> Value:
        return np.exp(effect)

    def shifted(self, p: Values, effect: Value) -> Values:
        """It has no intercept, so its fit depends on where a covariate has its 0."""
        return p

    def baseline(self, steps: Value, p: Values) -> Floats:
        (b,) = p
        # The second term is capped, so that an infinite time is not ∞ − ∞.
        return -steps * np.log1p(-b) - np.log1p(b * np.minimum(steps, 1e300))

    def baseline_rate(self, steps: Value, p: Values) -> Value:
        (b,) = p
        return -np.log1p(-b) - b / (1 + b * steps)

    def decode(self, x: Values, span: Span) -> Values:
        return [1 / (1 + span.end * np.exp(-x[0]))]

    def encode(self, p: Values, span: Span) -> Values:
        return [np.log(span.end * p[0] / (1 - p[0]))]


class CoxWeibull(DiscreteHazard):
    """p_i = 1 − (1 − h_i)^exp(s), with 1 − h_i = q^(i^c − (i−1)^c).

    The parameter is a = ln(−ln q), since q itself is often too close to 1 for a float.
    """

    parameters = units(a=0, c=0)
    limits = ("power",)
    grid = ((-2.0, -0.5, 0.5, 1.3, 2.5), (-1.0, -0.3, 0.3, 1.0))
    bounds = (30.0, 4.0)

    def baseline(self, steps: Value, p: Values) -> Floats:
        return steps ** p[1]

    def baseline_rate(self, steps: Value, p: Values) -> Value:
        return p[1] * steps ** (p[1] - 1)

    def decode(self, x: Values, span: Span) -> Values:
        c = np.exp(x[1])
        return x[0] - c * np.log(span.end), c

    def encode(self, p: Values, span: Span) -> Values:
        a, c = p
        return a + c * np.log(span.end), np.log(c)


logit, probit, cloglog = Logit(), Probit(), ComplementaryLogLog()
cox_nb2, cox_weibull = CoxNegativeBinomial(), CoxWeibull()
