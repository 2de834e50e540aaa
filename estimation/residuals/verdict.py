"""The estimate of the faults left, its interval, and whether the data support them."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.bins import found_by
from estimation.data import FaultData
from estimation.residuals.posterior import Posterior
from estimation.trend import trend

FEWEST_FAULTS = 20
# A little more than 90% of the posterior, so that the interval holds 90% for each kind of curve.
LEVELS = (0.015, 0.5, 0.95)
MOST_LEFT_PER_FOUND = 20

# What a trusted estimate needs.
FEWEST_TRUSTED_FAULTS = 80
FEWEST_BINS = 6
MOST_OF_PEAK_RATE = 0.5
MOST_MISFIT = 2.2
MOST_CHANCE_OF_NO_END = 0.3
MOST_UPPER_PER_FOUND = 1.5


@dataclass(frozen=True)
class Residual:
    estimate: float | None
    """As likely too high as too low. None where the data point to no finite total."""
    lower: float | None
    upper: float | None
    """The ends of the 90% interval: None with too few faults, and the upper one may be infinite."""
    trusted: bool
    reason: str
    """Why it is trusted or not, in plain words."""


def residual(data: FaultData) -> Residual:
    """The faults still to be reported if the code and its use go on as they did in these data."""
    found = data.total
    if found < FEWEST_FAULTS:
        return Residual(
            None, None, None, False, f"An estimate needs {FEWEST_FAULTS} faults, and the window has {found}."
        )
    posterior = Posterior(data)
    lower, median, upper = (posterior.quantile_left(level, MOST_LEFT_PER_FOUND * found) for level in LEVELS)
    lower = min(lower, float(found))
    estimate = median if math.isfinite(median) else None
    of_peak = _share_of_peak_rate(data)
    if reason := _why_no_end_shows(data, posterior, of_peak):
        return Residual(None, lower, math.inf, False, reason)
    if reason := _why_no_upper_end(posterior, of_peak):
        return Residual(estimate, lower, math.inf, False, reason)
    if reason := _why_too_early(found, upper, of_peak):
        return Residual(estimate, lower, upper, False, reason)
    reason = f"{_slowed(of_peak)}, and the {found:,} faults so far follow a growth curve."
    return Residual(estimate, lower, upper, True, reason)


def _why_no_end_shows(data: FaultData, posterior: Posterior, of_peak: float) -> str | None:
    if posterior.bins < FEWEST_BINS:
        return (
            f"The faults are counted in too few intervals to show a curve: at least {FEWEST_BINS} are needed."
        )
    state = trend(data).state
    if state == "worsening":
        return f"Reports are speeding up after {data.total:,} faults, so no end is in sight."
    if state != "improving":
        return f"Reports have not clearly slowed after {data.total:,} faults, so no end is in sight."
    if posterior.chance_of_no_end > MOST_CHANCE_OF_NO_END:
        return f"{_slowed(of_peak)}, but may be levelling off, as they do in code that keeps gaining faults."
    return None


def _why_no_upper_end(posterior: Posterior, of_peak: float) -> str | None:
    if of_peak > MOST_OF_PEAK_RATE:
        return (
            f"Reports have slowed, but the latest still come at {of_peak:.0%} of the peak rate. "
            f"An end can be judged once that is below {MOST_OF_PEAK_RATE:.0%}."
        )
    if posterior.misfit > MOST_MISFIT:
        return (
            f"{_slowed(of_peak)}, but they come in waves that no growth curve follows, so another may come. "
            "A window of one release may fit better."
        )
    return None


def _why_too_early(found: int, upper: float, of_peak: float) -> str | None:
    if upper > MOST_UPPER_PER_FOUND * found:
        most = f"as many as {upper:,.0f}" if math.isfinite(upper) else "any number"
        return (
            f"{_slowed(of_peak)}, but it is too early to tell: {found:,} are found, and {most} may be left."
        )
    if found < FEWEST_TRUSTED_FAULTS:
        return (
            f"{_slowed(of_peak)}, but with only {found} faults that may be a lull. "
            f"A trusted estimate needs {FEWEST_TRUSTED_FAULTS}."
        )
    return None


def _slowed(of_peak: float) -> str:
    if of_peak < 0.005:
        return "Reports have all but stopped"
    return (
        f"Reports have slowed to {of_peak:.0%} of their peak rate" if of_peak < 1 else "Reports have slowed"
    )


def _share_of_peak_rate(data: FaultData) -> float:
    """The rate in the last eighth of the data, over that in their busiest quarter. No curve is involved."""
    eighths = np.diff(found_by(data, np.linspace(0, data.end, 9)[1:]), prepend=0.0)
    return min(float(2 * eighths[-1] / (eighths[:-1] + eighths[1:]).max()), 1.0)
