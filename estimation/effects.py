"""Effects of activity on the fault rate that survive weekdays, clusters, slow drift and many tries.

Each covariate is tried on its own in a Poisson regression beside a smooth baseline and, on daily data, the
days of the week. An effect is an association: it does not say which of the two drives the other.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from estimation.bins import WEEK, is_daily
from estimation.data import FaultData, Floats

# The chance of showing any effect where there is none, shared among all that are tried. Real reports are
# wilder than any model of them: `benchmarks.alarms` measures what comes of this.
SIGNIFICANCE = 0.05
FEWEST_FAULTS = 30
# A covariate must differ from its usual value in this many intervals, or its effect is an anecdote.
FEWEST_CHANGES = 5
# Side by side with another, a covariate has an effect of its own from this many standard errors on.
CLEAR_SCORE = 2.0
# Only the latest intervals are looked at, which bounds the cost.
MOST_INTERVALS = 1100
# Keeps coefficients finite where a weekday or a stretch of time has no faults.
RIDGE = 1e-3
MOST_STEPS, TOLERANCE = 40, 1e-6


class _Timescale(NamedTuple):
    """The lengths that matter, in intervals, and the names of the two lags."""

    fewest: int
    knot_spacing: int
    before: int
    """How many earlier intervals make up the activity before."""
    memory: int
    """How far apart errors may still be correlated."""
    period: int
    lags: tuple[str, str]


_DAYS = _Timescale(8 * WEEK, 8 * WEEK, 2 * WEEK, 2 * WEEK, WEEK, ("same day", "weeks before"))
_INTERVALS = _Timescale(14, 10, 2, 2, 1, ("same interval", "intervals before"))


@dataclass(frozen=True)
class Effect:
    """The change in the log of the fault rate for each standard deviation of a covariate."""

    covariate: str
    lag: str
    """`same day` or `weeks before` (the mean of 14 days); or `same interval`, `intervals before` (of 2)."""
    estimate: float
    lower: float
    upper: float
    """The ends of the 90% interval, which allows for the effect having been picked because it stood out."""
    standard_deviation: float
    """In the covariate's own units."""


class _Trial(NamedTuple):
    """One covariate at one lag, as it came out of the regression."""

    covariate: str
    lag: str
    standard_deviation: float
    values: Floats
    """Standardised, and NaN where not observed."""
    regression: "_Regression"
    estimate: float
    error: float

    @property
    def score(self) -> float:
        return abs(self.estimate) / self.error

    @property
    def p_value(self) -> float:
        return float(2 * stdtr(self.regression.freedom, -self.score))


def covariate_effects(window: FaultData, *, daily: bool | None = None) -> tuple[Effect, ...] | None:
    """The effects that hold up, strongest first and at most one for each covariate.

    Args:
        window: Faults and covariates. Intervals in which a covariate is NaN are left out for that covariate,
            and an unfinished last interval for all.
        daily: Whether the intervals are days. By default they are if each has a width of 1.

    Returns:
        An empty tuple if none was found, and None if there was too little to look at: under 8 weeks (or 14
        other intervals), under 30 faults, or no covariate that varies.

    Example:
        >>> commits = np.arange(200) * 7 % 11
        >>> window = FaultData(np.arange(1, 201), commits // 4, covariates={"commits": commits})
        >>> [(effect.covariate, effect.lag) for effect in covariate_effects(window)]
        [('commits', 'same day')]
    """
    scale = _DAYS if (is_daily(window) if daily is None else daily) else _INTERVALS
    trials = sorted(_trials(window, scale), key=lambda trial: trial.p_value)
    if not trials:
        return None
    level = SIGNIFICANCE / len(trials)
    shown: dict[str, _Trial] = {}
    for trial in trials:
        is_new = trial.p_value < level and trial.covariate not in shown
        if is_new and not any(_is_echo(trial, stronger) for stronger in shown.values()):
            shown[trial.covariate] = trial
    return tuple(_effect(trial, level) for trial in shown.values())


def _trials(window: FaultData, scale: _Timescale) -> Iterator[_Trial]:
    """Every covariate at both lags, where there is enough to go on."""
    widths, counts = window.widths, window.counts.astype(float)
    usable = (widths > 0) & (np.arange(len(window)) >= len(window) - MOST_INTERVALS)
    usable[-1] &= widths[-1] >= 0.999 * widths[-3:-1].min(initial=np.inf)
    regressions: dict[bytes, _Regression] = {}
    for name, observed in window.covariates.items():
        for lag, values in zip(scale.lags, (observed, _mean_before(observed, scale.before)), strict=True):
            rows = np.flatnonzero(usable & ~np.isnan(values))
            if len(rows) < scale.fewest or counts[rows].sum() < FEWEST_FAULTS or not _varies(values[rows]):
                continue
            if rows.tobytes() not in regressions:
                regressions[rows.tobytes()] = _Regression(rows, counts[rows], widths[rows], scale)
            regression = regressions[rows.tobytes()]
            standardised, deviation = _standardised(values, rows)
            (estimate,), (error,) = regression.effects_of(standardised)
            if np.isfinite(error):
                yield _Trial(name, lag, deviation, standardised, regression, float(estimate), float(error))


def _standardised(values: Floats, rows: np.ndarray) -> tuple[Floats, float]:
    """The values in standard deviations from the mean of those rows, and that deviation."""
    size = np.abs(values[rows]).max()
    scaled = values / size
    return (scaled - scaled[rows].mean()) / scaled[rows].std(), float(size * scaled[rows].std())


def _is_echo(trial: _Trial, stronger: _Trial) -> bool:
    """Whether it only follows a stronger one, as failed builds follow commits. Near twins are both kept."""
    estimates, errors = trial.regression.effects_of(trial.values, np.nan_to_num(stronger.values))
    own, other = estimates * np.sign([trial.estimate, stronger.estimate]) / errors
    return bool(own < CLEAR_SCORE <= other)


def _mean_before(values: Floats, intervals: int) -> Floats:
    """The mean of the intervals before each, or NaN unless all of them were observed."""
    padded = np.append(np.full(intervals, np.nan), values[:-1] / intervals)
    return np.lib.stride_tricks.sliding_window_view(padded, intervals).sum(axis=1)


def _varies(values: Floats) -> bool:
    usual = np.median(values)
    return int(np.count_nonzero(np.abs(values - usual) > 1e-9 * abs(usual))) >= FEWEST_CHANGES


class _Regression:
    """Some intervals' faults, explained by the weekday and by a baseline that is linear between knots."""

    def __init__(self, rows: np.ndarray, counts: Floats, widths: Floats, scale: _Timescale) -> None:
        self._rows, self._counts, self._memory = rows, counts, scale.memory
        self._offset = np.log(widths * counts.sum() / widths.sum())
        segments = max(round((rows[-1] - rows[0]) / scale.knot_spacing), 2)
        self._knots = segments + 1
        position = (rows - rows[0]) / (rows[-1] - rows[0]) * segments
        baseline = np.maximum(1 - np.abs(position[:, None] - np.arange(self._knots)), 0.0)
        weekdays = rows[:, None] % scale.period == np.arange(1, scale.period)
        self._design = np.hstack([baseline, weekdays])
        self._coefficients = self._fit(self._design, np.zeros(self._design.shape[1]))
        self.freedom = max(min(1.5 * len(rows) / scale.memory, len(rows) - self._design.shape[1] - 1), 1)

    def effects_of(self, *covariates: Floats) -> tuple[Floats, Floats]:
        """Their coefficients and standard errors. The error is infinite for one that retraces the rest."""
        first = self._design.shape[1]
        design = np.column_stack([self._design, *(values[self._rows] for values in covariates)])
        coefficients = self._fit(design, np.append(self._coefficients, np.zeros(len(covariates))))
        means = np.exp(self._offset + design @ coefficients)
        inverse = np.linalg.inv(_information(design, means))
        influence, residuals = design @ inverse, self._counts - means
        leverage = np.minimum(means * (influence * design).sum(axis=1), 1 - 1e-9)
        roots = np.sqrt(means)
        dispersion = self._dispersion(residuals / roots, influence[:, first:].T * roots)
        # Residuals as if each interval had been left out, so that no single one can make an effect.
        terms = influence[:, first:].T * residuals / (1 - leverage)
        robust = [_long_run_variance(row, self._memory) for row in terms]
        plain = inverse.diagonal()[first:]
        # The larger variance counts: one is steady, and the other right whatever the noise is like.
        errors = np.sqrt(np.maximum(dispersion * plain, robust))
        return coefficients[first:], np.where(plain < 1.0, errors, np.inf)

    def _dispersion(self, pearson: Floats, loadings: Floats) -> Floats:
        """The noise over Poisson's, for each covariate: busy weeks mislead a slow one, not a quick one."""
        size, memory = len(pearson), self._memory
        quick = max(float(pearson @ pearson) / max(size - self._design.shape[1] - len(loadings), 1), 1.0)
        # The baseline has used up one stretch of that length for each of its knots.
        slow = _long_run_variance(pearson, memory) / max(size - memory * self._knots, memory)
        slowness = np.array([_long_run_variance(row, memory) / (row @ row) for row in loadings])
        return quick + max(slow - quick, 0.0) * np.clip((slowness - 1) / (memory / 3), 0.0, 1.0)

    def _fit(self, design: Floats, coefficients: Floats) -> Floats:
        """Newton's method, with no step changing a mean by more than a factor of e²."""
        for _ in range(MOST_STEPS):
            means = np.exp(self._offset + design @ coefficients)
            score = (self._counts - means) @ design - RIDGE * coefficients
            step = np.linalg.solve(_information(design, means), score)
            coefficients = coefficients + step / max(np.abs(design @ step).max() / 2, 1.0)
            if score @ step < TOLERANCE:
                break
        return coefficients


def _information(design: Floats, means: Floats) -> Floats:
    return (design.T * means) @ design + RIDGE * np.eye(design.shape[1])


def _long_run_variance(terms: Floats, memory: int) -> float:
    """The variance of the sum of terms that may be correlated with their neighbours (Newey and West)."""
    sums = np.convolve(terms, np.ones(memory))
    return float(sums @ sums) / memory


def _effect(trial: _Trial, level: float) -> Effect:
    """With an interval whose end nearer to 0 is conditional on the trial having passed at that level."""
    freedom = trial.regression.freedom
    threshold, usual = -stdtrit(freedom, [level / 2, 0.05])
    margins = np.linspace(usual, threshold, 30)
    chances = stdtr(freedom, -margins) / stdtr(freedom, trial.score - threshold - margins)
    margin = np.interp(-0.05, -chances, margins)
    step = np.copysign(trial.error, trial.estimate)
    lower, upper = sorted([float(trial.estimate - margin * step), float(trial.estimate + usual * step)])
    return Effect(trial.covariate, trial.lag, trial.estimate, lower, upper, trial.standard_deviation)
