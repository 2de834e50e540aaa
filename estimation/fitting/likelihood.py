"""The log-likelihood of a curve, alone or with covariates, with ω profiled out.

A point holds the model's search coordinates, then the coefficients of the standardised covariates.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from estimation.data import Floats
from estimation.fitting.covariates import Design
from estimation.fitting.finite_differences import Derivatives, FiniteDifferences
from estimation.fitting.mean_value import Effects, MeanValueFunction
from estimation.fitting.objective import NO_CHANCE, Objective, finite_or_lowest
from estimation.fitting.sample import Sample
from estimation.models.base import Value, Values
from estimation.models.names import load

# From the precision of a float: a curve must rise by this share of its log tail, and by the least rise,
# or its increments are mostly round-off.
RESOLUTION, SMALLEST_RISE = 1e-7, 1e-280
# Larger batches fall out of the processor's cache (benchmarks.fits, by size).
BATCH_CELLS = 15_000
# Far beyond any real effect: e^200 for each standard deviation.
COEFFICIENT_BOUND = 200.0


class Likelihood(Objective):
    """Interval k has the mean ω ΔF_k."""

    def __init__(self, name: str, sample: Sample, design: Design) -> None:
        self.name, self.model, self.sample, self.design = name, load(name), sample, design
        self.limits = self.model.limits
        self.shape_size = len(self.model.parameters)
        bounds = np.full(self.shape_size + len(design.columns), COEFFICIENT_BOUND)
        bounds[: self.shape_size] = self.model.bounds
        super().__init__(self._profile, bounds)
        self._last_row: tuple[bytes, Values, Floats] | None = None

    def parameters(self, point: Floats) -> Values:
        return self.model.decode(point[: self.shape_size], self.sample.span)

    def coefficients(self, point: Floats) -> Floats:
        """In the covariates' own units."""
        return point[self.shape_size :] / self.design.spreads

    def point_at(self, shape: Sequence[float], coefficients: Mapping[str, float]) -> Floats:
        """The point with those parameters. It holds NaN if they lie outside the model's range."""
        coordinates = self.model.encode(np.array(shape), self.sample.span)
        return np.array([*coordinates, *self.design.standardised(coefficients)])

    def mean_value_function(self, point: Floats) -> MeanValueFunction:
        shape, data = tuple(map(float, self.parameters(point))), self.sample.data
        log_mass = self.model.log_between(*self.model.log_tail(np.array([0.0, data.end]), shape))
        log_level = math.log(self.sample.total) - float(log_mass)
        return MeanValueFunction(self.name, shape, log_level, data.end, int(self.sample.total))

    def fitted_counts(self, point: Floats, curve: MeanValueFunction) -> Floats:
        """The mean value at the end of each interval."""
        return curve.mean_value(self.sample.data.time, "hold")

    def parts(self, points: Floats) -> tuple[Floats, Floats]:
        """The sum of the faults' log chances, and the log of the mass that the observed time holds."""
        p, tails = self.tails(points)
        return self.log_chances(p, tails), self.log_mass(tails)

    def tails(self, points: Floats) -> tuple[Values, Floats]:
        """The parameters, and the model's `log_tail` at the sample's edges, with a row for each point."""
        if len(points) == 1 or not self.shape_size:
            # Numbers are several times quicker than columns of one row.
            if self._last_row is None or self._last_row[0] != points[0, : self.shape_size].tobytes():
                p = self.parameters(points[0])
                self._last_row = (
                    points[0, : self.shape_size].tobytes(),
                    p,
                    self.model.log_tail(self.sample.edges, p)[None],
                )
            return self._last_row[1], self._last_row[2].repeat(len(points), axis=0)
        p = self.model.decode(points.T[: self.shape_size, :, None], self.sample.span)
        return p, self.model.log_tail(self.sample.edges, p)

    def log_chances(self, p: Values, tails: Floats) -> Floats:
        total: Value = self.log_rises(tails) @ self.sample.counts if len(self.sample.counts) else 0.0
        if len(self.sample.exact):
            total = total + self.model.log_density(self.sample.exact, p).sum(axis=-1)
        return total

    def log_rises(self, tails: Floats) -> Floats:
        """`Model.log_between` for each interval, worked out in place since most of a fit's time goes here."""
        opens, closes = tails[:, self.sample.opens], tails[:, self.sample.closes]
        large, small = (opens, closes) if self.model.survival else (closes, opens)
        rises = small - large
        np.log(np.negative(np.expm1(rises, out=rises), out=rises), out=rises)
        rises += large
        return np.fmax(rises, NO_CHANCE, out=rises)

    def log_mass(self, tails: Floats) -> Floats:
        """NaN where it cannot be told from round-off."""
        large, fall = self._overall_rise(tails)
        return large + np.log(-np.expm1(fall))

    def _overall_rise(self, tails: Floats) -> tuple[Floats, Floats]:
        large, small = (tails[:, 0], tails[:, -1]) if self.model.survival else (tails[:, -1], tails[:, 0])
        fall = small - large
        fall[fall > (0.0 if self.model.infinite_failures else RESOLUTION) * large - SMALLEST_RISE] = np.nan
        return large, fall

    def _profile(self, points: Floats) -> Floats:
        rows = max(BATCH_CELLS // (len(self.sample.edges) + len(self.sample.exact)), 1)
        if len(points) > rows:
            return np.concatenate([self._profile(points[i : i + rows]) for i in range(0, len(points), rows)])
        chances, log_mass = self.parts(points)
        return chances - self.sample.total * log_mass + self.sample.constant


class Fitted(NamedTuple):
    """A PI-SRM at one point."""

    value: float
    log_rises: Floats
    log_mass: float
    shares: Floats
    """Each interval's share of the mass."""


class ProportionalLikelihood(Likelihood):
    """Interval k has the mean ω exp(x_k·β) ΔF_k. The derivatives by β are exact."""

    def __init__(self, name: str, sample: Sample, design: Design) -> None:
        super().__init__(name, sample, design)
        self.differenced = self.shape_size
        self.covariates = design.matrix
        self.sums = self.covariates @ sample.all_counts
        self._last: tuple[bytes, Fitted] | None = None

    def at(self, point: Floats) -> Fitted:
        """The last point is kept, since a step and the summary each begin where the step before ended."""
        if self._last is None or self._last[0] != point.tobytes():
            chances, rises = self._baseline(point[None])
            log_mass, shares = self.shares(rises[0], point[self.shape_size :])
            value = chances[0] + self.regression_value(point[self.shape_size :], log_mass)
            self._last = point.tobytes(), Fitted(finite_or_lowest(value), rises[0], log_mass, shares)
        return self._last[1]

    def value(self, point: Floats) -> float:
        return self.at(point).value

    def shares(self, log_rises: Floats, coefficients: Floats) -> tuple[float, Floats]:
        """The log of the mass once the covariates act on the baseline, and each interval's share of it."""
        log_means = log_rises + coefficients @ self.covariates
        peak = log_means.max()
        means = np.exp(log_means - peak)
        mass = means.sum()
        return float(peak + np.log(mass)), means / mass

    def regression_value(self, coefficients: Floats, log_mass: Value) -> Value:
        """The log-likelihood but for the baseline's log chances, which do not depend on β."""
        return coefficients @ self.sums - self.sample.total * log_mass + self.sample.constant

    def by_coefficients(self, shares: Floats) -> tuple[Floats, Floats]:
        """The gradient by β, and minus the Hessian."""
        means = self.covariates @ shares
        centred = self.covariates - means[:, None]
        return self.sums - self.sample.total * means, self.sample.total * ((centred * shares) @ centred.T)

    def parts(self, points: Floats) -> tuple[Floats, Floats]:
        coefficients = points[:, self.shape_size :]
        chances, log_means = self._baseline(points)
        log_means += coefficients @ self.covariates
        peak = log_means.max(axis=1)
        log_means -= peak[:, None]
        return chances + coefficients @ self.sums, peak + np.log(np.exp(log_means).sum(axis=1))

    def derivatives(self, point: Floats, differences: FiniteDifferences) -> Derivatives:
        size, coefficients = self.shape_size, point[self.shape_size :]
        chances, log_means = self._baseline(point[:size] + differences.offsets)
        log_means += coefficients @ self.covariates
        peak = log_means[0].max()
        log_means -= peak
        means = np.exp(log_means, out=log_means)
        mass = means.sum(axis=1)
        shape = differences.derivatives(chances + self.regression_value(coefficients, peak + np.log(mass)))
        information = np.empty((len(point), len(point)))
        gradient, information[size:, size:] = self.by_coefficients(means[0] / mass[0])
        information[:size, :size] = shape.information
        covariate_sums = (means @ self.covariates.T) * (self.sample.total / mass)[:, None]
        information[:size, size:] = mixed = differences.gradients(covariate_sums)
        information[size:, :size] = mixed.T
        return Derivatives(shape.value, np.concatenate([shape.gradient, gradient]), information)

    def mean_value_function(self, point: Floats) -> MeanValueFunction:
        shape, data, total = tuple(map(float, self.parameters(point))), self.sample.data, self.sample.total
        effects = Effects(self.design, self.coefficients(point), data.time)
        held = effects.held - effects.coefficients @ self.design.centres
        log_level = float(math.log(total) - self.at(point).log_mass + held)
        return MeanValueFunction(
            self.name, shape, log_level, data.end, int(total), effects, has_covariates=True
        )

    def fitted_counts(self, point: Floats, curve: MeanValueFunction) -> Floats:
        return self.sample.total * self.at(point).shares.cumsum()

    def _baseline(self, points: Floats) -> tuple[Floats, Floats]:
        """The sum of the faults' log chances without covariates, and each interval's log rise."""
        p, tails = self.tails(points)
        rises = self.log_rises(tails)
        chances = rises @ self.sample.counts
        if not self.model.infinite_failures:
            chances[np.isnan(self._overall_rise(tails)[1])] = np.nan
        if len(self.sample.exact):
            chances += self.model.log_density(self.sample.exact, p).sum(axis=-1)
        return chances, rises
