"""Families of growth curves, each laid out by how much is left and by one shape.

Time is a share of the window, so 1 is now. A curve gives the faults expected by then, as a multiple
of those expected by now. `odds` is the faults left for each one found. With that as a parameter of
every family, all of them can share one prior belief about it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from estimation.data import Floats

Curve = Callable[[Floats, Floats, Floats], Floats]
Law = tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]

_NORMAL: Law = (special.ndtr, special.ndtri)
_LOGISTIC: Law = (special.expit, special.logit)
_GUMBEL_MAX: Law = (lambda z: np.exp(-np.exp(np.minimum(-z, 700))), lambda p: -np.log(-np.log(p)))
_GUMBEL_MIN: Law = (lambda z: -np.expm1(-np.exp(np.minimum(z, 700))), lambda p: np.log(-np.log1p(-p)))


@dataclass(frozen=True)
class Family:
    name: str
    curve: Curve
    """Of time, odds and shape."""
    shapes: tuple[float, float]
    """The range of the shape, over whose logarithm the prior is flat."""
    prior: float = 1.0


def _of_log_time(law: Law, time: Floats, odds: Floats, steepness: Floats) -> Floats:
    cdf, quantile = law
    return cdf(quantile(1 / (1 + odds)) + steepness * np.log(time)) * (1 + odds)


def _cut_at_zero(law: Law, time: Floats, odds: Floats, odds_of_cut: Floats) -> Floats:
    cdf, quantile = law
    cut = odds_of_cut / (1 + odds_of_cut)
    found = (1 - cut) / (1 + odds)
    first, last = quantile(cut), quantile(cut + found)
    return (cdf(first + (last - first) * time) - cut) / found


def _gamma(time: Floats, odds: Floats, shape: Floats) -> Floats:
    return special.gammainc(shape, time * special.gammaincinv(shape, 1 / (1 + odds))) * (1 + odds)


def _pareto(time: Floats, odds: Floats, shape: Floats) -> Floats:
    speed = np.expm1(np.log1p(1 / odds) / shape)
    return -np.expm1(-shape * np.log1p(speed * time)) * (1 + odds)


def _levelling_off(time: Floats, odds: Floats, steady_odds: Floats) -> Floats:
    """An exponential decline on top of a steady stream, as in code that keeps gaining faults."""
    declining = -np.expm1(-np.log1p(1 / odds) * time) * (1 + odds)
    return (declining + steady_odds * time) / (1 + steady_odds)


FAMILIES = (
    Family("gamma", _gamma, (0.4, 20)),
    Family("pareto", _pareto, (0.5, 20), prior=0.5),
    Family("lnorm", partial(_of_log_time, _NORMAL), (0.3, 6)),
    Family("llogis", partial(_of_log_time, _LOGISTIC), (0.5, 10)),
    Family("lxvmax", partial(_of_log_time, _GUMBEL_MAX), (0.3, 6), prior=0.5),
    Family("lxvmin", partial(_of_log_time, _GUMBEL_MIN), (0.4, 8)),
    Family("tnorm", partial(_cut_at_zero, _NORMAL), (1e-5, 20)),
    Family("tlogis", partial(_cut_at_zero, _LOGISTIC), (1e-4, 20)),
    Family("txvmax", partial(_cut_at_zero, _GUMBEL_MAX), (1e-8, 20), prior=0.5),
    Family("txvmin", partial(_cut_at_zero, _GUMBEL_MIN), (1e-3, 20), prior=0.5),
)
# The rival to them all. It has no finite total, so its `odds` is just a second shape.
LEVELLING_OFF = Family("levelling off", _levelling_off, (0.05, 20))
