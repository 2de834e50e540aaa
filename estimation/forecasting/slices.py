"""Forecasts for parts of a series' faults, such as the severe ones or those of one component.

A slice has few reports, so its members are plain discounted means. Half of them follow its own rate. The
others follow its share of the whole, and so borrow the whole's forecast. All slices are worked out at once.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, softmax

from estimation.data import FaultData, Floats
from estimation.forecasting.agreement import forecast_and_residual
from estimation.forecasting.forecaster import Forecast, Forecaster
from estimation.forecasting.timeline import MONTH, Timeline
from estimation.mixture import Capped, CountMixture, log_probability

# All of these were tuned on the slices of real trackers, by `benchmarks.forecasts`.
# Prior weights of the half-lives, in days. The last is the long run.
HALF_LIVES = {7: 0.3, 14: 0.7, 28: 1.0, 56: 1.0, 112: 1.0, 224: 1.0, 728: 0.5}
# Each mean starts with this many faults at the long-run rate, which itself starts with as many.
PRIOR_FAULTS = 0.5
# Members are scored under this dispersion and squared relative error, with this power of the likelihood.
SCORING_DISPERSION, SCORING_UNCERTAINTY, LEARNING_RATE = 1.8, 0.3, 0.15
# The prior odds that a label came into use with its first report.
ODDS_OF_NEW_LABEL = 0.01
# Past errors count half after this many days.
MEMORY_DAYS = 1456
# Prior weights of the dispersion, and of the squared relative error of a forecast's mean.
DISPERSIONS = {1.0: 3, 1.3: 3, 1.8: 1, 3.0: 0.3}
UNCERTAINTIES = {0.02: 0.2, 0.06: 1, 0.18: 2, 0.5: 1, 1.5: 0.1}

_HALF_LIVES = np.array(list(HALF_LIVES), dtype=float)


@dataclass(frozen=True, eq=False)
class SliceForecaster:
    """Forecasts of one slice. None passes that of the whole."""

    _whole: Forecaster = field(repr=False)
    _level: float
    _borrowed: float
    """The weight of the members that follow the whole."""
    _dispersion: float
    _variance: float
    """Of the log of the mean, for horizons of up to a month."""

    @property
    def rate(self) -> float:
        """The slice's faults in a unit of time at present, with weekdays and holidays averaged out."""
        day = self._whole.timeline.day
        return min(self._mean(1.0, self._whole.rate * day) / day, self._whole.rate)

    def over(self, horizon: float) -> Forecast:
        """The slice's new faults within `horizon` units of time of the end of the data."""
        whole = self._whole.over(horizon)
        days = self._whole.timeline.days_within(horizon)
        # Uncertainty grows beyond a month, but slowly enough that no usual quantile falls.
        variance = min(self._variance * math.sqrt(max(days / MONTH, 1)), max(self._variance, 1))
        counts = CountMixture.log_normal(self._mean(days, whole.mean), math.sqrt(variance), self._dispersion)
        shares = {"own_rate": 1 - self._borrowed, "share_of_whole": self._borrowed}
        weights = tuple(sorted(shares.items(), key=lambda item: -item[1]))
        return Forecast(horizon, Capped(counts, whole.counts), weights)

    def _mean(self, days: float, of_whole: float) -> float:
        return self._level * days ** (1 - self._borrowed) * of_whole**self._borrowed


def forecast_slices(whole: FaultData | Forecaster, counts: ArrayLike) -> list[SliceForecaster]:
    """A forecaster for each slice of a series. Slices may overlap, be empty, or have begun lately.

    Args:
        whole: All the faults, or their forecaster.
        counts: A row for each slice, with its faults in each interval of the whole.

    >>> whole = FaultData(time=range(1, 351), faults=[3] * 350)
    >>> [severe] = forecast_slices(whole, [[1, 0, 0, 0, 0, 0, 0] * 50])
    >>> round(severe.over(28).mean), round(severe.over(7).reliability, 1)
    (4, 0.4)
    """
    forecaster = whole if isinstance(whole, Forecaster) else forecast_and_residual(whole)[0]
    timeline = forecaster.timeline
    found = timeline.gather(_checked(counts, forecaster.data))
    if not len(found):
        return []
    in_use = _in_use(found, timeline)
    levels, support = _discounted_means(found, in_use, timeline)
    exposures = np.maximum([timeline.exposures, forecaster.ensemble.past_means], 1e-12)
    past_means = levels[..., :-1] * exposures[:, None, None]
    scored = in_use * (np.arange(found.shape[1]) >= timeline.first_forecast)
    weights = _weigh(found, past_means, support[..., :-1], scored, timeline)
    # Geometric means: an arithmetic one would keep a slice that has died alive for years.
    blended = np.exp((weights[..., :-1] * np.log(past_means)).sum(axis=(0, 1)))
    level = np.exp((weights[..., -1] * np.log(levels[..., -1])).sum(axis=(0, 1)))
    sampling = 0.5 / np.exp((weights * np.log(support)).sum(axis=(0, 1)))
    dispersion, uncertainty = _noise(found, blended, sampling[:, :-1], scored, timeline)
    variance = np.log1p(uncertainty + dispersion * sampling[:, -1])
    borrowed = weights[1, ..., -1].sum(axis=0)
    rows = np.column_stack([level, borrowed, dispersion, variance])
    return [SliceForecaster(forecaster, *row) for row in rows.tolist()]


def _checked(counts: ArrayLike, whole: FaultData) -> Floats:
    table = np.asarray(counts, dtype=float)
    if table.shape == (0,):
        return np.zeros((0, len(whole)))
    if table.ndim != 2 or table.shape[1] != len(whole):
        raise ValueError(
            f"counts must have a row for each slice and {len(whole)} columns, one for each interval of the "
            f"whole, not the shape {table.shape}"
        )
    valid = (table >= 0) & (table <= whole.counts)
    if not valid.all():
        row, interval = np.argwhere(~valid)[0]
        raise ValueError(
            f"a slice's counts must lie between 0 and the whole's: slice {row} has {table[row, interval]:g} "
            f"in interval {interval}, and the whole has {whole.counts[interval]}"
        )
    return table


def _in_use(found: Floats, timeline: Timeline) -> Floats:
    """For each slice and cell, the chance that its label was in use. Silence before that says nothing."""
    begun = np.cumsum(found, axis=1) > 0
    share_since = (begun @ timeline.counts + 1) / (timeline.counts.sum() + 1)
    # Had it always been in use, each further cluster would fall after the first with that chance.
    clusters = np.maximum(found.sum(axis=1) - 1, 0) / SCORING_DISPERSION
    always = expit(clusters * np.log(share_since) - math.log(ODDS_OF_NEW_LABEL))
    return np.where(begun, 1.0, always[:, None])


def _discounted_means(found: Floats, in_use: Floats, timeline: Timeline) -> tuple[Floats, Floats]:
    """Each member's level before each cell and after the last, and the faults that it rests on.

    The levels' axes are: per day or per fault of the whole, half-life, slice, cell.
    """
    discounts = _discounts(timeline, _HALF_LIVES[:, None, None])
    faults = found @ discounts
    exposures = (np.array([timeline.exposures, timeline.counts])[:, None, None] * in_use) @ discounts
    long_run = (faults[-1] + PRIOR_FAULTS) / (exposures[:, -1:] + 1)
    support = faults + PRIOR_FAULTS
    return support / (exposures + PRIOR_FAULTS / long_run), support


def _discounts(timeline: Timeline, half_life: Floats | float) -> Floats:
    """How much each cell (a row) counts before each later cell (a column), and now."""
    ages = np.append(timeline.middles, timeline.now) - timeline.middles[:, None]
    return np.exp2(-np.clip(ages / half_life, 0, 200)) * np.triu(np.ones_like(ages), 1)


def _weigh(found: Floats, means: Floats, support: Floats, scored: Floats, timeline: Timeline) -> Floats:
    """The members' weights before each cell and after the last, by their scores on the earlier ones."""
    scores = log_probability(found, means, SCORING_UNCERTAINTY + 0.5 / support, SCORING_DISPERSION)
    scores *= scored
    log_priors = np.log(list(HALF_LIVES.values()))[:, None, None]
    return softmax(LEARNING_RATE * scores @ _discounts(timeline, MEMORY_DAYS) + log_priors, axis=(0, 1))


def _noise(
    found: Floats, means: Floats, sampling: Floats, scored: Floats, timeline: Timeline
) -> tuple[Floats, Floats]:
    """Each slice's dispersion and uncertainty, as posterior means given its own past errors."""
    dispersions, uncertainties = np.array(list(DISPERSIONS)), np.array(list(UNCERTAINTIES))
    by_dispersion = dispersions[:, None, None, None]
    scores = log_probability(
        found, means, uncertainties[:, None, None] + by_dispersion * sampling, by_dispersion
    )
    scores *= scored
    log_priors = np.log(np.outer(list(DISPERSIONS.values()), list(UNCERTAINTIES.values())))[..., None]
    beliefs = softmax(
        scores @ 0.5 ** ((timeline.now - timeline.middles) / MEMORY_DAYS) + log_priors, axis=(0, 1)
    )
    return dispersions @ beliefs.sum(axis=1), np.exp(np.log(uncertainties) @ beliefs.sum(axis=0))
