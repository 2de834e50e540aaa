"""The fixes that a fit expects in a stretch of the future, to any part of the code."""

import math

import numpy as np

from estimation.data import Counts, Floats
from estimation.latent.changes import Changes
from estimation.latent.design import STEP, age_edges
from estimation.latent.em import Fit
from estimation.mixture import CountMixture


class Outlook:
    """The fixes within `days`, which begin `after` so many days from now."""

    def __init__(self, changes: Changes, fit: Fit, days: float, after: float = 0.0) -> None:
        self._fit = fit
        cohorts = len(fit.past_slopes)
        steps = cohorts + math.ceil((after + days) / STEP) + 1
        log_delays, slopes = fit.design.log_delays(fit.parameters, steps)
        delays, edges = np.exp(log_delays), age_edges(steps)

        def within(ages: Floats, by_step: Floats) -> Floats:
            summed = np.append(0, np.cumsum(by_step))
            return np.interp(ages + after + days, edges, summed) - np.interp(ages + after, edges, summed)

        pace = math.exp(fit.parameters[fit.design.pace][-1])
        self.expected: Floats = fit.rates * pace * within(changes.ages, delays)
        """The fixes to each change."""
        middles = (np.arange(cohorts) + 0.5) * STEP
        sloped = np.array([within(middles, delays * slope) for slope in slopes.T])
        self._delay_slopes = sloped / np.maximum(within(middles, delays), 1e-300)

    def chances(self) -> Floats:
        """For each change, the chance of at least one fix."""
        return -np.expm1(-self._fit.shapes * np.log1p(self.expected / self._fit.shapes))

    def count(self, chosen: slice | Counts, parts: Floats | float = 1.0, spread: float = 0.0) -> CountMixture:
        """The fixes to the chosen changes, or to a part of each. `spread` is the doubt about those parts."""
        fit, expected = self._fit, self.expected[chosen] * parts
        total = float(expected.sum())
        if total <= 0:
            return CountMixture.log_normal(0.0, 0.0, 1.0)
        slope = self._slope(chosen, expected / total)
        variance = slope @ fit.covariance @ slope + fit.design.constants.extra_spread**2 + spread**2
        dispersion = 1 + float((expected**2 / fit.shapes[chosen]).sum()) / total
        return CountMixture.log_normal(total, math.sqrt(variance), dispersion)

    def _slope(self, chosen: slice | Counts, shares: Floats) -> Floats:
        """The slope of the log of the expected count by each parameter."""
        fit, design = self._fit, self._fit.design
        cohort, cohorts, own = fit.cohort[chosen], len(fit.past_slopes), shares * fit.own_say[chosen]
        by_cohort = np.bincount(cohort, shares, cohorts)
        slope = -np.bincount(cohort, own, cohorts) @ fit.past_slopes
        slope[design.traits] += (shares - own) @ fit.traits[chosen]
        slope[design.level] += by_cohort @ fit.level_weights
        slope[design.pace.stop - 1] += 1
        slope[design.delay] += self._delay_slopes @ by_cohort
        return slope
