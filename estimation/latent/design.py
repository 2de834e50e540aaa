"""The terms of the model and their priors.

The fixes to change i on day t come at the rate

    hidden_i · exp(traits_i · γ) · level(day of i) · delay(t − day of i) · pace(t).

`hidden` is a gamma factor of the change's own. The logs of `level` and `pace` are linear between knots, which
lie closer together toward today. `delay` is a curve of the catalogue, which the fixes may bend.
Time runs in fortnights counted back from today, so the parameters of one day are a good start for the next.
"""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from estimation.data import Floats
from estimation.latent.changes import Changes
from estimation.latent.constants import YEAR, Constants
from estimation.models.base import Span
from estimation.models.names import load

STEP = 14.0
USUAL_SIZE, HUGE_SIZE = 30.0, 3000.0
# The delays that a curve's search coordinates are relative to: about half a year, and widely spread.
_USUAL_DELAYS = Span(end=10 * YEAR, mean=YEAR, spread=2 * YEAR, log_mean=6.0, log_spread=2.5)
_DOUBLINGS = np.arange(10.0)
_NUDGE = 1e-5


def traits(changes: Changes) -> Floats:
    """For each change: its log size, the same past a huge size, and whether it adds nothing or is a fix."""
    # Even a change of one line can be wrong, and a huge one is seldom all written by hand.
    size = np.log((changes.added + 2) / USUAL_SIZE)
    beyond = np.maximum(size - np.log(HUGE_SIZE / USUAL_SIZE), 0)
    return np.column_stack([size, beyond, changes.added == 0, changes.origin >= 0])


def between_knots(values: Floats, knots: Floats) -> Floats:
    """A row for each value, with the weights that interpolate between the knots."""
    position = np.interp(values, knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(position[:, None] - np.arange(len(knots))), 0)


@dataclass(frozen=True, eq=False)
class Design:
    """Where each term lies in the vector of parameters, and the normal prior of that vector."""

    constants: Constants
    level_knots: Floats
    pace_knots: Floats
    traits: slice
    level: slice
    pace: slice
    """Its last parameter is the mean pace of the coming year."""
    delay: slice
    prior_mean: Floats
    prior_precision: Floats

    def log_delays(self, parameters: Floats, steps: int) -> tuple[Floats, Floats]:
        """The log of the fixes at each age in fortnights, and its slope by each of the delay's parameters."""
        curve, own = load(self.constants.curve), parameters[self.delay]
        free = len(curve.parameters)
        points = own[:free] + _NUDGE * np.vstack([np.zeros(free), np.eye(free)])
        values = curve.decode(points.T[:, :, None], _USUAL_DELAYS)
        # Relative to the first year, since the fixes say little of how many faults will never be fixed.
        logs = curve.log_increments(age_edges(steps), values) - curve.log_cdf(np.array([YEAR]), values)
        logs = np.maximum(logs, -200)
        bends = _bends(steps)
        return logs[0] + bends @ own[free:], np.hstack([(logs[1:] - logs[0]).T / _NUDGE, bends])


def age_edges(steps: int) -> Floats:
    """A change lands in the middle of its fortnight on average, so its first one is half as long."""
    return np.maximum(np.arange(steps + 1) - 0.5, 0) * STEP


@functools.lru_cache(maxsize=2)
def _bends(steps: int) -> Floats:
    return between_knots(np.log2(np.arange(steps) + 1.0), _DOUBLINGS)


@functools.lru_cache(maxsize=4)
def design(constants: Constants) -> Design:
    level_knots, pace_knots = _knots(30 * YEAR), _knots(constants.window)
    coming_year = -np.linspace(0, YEAR, 27)
    pace = _drifting(
        np.append(pace_knots, coming_year),
        constants.fixing_drift,
        constants.fixing_swing,
        constants.swing_days,
    )
    averaged = block_diag(np.eye(len(pace_knots)), np.full(len(coming_year), 1 / len(coming_year)))
    free = len(load(constants.curve).parameters)
    covariances = [
        np.diag(constants.trait_spreads) ** 2,
        3.0**2 + _drifting(level_knots, constants.fault_drift, constants.fault_swing, constants.swing_days),
        averaged @ pace @ averaged.T,
        block_diag(
            0.5**2 * np.eye(free), constants.curve_spread**2 * (1 + np.minimum.outer(_DOUBLINGS, _DOUBLINGS))
        ),
    ]
    ends = np.cumsum([len(one) for one in covariances])
    of_traits, level, of_pace, delay = (slice(a, b) for a, b in zip([0, *ends[:-1]], ends, strict=True))
    mean = np.zeros(ends[-1])
    mean[of_traits], mean[level] = constants.trait_means, np.log(0.1)
    precision = block_diag(*map(np.linalg.inv, covariances))
    return Design(constants, level_knots, pace_knots, of_traits, level, of_pace, delay, mean, precision)


def _knots(reach: float) -> Floats:
    """Ages in days: a month apart at first, and then a fifth of their age."""
    knots = [0.0]
    while knots[-1] < reach:
        knots.append(knots[-1] + max(2 * STEP, knots[-1] / 5))
    return np.array(knots)


def _drifting(ages: Floats, drift: float, swing: float, swing_days: float) -> Floats:
    """The covariance of a random walk that is 0 today, plus swings that die away."""
    apart = np.abs(ages[:, None] - ages)
    walk = (np.abs(ages[:, None]) + np.abs(ages) - apart) / (2 * YEAR)
    return drift**2 * walk + swing**2 * np.exp(-apart / swing_days)
