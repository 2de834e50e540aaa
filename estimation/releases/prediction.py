"""A line's future reports, over scenarios for its level, its slope and its successor's date."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, stdtr

from estimation.data import Floats
from estimation.mixture import CountMixture
from estimation.releases.fit import PooledFit
from estimation.releases.lines import TWINS, Line
from estimation.releases.model import Cells

# Days from now between which the rate is taken as constant. Nothing is expected after a century.
_STEPS = np.array(
    [0, 2, 7, 16, 28, 45, 65, 91, 125, 170, 225, 290, 365, 500, 730, 1100, 1825, 3650, 10_000, 36_500.0]
)
SCENARIOS = 512
# A thousand million reports in one step: beyond that, the count does not matter but could overflow.
_LARGEST_LOG_MEAN = 21.0

# Of the gaps between lines. Round figures, on which the error in `benchmarks.releases` hardly depends.
# Each weight says for how many of a project's own gaps the figure counts.
USUAL_GAP, GAP_WEIGHT = 150.0, 0.1
USUAL_SPREAD, SPREAD_WEIGHT = 0.8, 1.0
# Each gap counts this much of the next: the usual gap changes faster than how regular the gaps are.
GAP_DISCOUNT, SPREAD_DISCOUNT = 0.7, 0.9
# Heavy tails, so that a project that is long overdue is expected to take long yet.
DEGREES_OF_FREEDOM = 5
# The chance of a longer gap, tabulated because its inverse is slow.
_GAP_SCORES = np.sinh(np.linspace(-4.0, 7.0, 221))
_MINUS_LOG_SURVIVAL = -np.log(stdtr(DEGREES_OF_FREEDOM, -_GAP_SCORES))
_LONGEST_LOG_GAP = 20.0


def _scenarios() -> tuple[np.ndarray, np.ndarray]:
    """Levels for the successor's date, and uncorrelated normal scores for the slope and each step.

    They come from a lattice, not from random numbers, so that the same data give the same answer.
    """
    primes = [n for n in range(2, 100) if all(n % divisor for divisor in range(2, n))][: len(_STEPS)]
    ranks = np.arange(SCENARIOS) + 0.5
    scores = ndtri(ranks[:, None] * np.sqrt(primes) % 1)
    scores -= scores.mean(axis=0)
    return ranks / SCENARIOS, scores @ np.linalg.inv(np.linalg.cholesky(np.cov(scores.T))).T


_DATE_LEVELS, _SCORES = _scenarios()
_SHARES = np.full(SCENARIOS, 1 / SCENARIOS)


class Prediction:
    """The reports to come for the line at `place` in a fit. `project` is all of the project's lines.

    `share` of all reports are taken to name a version.
    """

    def __init__(self, fit: PooledFit, place: int, project: Sequence[Line], share: float) -> None:
        line = fit.lines[place]
        future = Cells.between(fit.lines, {place: line.age + _STEPS})
        mean, covariance = fit.predict(future)
        draws = mean + _SCORES @ np.linalg.cholesky(covariance + 1e-8 * np.eye(len(mean))).T
        replaced_at = np.array([line.replaced_at])
        if math.isinf(line.replaced_at):
            replaced_at = line.age + days_to_next_line(project, _DATE_LEVELS)
        slopes, so_far = draws[:, :1], fit.prior.obsolescence(np.array(line.age), line.replaced_at)
        to_come = fit.prior.obsolescence(future.age, replaced_at[:, None]) - so_far
        # Whatever it did so far, a successor brings a line no more reports from here on.
        fading = slopes * so_far + np.minimum(slopes, 0.0) * to_come
        self._means = share * np.exp(np.minimum(draws[:, 1:] + fading, _LARGEST_LOG_MEAN))
        self._dispersion = fit.dispersion

    def over(self, days: float) -> CountMixture:
        """The distribution of the reports within that many days."""
        covered = np.clip((days - _STEPS[:-1]) / np.diff(_STEPS), 0.0, 1.0)
        return CountMixture.condense(self._means @ covered, _SHARES, self._dispersion)


def days_to_next_line(lines: Sequence[Line], levels: Floats) -> Floats:
    """Quantiles of the wait from now. A gap's log follows Student's t, and recent gaps count most."""
    gaps = np.diff([line.released for line in lines])
    logs = np.log(gaps[gaps >= TWINS])
    since = np.arange(len(logs))[::-1]
    weights = GAP_DISCOUNT**since
    centre = (weights @ logs + GAP_WEIGHT * math.log(USUAL_GAP)) / (weights.sum() + GAP_WEIGHT)
    weights = SPREAD_DISCOUNT**since
    squares = weights @ (logs - centre) ** 2 + SPREAD_WEIGHT * USUAL_SPREAD**2
    spread = math.sqrt(squares / (weights.sum() + SPREAD_WEIGHT))
    waited = max(lines[-1].age, TWINS)
    passed = np.interp((math.log(waited) - centre) / spread, _GAP_SCORES, _MINUS_LOG_SURVIVAL)
    scores = np.interp(passed - np.log1p(-levels), _MINUS_LOG_SURVIVAL, _GAP_SCORES)
    return np.exp(np.minimum(centre + spread * scores, _LONGEST_LOG_GAP)) - lines[-1].age
