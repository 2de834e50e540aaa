"""Combines members into one distribution. Their past forecasts set its weights and its width."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import softmax

from estimation.bins import WEEK
from estimation.data import Floats
from estimation.forecasting.timeline import MONTH, Timeline
from estimation.mixture import CountMixture, log_probability

# The days from now at which members state their forecasts. Horizons between them are interpolated.
AHEAD = np.append(0, 7 * 2 ** (np.arange(-15, 34) / 3))
STEPS = np.diff(AHEAD)[:, None]
BETWEEN = AHEAD[:-1, None] + STEPS / 2

# Two guards, set by judgement. No trend is followed beyond this multiple of the present rate.
MOST_GROWTH = 5.0
# Of the log of a rate. With more, a mean would rest on tails that nothing in the data speaks for.
LARGEST_VARIANCE = 4.0

# These were tuned on real histories; `benchmarks.forecasts` shows what other values would do.
# The power of a week's likelihood. It is below 1 because no member is the truth, so a lead proves less.
LEARNING_RATE = 0.5
# A longer cell is more like the horizons that matter: its power grows with its length to this power.
LENGTH_POWER = 0.3
# A project is taken to change its character about this often, so no member is ever written off.
DAYS_BETWEEN_CHANGES = 1456
# The log-normal prior of the width, which multiplies every member's spread: its median and its spread.
USUAL_WIDTH = 0.9
WIDTH_SPREAD = 0.17
# No cell counts against a width by more than this log-likelihood: one upheaval is no habit.
MOST_SURPRISE = 8.0
# The widest spread. Only members that allow for upheavals reach it, and their tails would rule the mean.
WIDEST = 1.6
# Bursts go upwards, which skews the next few days. Over longer horizons they average out.
SKEW = 0.125
SKEW_DAYS = 14

_NORMAL = np.linspace(-4, 4, 17)[:, None]
_CHANCES = softmax(-(_NORMAL**2) / 2)
_LOG_WIDTHS = np.linspace(-0.8, 0.8, 17)
_NEGLIGIBLE = 1e-5


@dataclass(frozen=True, eq=False)
class Members:
    """Small forecasters, as arrays with the members along the last axis."""

    groups: np.ndarray
    """The name under which each member's weight is shown."""
    priors: Floats
    """The weight before any forecast has been scored."""
    dispersions: Floats
    """Variance over mean of a count whose rate is known: above 1 where reports come in clusters."""
    past_means: Floats
    """The faults expected in each cell of the timeline, from earlier cells alone."""
    past_variances: Floats
    """The variance of the logarithm of each of those."""
    means: Floats
    """The faults expected until each of `AHEAD[1:]`."""
    spreads: Floats
    """The standard deviation of the logarithm of each of those."""

    @classmethod
    def join(cls, *parts: "Members") -> "Members":
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(cls)))


class Ensemble:
    """The members' weighted mixture, for any number of days ahead."""

    def __init__(self, members: Members, timeline: Timeline) -> None:
        weights_by_cell = _weigh(members, timeline)
        weights = weights_by_cell[-1]
        by_group = {
            str(name): float(weights @ (members.groups == name)) for name in np.unique(members.groups)
        }
        self.weights = tuple(sorted(by_group.items(), key=lambda item: -item[1]))
        """Each group's share, largest first."""
        self.dispersion = float(weights @ members.dispersions)
        self.past_means = np.vecdot(weights_by_cell[:-1], members.past_means)
        """The faults expected in each cell, from earlier cells alone."""
        self.width = _width(members, weights_by_cell[:-1], self.past_means, timeline)
        """What the members' spreads are multiplied by."""
        heard = weights > _NEGLIGIBLE
        spreads = members.spreads[:, heard]
        self._medians = members.means[:, heard] * np.exp(-(spreads**2) / 2)
        self._spreads = np.minimum(self.width * spreads, WIDEST)
        self._shares = (_CHANCES * weights[heard] / weights[heard].sum()).ravel()
        self._paths = {0: np.zeros(len(self._shares))}
        self.daily_rate = float(self._expected(1) @ self._shares / AHEAD[1])

    def counts(self, days: float) -> CountMixture:
        """The faults within that many average days. Past the last of `AHEAD`, the rates stay as they are."""
        after = min(max(int(AHEAD.searchsorted(days)), 1), len(AHEAD) - 1)
        part = (days - AHEAD[after - 1]) / (AHEAD[after] - AHEAD[after - 1])
        earlier, later = self._expected(after - 1), self._expected(after)
        return CountMixture.condense(earlier + part * (later - earlier), self._shares, self.dispersion)

    def _expected(self, step: int) -> Floats:
        """What may be expected until `AHEAD[step]`, from low to high for each member. No path ever falls."""
        if step not in self._paths:
            deviations = _NORMAL + SKEW / (1 + (AHEAD[step] / SKEW_DAYS) ** 2) * _NORMAL**2
            counts = self._medians[step - 1] * np.exp(self._spreads[step - 1] * deviations)
            self._paths[step] = np.maximum(counts.ravel(), self._expected(step - 1))
        return self._paths[step]


def _weigh(members: Members, timeline: Timeline) -> Floats:
    """The weights before each cell and after the last: Bayes' rule, with a share returned to the priors."""
    priors, lengths = members.priors / members.priors.sum(), timeline.lengths
    uncertainty = np.expm1(members.past_variances)
    scores = log_probability(timeline.counts[:, None], members.past_means, uncertainty, members.dispersions)
    scores *= LEARNING_RATE * np.maximum(lengths[:, None] / WEEK, 1) ** LENGTH_POWER
    merits = np.exp(scores - scores.max(axis=1, keepdims=True))
    changes = -np.expm1(-lengths[:, None] / DAYS_BETWEEN_CHANGES)
    kept, returned = (1 - changes) * merits, changes * priors * merits
    weights = np.tile(priors, (len(lengths) + 1, 1))
    for cell in range(timeline.first_forecast, len(lengths)):
        updated = weights[cell] * kept[cell] + returned[cell]
        weights[cell + 1] = updated / updated.sum()
    return weights


def _width(members: Members, weights: Floats, means: Floats, timeline: Timeline) -> float:
    """The posterior mean of the width, in logs, given the ensemble's own errors on the past cells."""
    means = np.maximum(means[:, None], 1e-12)
    within = np.vecdot(weights, members.past_variances)[:, None]
    between = np.log(np.maximum(np.vecdot(weights, (members.past_means / means) ** 2), 1))[:, None]
    widened = np.minimum(within * (USUAL_WIDTH * np.exp(_LOG_WIDTHS)) ** 2, LARGEST_VARIANCE)
    scores = log_probability(
        timeline.counts[:, None],
        means * np.exp((widened - within) / 2),
        np.expm1(widened + between),
        (weights @ members.dispersions)[:, None],
    )
    scores = np.maximum(scores - scores.max(axis=1, keepdims=True), -MOST_SURPRISE)
    # A month's error counts in full, a day's for less, and old ones fade.
    ages = timeline.now - timeline.edges[1:]
    says = np.sqrt(np.minimum(timeline.lengths / MONTH, 1)) * 0.5 ** (ages / DAYS_BETWEEN_CHANGES)
    says[: timeline.first_forecast] = 0
    beliefs = softmax(says @ scores - (_LOG_WIDTHS / WIDTH_SPREAD) ** 2 / 2)
    return USUAL_WIDTH * float(np.exp(beliefs @ _LOG_WIDTHS))
