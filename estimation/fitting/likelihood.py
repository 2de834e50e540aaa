"""The log-likelihood with ω profiled out, for a whole batch of points (rows) at once.

A point holds the model's search coordinates, then the coefficients of the standardised covariates.
Callers silence NumPy's warnings: a point at which a curve overflows simply has the value −∞.
"""

from collections.abc import Callable

import numpy as np

from estimation.data import Floats
from estimation.fitting.finite_differences import Derivatives, FiniteDifferences
from estimation.fitting.sample import Sample
from estimation.models.base import Model, Value, Values

# A curve must rise by this share of its log tail, or its increments are mostly round-off.
RESOLUTION = 1e-7
SMALLEST_RISE = 1e-280
# Stands for a log chance of −∞ where that must be multiplied by 0; a value below IMPOSSIBLE holds one.
NO_CHANCE, IMPOSSIBLE = -1e200, -1e100
# Larger batches fall out of the processor's cache.
BATCH_CELLS = 15_000
COEFFICIENT_BOUND = 200.0


class Objective:
    """A function to be maximised inside the box from `-reach` to `reach`."""

    def __init__(self, values: Callable[[Floats], Floats], bounds: Floats) -> None:
        self._values = values
        self.bounds = bounds
        # The leading coordinates, whose derivatives come from a stencil.
        self.shape_size = len(bounds)

    def values(self, points: Floats) -> Floats:
        values = self._values(points)
        values[~np.isfinite(values)] = -np.inf
        return values

    def value(self, point: Floats) -> float:
        return float(self.values(point[None])[0])

    def local(self, point: Floats, stencil: FiniteDifferences) -> Derivatives:
        return stencil.local(self._values(point + stencil.offsets))


class Likelihood(Objective):
    def __init__(self, model: Model, sample: Sample) -> None:
        super().__init__(self._profile, np.full(len(model.parameters), model.bounds))
        self.model, self.sample = model, sample

    def parameters(self, point: Floats) -> Values:
        return self.model.decode(point[: self.shape_size], self.sample.span)

    def parts(self, points: Floats) -> tuple[Floats, Floats]:
        """The sum of the faults' log chances, and the log of the mass that the observed time holds."""
        p, tails = self.tails(points)
        return self.log_chances(p, tails), self.log_mass(tails)

    def tails(self, points: Floats) -> tuple[Values, Floats]:
        p = self.model.decode(points.T[: self.shape_size, :, None], self.sample.span)
        tails = self.model.log_tail(self.sample.edges, p)
        return p, tails if self.shape_size else np.tile(tails, (len(points), 1))

    def log_chances(self, p: Values, tails: Floats) -> Floats:
        sample = self.sample
        total: Value = 0.0
        if len(sample.counts):
            total = self.log_rises(tails) @ sample.counts
        if len(sample.exact):
            total = total + self.model.log_density(sample.exact, p).sum(axis=-1)
        return total

    def log_rises(self, tails: Floats) -> Floats:
        rises = self.model.log_between(tails[:, self.sample.opens], tails[:, self.sample.closes])
        return np.fmax(rises, NO_CHANCE)

    def log_mass(self, tails: Floats) -> Floats:
        """NaN where it cannot be told from round-off."""
        large, small = (tails[:, 0], tails[:, -1]) if self.model.survival else (tails[:, -1], tails[:, 0])
        fall = small - large
        fall[fall > RESOLUTION * large * (not self.model.infinite_failures) - SMALLEST_RISE] = np.nan
        return large + np.log(-np.expm1(fall))

    def _profile(self, points: Floats) -> Floats:
        rows = max(BATCH_CELLS // (len(self.sample.edges) + len(self.sample.exact)), 1)
        if len(points) > rows:
            return np.concatenate([self._profile(points[i : i + rows]) for i in range(0, len(points), rows)])
        chances, log_mass = self.parts(points)
        return chances - self.sample.total * log_mass + self.sample.constant


class ProportionalLikelihood(Likelihood):
    """Interval k has the mean ω exp(x_k·β) ΔF_k. The derivatives by β are exact."""

    def __init__(self, model: Model, sample: Sample, covariates: Floats) -> None:
        super().__init__(model, sample)
        self.covariates = covariates
        self.bounds = np.concatenate([self.bounds, np.full(covariates.shape[1], COEFFICIENT_BOUND)])
        self.sums = sample.counts @ covariates + covariates[sample.exact_rows].sum(axis=0)

    def parts(self, points: Floats) -> tuple[Floats, Floats]:
        return self.terms(points, points[:, self.shape_size :])[:2]

    def terms(self, shapes: Floats, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """The two `parts`, and each interval's share of the mass."""
        p, tails = self.tails(shapes)
        rises = self.log_rises(tails)
        chances = rises @ self.sample.counts + coefficients @ self.sums
        if len(self.sample.exact):
            chances += self.model.log_density(self.sample.exact, p).sum(axis=-1)
        chances[np.isnan(self.log_mass(tails))] = np.nan
        return chances, *self.spread(rises, coefficients)

    def spread(self, log_rises: Floats, coefficients: Floats) -> tuple[Floats, Floats]:
        """The log of the mass once the covariates act on the baseline, and each interval's share of it."""
        log_means = log_rises + coefficients @ self.covariates.T
        peak = log_means.max(axis=1, keepdims=True)
        means = np.exp(log_means - peak)
        mass = means.sum(axis=1, keepdims=True)
        return (peak + np.log(mass))[:, 0], means / mass

    def by_coefficients(self, shares: Floats) -> tuple[Floats, Floats]:
        """The gradient and the curvature."""
        means = shares @ self.covariates
        centred = self.covariates - means
        return self.sums - self.sample.total * means, self.sample.total * ((centred.T * shares) @ centred)

    def local(self, point: Floats, stencil: FiniteDifferences) -> Derivatives:
        size, total = self.shape_size, self.sample.total
        chances, log_mass, shares = self.terms(point[:size] + stencil.offsets, point[size:])
        shape = stencil.local(chances - total * log_mass + self.sample.constant)
        curvature = np.empty((len(point), len(point)))
        gradient, curvature[size:, size:] = self.by_coefficients(shares[0])
        curvature[:size, :size] = shape.information
        curvature[:size, size:] = total * stencil.slopes(shares @ self.covariates)
        curvature[size:, :size] = curvature[:size, size:].T
        return Derivatives(shape.value, np.concatenate([shape.gradient, gradient]), curvature)
