"""The models once more, straight from their textbook formulas and in many digits.

It shares no code with `estimation`, so it can confirm that a likelihood owes nothing to round-off.
"""

from collections.abc import Callable, Iterable
from typing import Any

import mpmath as mp
import numpy as np

from estimation.data import FaultData
from estimation.fitting import Fit

Formula = Callable[..., Any]
DIGITS = 120

_DISTRIBUTIONS: dict[str, Formula] = {
    "norm": lambda x, location, scale: mp.ncdf((x - location) / scale),
    "logis": lambda x, location, scale: 1 / (1 + _exp((location - x) / scale)),
    "xvmax": lambda x, location, scale: _exp(-_exp((location - x) / scale)),
    "xvmin": lambda x, location, scale: 1 - _exp(-_exp((x - location) / scale)),
    "burr6": lambda x, log_a, b, c, d: (_exp(log_a - c * mp.sinh(x / d)) + 1) ** -b,
    "burr7": lambda x, b, d: ((1 + mp.tanh(x / d)) / 2) ** b,
    "burr8": lambda x, b, d: (2 / mp.pi * mp.atan(mp.exp(x / d))) ** b,
    "burr9": lambda x, a, b, d: 1 - 2 / (a * ((1 + mp.exp(x / d)) ** b - 1) + 2),
}
_CURVES: dict[str, Formula] = {
    "exp": lambda t, b: 1 - mp.exp(-b * t),
    "gamma": lambda t, shape, rate: mp.gammainc(shape, 0, rate * t, regularized=True),
    "pareto": lambda t, a, c: 1 - (c / (t + c)) ** a,
    "dss": lambda t, b: 1 - (1 + b * t) * mp.exp(-b * t),
    "rayleigh": lambda t, b: 1 - mp.exp(-b * t**2),
    "bathtub": lambda t, b, c, phi: 1 - _exp(-b * t**c * mp.exp(phi * t)),
    "burr3": lambda t, a, b, d: (1 + (t / d) ** -a) ** -b,
    "burr12": lambda t, a, b, d: 1 - (1 + (t / d) ** a) ** -b,
    "burr10": lambda t, b, d: (1 - mp.exp(-((t / d) ** 2))) ** b,
    "hpp": lambda t: t,
    "power": lambda t, b: t**b,
    "musa_okumoto": lambda t, b: mp.log(1 + b * t),
    "loglinear": lambda t, b: mp.exp(b * t) - 1,
}


# The chance that interval i misses a fault, at the effect s.
_MISSES: dict[str, Formula] = {
    "logit": lambda i, s, a: 1 / (1 + mp.exp(a + s)),
    "probit": lambda i, s, a: mp.ncdf(-a - s),
    "cloglog": lambda i, s, a: _exp(-mp.exp(a + s)),
    "cox_nb2": lambda i, s, b: (1 - i * b**2 / (1 + b * (i - 1))) ** mp.exp(s),
    "cox_weibull": lambda i, s, a, c: _exp(-mp.exp(a + s) * (i**c - (i - 1) ** c)),
}


def _exp(x: Any) -> Any:
    """Capped far beyond any digit that counts, because mpmath takes for ever over e^(e^1000)."""
    return mp.exp(max(min(x, mp.mpf(10) ** 30), -(mp.mpf(10) ** 30)))


def _phase_type(alphas: list[Any], rates: list[Any]) -> Formula:
    """A sum of exponentials, by partial fractions. Equal rates are moved apart by a trifle."""
    extra = 25 * len(rates)
    with mp.extradps(extra):
        rates = [rate * (1 + stage * mp.mpf(10) ** -20) for stage, rate in enumerate(rates)]
        weights = [
            mp.fsum(
                alphas[first] * mp.fprod(other / (other - rate) for other in rates[first:] if other != rate)
                for first in range(stage + 1)
            )
            for stage, rate in enumerate(rates)
        ]

    def cdf(t: Any) -> Any:
        with mp.extradps(extra):
            return -mp.fsum(weight * mp.expm1(-rate * t) for weight, rate in zip(weights, rates, strict=True))

    return cdf


def hazard_shares(model: str, parameters: list[float], effects: Iterable[float]) -> list[Any]:
    """The share of all faults that each interval finds, in a discrete-hazard model."""
    left, shares = mp.mpf(1), []
    for interval, effect in enumerate(effects, start=1):
        miss = _MISSES[model](mp.mpf(interval), mp.mpf(float(effect)), *map(mp.mpf, parameters))
        shares.append(left * (1 - miss))
        left *= miss
    return shares


def curve(model: str, parameters: list[float]) -> Formula:
    """F(t), or for a model with no total its mean value function without the factor in front."""
    p = [mp.mpf(value) for value in parameters]
    if model.startswith("cph"):
        return _phase_type(p[: len(p) // 2], p[len(p) // 2 :])
    if model in _CURVES:
        return lambda t: _CURVES[model](t, *p) if t else mp.mpf(0)
    distribution = _DISTRIBUTIONS[model[1:]]
    if model.startswith("l"):
        return lambda t: distribution(mp.log(t), *p) if t else mp.mpf(0)
    cut = distribution(mp.mpf(0), *p)
    return lambda t: (distribution(t, *p) - cut) / (1 - cut)


def precise_loglik(data: FaultData, fitted: Fit, digits: int = DIGITS) -> float:
    """At the fit's own parameters and coefficients, with the best ω for them."""
    stored = fitted.to_dict()["curve"]
    effects = np.zeros(len(data))
    for name, coefficient in fitted.coefficients.items():
        values = data.covariates[name]
        effects += coefficient * (values.cumsum() if fitted.cumulative else values)
    with mp.workdps(digits):
        if stored["model"] in _MISSES:
            cdf: Callable[[Any], Any]
            found = np.cumsum(hazard_shares(stored["model"], stored["shape"], effects))
            cdf, effects = (
                dict(zip(map(mp.mpf, data.time.tolist()), found, strict=True)).__getitem__,
                0 * effects,
            )
        else:
            cdf = curve(stored["model"], stored["shape"])
        loglik = mass = before = mp.mpf(0)
        for time, faults, exact, effect in zip(
            data.time, data.faults, data.failure_at_end, effects, strict=True
        ):
            t, level = mp.mpf(float(time)), mp.exp(float(effect))
            now = cdf(t)
            mass += level * (now - before)
            if faults:
                loglik += int(faults) * mp.log(level * (now - before)) - mp.loggamma(int(faults) + 1)
            if exact:
                nudge = t * mp.mpf(10) ** -20
                loglik += mp.log(level * (cdf(t + nudge) - now) / nudge)
            before = now
        return float(loglik + data.total * (mp.log(data.total / mass) - 1))
