"""Distributions on the positive half-line. The moment updates are those of Okamura and Dohi (2021)."""

import math

import numpy as np
from scipy.special import digamma, gammainc, gammaincc, gammaln, zeta

from estimation.data import Floats
from estimation.models.base import LIMIT_DISTANCES, Model, MomentUpdate, Span, Value, Values, units

# From this many times on, and up to this value of rate · t, a shared power series is several times as fast
# as SciPy's incomplete gamma function (benchmarks.fits), and within 1e-14 of it.
_SERIES_TIMES, _SERIES_REACH = 100, 20.0


class Exponential(Model):
    """F = 1 − e^(−bt): the Goel–Okumoto model, in which each fault is found at the rate b."""

    parameters = units(b=-1)
    survival = True
    limits = ("hpp",)
    grid = ((-2.0, -1.4, -0.9, -0.5, -0.2, 0.0),)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return -p[0] * t

    def log_density(self, t: Floats, p: Values) -> Floats:
        (b,) = p
        return np.log(b) - b * t

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        return [LIMIT_DISTANCES / span.end]

    def moments(self, p: Values) -> MomentUpdate:
        (b,) = p

        def integral(t: Floats) -> Values:
            left = -np.exp(-b * t)
            return left, left * (t + 1 / b)

        return MomentUpdate(lambda t: [t], integral, (1, 1 / b), lambda mean: [1 / mean])


class Gamma(Model):
    """F = γ(shape, rate · t) / Γ(shape), the gamma cdf."""

    parameters = units(shape=0, rate=-1)
    limits = ("power",)
    grid = ((-0.7, 0.0), (-1.2, -0.5, 0.0))
    bounds = (12.0, 25.0)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        shape, rate = p
        return _log_gamma_cdf(shape, rate, t)

    def log_density(self, t: Floats, p: Values) -> Floats:
        shape, rate = p
        return shape * np.log(rate) - gammaln(shape) + (shape - 1) * np.log(t) - rate * t

    def decode(self, x: Values, span: Span) -> Values:
        shape = np.exp(x[0]) * (span.mean / span.spread) ** 2
        return shape, np.exp(x[1]) * shape / span.mean

    def encode(self, p: Values, span: Span) -> Values:
        shape, rate = p
        return np.log(shape * (span.spread / span.mean) ** 2), np.log(rate * span.mean / shape)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        return np.full_like(LIMIT_DISTANCES, p[0]), LIMIT_DISTANCES / span.end

    def moments(self, p: Values) -> MomentUpdate:
        shape, rate = p
        mean_log = digamma(shape) - np.log(rate)

        def integral(t: Floats) -> Values:
            # The integral of ln t is a derivative by the shape, which has no closed form.
            nudge = 1e-6 * shape
            share, nudged = np.exp(_log_gamma_cdf(np.array([[shape], [shape + nudge]]), rate, t))
            edge = np.exp(shape * np.log(rate * t) - rate * t - gammaln(shape))
            return share, (shape * share - edge) / rate, mean_log * share + (nudged - share) / nudge

        return MomentUpdate(
            lambda t: [t, np.log(t)], integral, (1, shape / rate, mean_log), _gamma_from_means
        )


class Pareto(Model):
    """F = 1 − (c / (t + c))^a: each fault has a rate of its own, drawn from a gamma distribution."""

    parameters = units(a=0, c=1)
    survival = True
    limits = ("exp", "musa_okumoto")
    grid = ((-1.5, 0.0, 1.5), (-3.0, -1.5, -0.5, 0.5, 1.5))
    bounds = (16.0, 40.0)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        a, c = p
        return -a * np.log1p(t / c)

    def log_density(self, t: Floats, p: Values) -> Floats:
        a, c = p
        return np.log(a / c) - (a + 1) * np.log1p(t / c)

    def decode(self, x: Values, span: Span) -> Values:
        a = np.exp(x[0])
        return a, np.exp(x[1]) * (1 + a) * span.mean

    def encode(self, p: Values, span: Span) -> Values:
        a, c = p
        return np.log(a), np.log(c / (1 + a) / span.mean)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        a = 1 / LIMIT_DISTANCES if limit == "exp" else LIMIT_DISTANCES
        return a, (a if limit == "exp" else 1 + a) / p[0]

    def moments(self, p: Values) -> MomentUpdate:
        """The statistics are a fault's hidden rate and its log."""
        a, c = p

        def integral(t: Floats) -> Values:
            left = -np.exp(self.log_tail(t, p))
            return left, left * a / (c + t), left * (digamma(a) - np.log(c + t))

        return MomentUpdate(
            lambda t: [(a + 1) / (c + t), digamma(a + 1) - np.log(c + t)],
            integral,
            (1, a / c, digamma(a) - np.log(c)),
            _gamma_from_means,
        )


class DelayedS(Model):
    """F = 1 − (1 + bt) e^(−bt)."""

    parameters = units(b=-1)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return _log_gamma_cdf(2.0, p[0], t)

    def log_density(self, t: Floats, p: Values) -> Floats:
        (b,) = p
        return 2 * np.log(b) + np.log(t) - b * t


class Rayleigh(Model):
    """F = 1 − e^(−bt²)."""

    parameters = units(b=-2)
    survival = True

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return -p[0] * t**2

    def log_density(self, t: Floats, p: Values) -> Floats:
        (b,) = p
        return np.log(2 * b * t) - b * t**2


class Bathtub(Model):
    """F = 1 − exp(−b t^c e^(φt))."""

    parameters = units(b=0, c=0, phi=-1)
    survival = True
    limits = ("lxvmin",)
    local_searches = 3
    grid = ((-6.0, -3.0, -1.5, -0.5, 0.3), (-2.0, -1.0, -0.4, 0.2), (-3.0, -1.5, -0.5, 0.3))

    def log_tail(self, t: Floats, p: Values) -> Floats:
        b, c, phi = p
        return -np.exp(np.log(b) + c * np.log(t) + phi * t)

    def log_density(self, t: Floats, p: Values) -> Floats:
        b, c, phi = p
        log_hazard = np.log(b) + c * np.log(t) + phi * t
        return log_hazard + np.log(c / t + phi) - np.exp(log_hazard)

    def decode(self, x: Values, span: Span) -> Values:
        c, phi = np.exp(x[1]) / span.log_spread, np.exp(x[2]) / span.spread
        return np.exp(x[0] - c * math.log(span.mean) - phi * span.mean), c, phi

    def encode(self, p: Values, span: Span) -> Values:
        b, c, phi = p
        at_mean = np.log(b) + c * math.log(span.mean) + phi * span.mean
        return at_mean, np.log(c * span.log_spread), np.log(phi * span.spread)

    def near_limit(self, limit: str, p: Values, span: Span) -> Values:
        location, scale = p
        phi = LIMIT_DISTANCES / span.end
        return np.exp(-location / scale - phi * span.mean), np.full_like(LIMIT_DISTANCES, 1 / scale), phi


def _log_gamma_cdf(shape: Value, rate: Value, t: Floats) -> Floats:
    x = rate * t
    is_series = np.ndim(t) == 1 and len(t) >= _SERIES_TIMES and 0 < x.max() <= _SERIES_REACH
    log_share = _log_gamma_series(shape, rate, t) if is_series else np.log(gammainc(shape, x))
    late = log_share > -1e-3
    if late.any():
        shape, x, _ = np.broadcast_arrays(shape, x, late)
        log_share[late] = np.log1p(-gammaincc(shape[late], x[late]))
    return log_share


def _log_gamma_series(shape: Value, rate: Value, t: Floats) -> Floats:
    """ln(x^a e^−x Σ x^k / Γ(a + k + 1)) for x = rate · t, with the sums of all rows as one matrix product."""
    last = t.max()
    reach = float(np.max(rate)) * last
    # The terms fall at least as fast as those of a Poisson distribution with that mean.
    terms = 2 ** math.ceil(math.log2(reach + 8 * math.sqrt(reach) + 8))
    powers = np.empty((terms, len(t)))
    powers[0] = t / last
    for known in 2 ** np.arange(round(math.log2(terms))):
        np.multiply(powers[:known], powers[known - 1], out=powers[known : 2 * known])
    weights = (rate * last / (shape + np.arange(1, terms + 1))).cumprod(axis=-1)
    x = rate * t
    return shape * np.log(x) - x - gammaln(shape + 1) + np.log1p(weights @ powers)


def _gamma_from_means(mean: float, mean_log: float) -> Values:
    """The gamma distribution's shape and rate by maximum likelihood: a close guess, then Newton's method."""
    gap = np.log(mean) - mean_log
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(3):
        # Round-off can leave no solution, and SciPy's zeta takes for ever far below 0.
        if not shape > 0:
            return np.nan, np.nan
        shape -= (np.log(shape) - digamma(shape) - gap) / (1 / shape - zeta(2, shape))
    return shape, shape / mean


exp = Exponential()
gamma = Gamma()
pareto = Pareto()
dss = DelayedS()
rayleigh = Rayleigh()
bathtub = Bathtub()
