"""Fits the model of `design` by EM.

The missing data are the changes' hidden factors. The E-step gives each its mean, in view of the fixes that
it has had. The M-step is one scoring step (Lange, 1995), lengthened by the information that is missing
(Louis, 1982). That also gives the covariance of the parameters.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from estimation.data import Counts, Floats
from estimation.latent.changes import Changes
from estimation.latent.constants import DORMANT_DAYS
from estimation.latent.design import STEP, Design, between_knots, traits

MOST_ITERATIONS = 60
# In log-likelihood. A step that promises less would move an estimate by about a thousandth.
TOLERANCE = 1e-5
_LOG_NOTHING = -20.0


@dataclass(frozen=True, eq=False)
class Fit:
    design: Design
    parameters: Floats
    covariance: Floats
    iterations: int
    converged: bool
    traits: Floats
    cohort: Counts
    """Each change's age in whole fortnights."""
    rates: Floats
    """Each change's factor in front of the delay curve, its hidden factor included."""
    shapes: Floats
    """The shape of the gamma law of each change's hidden factor, after its fixes."""
    own_say: Floats
    """The weight of each change's own fixes in its rate, from 0 to 1."""
    level_weights: Floats
    past_slopes: Floats
    """For each cohort, the slope of the log of its expected past fixes by each parameter."""


class _Point(NamedTuple):
    """The model at one vector of parameters."""

    parameters: Floats
    log_posterior: float
    rates: Floats
    expected: Floats
    pace: Floats
    delays: Floats
    delay_slopes: Floats
    exposure: Floats


def fit(changes: Changes, design: Design, start: Sequence[float] | None = None) -> Fit:
    """`start` is the parameters of an earlier fit. One that does not suit these changes is ignored."""
    table = _Table(changes, design)
    point = table.at(table.cold_start())
    if start is not None and len(start) == len(point.parameters):
        warm = table.at(np.array(start, dtype=float))
        point = warm if warm.log_posterior > point.log_posterior else point
    iterations = 0
    while True:
        score, information, past_slopes = table.score(point)
        factor = cho_factor(information, check_finite=False)
        step = cho_solve(factor, score, check_finite=False)
        converged = bool(step @ score < 2 * TOLERANCE)
        better = None if converged or iterations == MOST_ITERATIONS else table.climb(point, step)
        if better is None:
            break
        point, iterations = better, iterations + 1
    shape = design.constants.change_shape
    return Fit(
        design,
        point.parameters,
        cho_solve(factor, np.eye(len(score)), check_finite=False),
        iterations,
        converged,
        table.traits,
        table.cohort,
        point.rates * table.hidden(point),
        shape + table.fixes,
        point.expected / (shape + point.expected),
        table.level_weights,
        past_slopes,
    )


def _is_dormant(changes: Changes, dates: int) -> NDArray[np.bool_]:
    """The fortnights within a long silence, whose lack of fixes says nothing of the faults."""
    ages = np.append(changes.work_ages, 0.0)
    dormant = np.zeros(dates, dtype=bool)
    for at in np.flatnonzero(-np.diff(ages) > DORMANT_DAYS):
        dormant[math.ceil(ages[at + 1] / STEP + 1e-6) : int(ages[at] / STEP)] = True
    return dormant


class _Table:
    """The fixes of the window by change, by date and by delay. Dates and cohorts count back from today."""

    def __init__(self, changes: Changes, design: Design) -> None:
        self.design, self.traits = design, traits(changes)
        self.cohort = (changes.ages / STEP + 1e-9).astype(np.int64)
        self.cohorts = int(self.cohort.max(initial=0)) + 1
        self.dates = min(self.cohorts, round(design.constants.window / STEP))
        fixes = changes.fixes[self.cohort[changes.fixes] < self.dates]
        origins = changes.origin[fixes]
        self.fixes = np.bincount(origins, minlength=len(self.cohort)).astype(float)
        self.by_date = np.bincount(self.cohort[fixes], minlength=self.dates)
        self.by_delay = np.bincount(self.cohort[origins] - self.cohort[fixes], minlength=self.cohorts)
        self.log_awake = np.where(_is_dormant(changes, self.dates), _LOG_NOTHING, 0.0)
        ages = (np.arange(self.cohorts) + 0.5) * STEP
        self.level_weights = between_knots(ages, design.level_knots)
        self.pace_weights = np.pad(between_knots(ages[: self.dates], design.pace_knots), ((0, 0), (0, 1)))

    def cold_start(self) -> Floats:
        parameters = self.design.prior_mean.copy()
        expected = self.at(parameters).expected.sum()
        parameters[self.design.level] += np.log((self.fixes.sum() + 1) / (expected + 1))
        return parameters

    def at(self, parameters: Floats) -> _Point:
        design, shape = self.design, self.design.constants.change_shape
        with np.errstate(all="ignore"):
            log_level = self.level_weights @ parameters[design.level]
            log_rates = self.traits @ parameters[design.traits] + log_level[self.cohort]
            log_pace = self.pace_weights @ parameters[design.pace] + self.log_awake
            log_delays, slopes = design.log_delays(parameters, self.cohorts)
            rates, pace, delays = np.exp(log_rates), np.exp(log_pace), np.exp(log_delays)
            exposure = np.convolve(delays, pace)[: self.cohorts]
            expected = rates * exposure[self.cohort]
            off = parameters - design.prior_mean
            log_posterior = (
                self.fixes @ log_rates
                + self.by_date @ log_pace
                + self.by_delay @ log_delays
                - (shape + self.fixes) @ np.log1p(expected / shape)
                - off @ design.prior_precision @ off / 2
            )
        return _Point(parameters, float(log_posterior), rates, expected, pace, delays, slopes, exposure)

    def climb(self, point: _Point, step: Floats) -> _Point | None:
        """Takes as much of the step as does good."""
        for halvings in range(20):
            trial = self.at(point.parameters + step / max(np.abs(step).max(), 1) / 2**halvings)
            if trial.log_posterior > point.log_posterior:
                return trial
        return None

    def hidden(self, point: _Point) -> Floats:
        """The E-step."""
        shape = self.design.constants.change_shape
        return (shape + self.fixes) / (shape + point.expected)

    def score(self, point: _Point) -> tuple[Floats, Floats, Floats]:
        """The slope of the log posterior, the observed information, and `Fit.past_slopes`."""
        design, shape = self.design, self.design.constants.change_shape
        fitted = self.hidden(point) * point.expected
        kept = fitted * shape / (shape + point.expected)
        fitted_by_cohort, kept_by_cohort = self._by_cohort(fitted), self._by_cohort(kept)

        # A row for each cohort and a column for each date, with the delay curve at the age between them.
        delays = sliding_window_view(np.append(np.zeros(self.dates - 1), point.delays), self.dates)[:, ::-1]
        shares = delays * point.pace / point.exposure[:, None]
        sloped = (point.delays[:, None] * point.delay_slopes).T
        slopes = np.zeros((self.cohorts, len(point.parameters)))
        slopes[:, design.level] = self.level_weights
        slopes[:, design.pace] = shares @ self.pace_weights
        by_delay = np.array([np.convolve(one, point.pace)[: self.cohorts] for one in sloped])
        slopes[:, design.delay] = (by_delay / point.exposure).T

        score = -fitted_by_cohort @ slopes - design.prior_precision @ (point.parameters - design.prior_mean)
        score[design.traits] += (self.fixes - fitted) @ self.traits
        score[design.level] += self._by_cohort(self.fixes) @ self.level_weights
        score[design.pace] += self.by_date @ self.pace_weights
        score[design.delay] += self.by_delay @ point.delay_slopes

        # What the changes' totals tell, of which the hidden factors take a part.
        information = design.prior_precision + (slopes.T * kept_by_cohort) @ slopes
        weighted = self.traits.T * kept
        crossed = np.array([self._by_cohort(one) for one in weighted]) @ slopes
        information[design.traits] += crossed
        information[:, design.traits] += crossed.T
        information[design.traits, design.traits] += weighted @ self.traits

        # What the timing of each change's fixes tells, which no hidden factor touches.
        scale = np.append(fitted_by_cohort / point.exposure, np.zeros(self.dates - 1))
        by_date = np.array([np.correlate(scale, one, "valid") for one in sloped]) * point.pace
        by_age = np.correlate(scale, point.pace, "valid")
        mixed = by_date @ self.pace_weights
        of_pace = (self.pace_weights.T * (fitted_by_cohort @ shares)) @ self.pace_weights
        timing = slice(design.pace.start, design.delay.stop)
        information[timing, timing] += np.block(
            [[of_pace, mixed.T], [mixed, (sloped * by_age) @ point.delay_slopes]]
        )
        information[timing, timing] -= (slopes[:, timing].T * fitted_by_cohort) @ slopes[:, timing]
        return score, information, slopes

    def _by_cohort(self, values: Floats) -> Floats:
        return np.bincount(self.cohort, values, self.cohorts).astype(float, copy=False)
