"""The estimate of the faults left, its interval, and whether the data support them."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.bins import found_by
from estimation.data import FaultData
from estimation.mixture import CountMixture
from estimation.residuals.posterior import Posterior
from estimation.trend import TrendState, trend

# All of these were tuned on simulated projects by `benchmarks.residuals`: over half of the maturing
# ones are to be trusted, and few streams that never end. It also checks them on real ones.
FEWEST_FAULTS = 20
# A little more than 90% of the posterior, so that the interval holds 90% for each kind of curve.
LEVELS = (0.015, 0.5, 0.95)
# Beyond this, a number is given as infinite.
MOST_LEFT_PER_FOUND = 20

# What a trusted estimate needs. With fewer faults, a steady stream's lull often passes for its end.
FEWEST_TRUSTED_FAULTS = 80
# Twice a curve's parameters, so that a misfit can show.
FEWEST_BINS = 6
MOST_OF_PEAK_RATE = 0.5
MOST_MISFIT = 2.2
MOST_UPPER_PER_FOUND = 1.5
MOST_CHANCE_OF_NO_END = 0.3
# A long tail is what a steady floor looks like: that chance times the upper end over the faults found.
MOST_FLOOR_RISK = 0.15


@dataclass(frozen=True)
class Residual:
    """The faults still to be reported, with a 90% interval and a verdict on whether to believe them."""

    estimate: float | None
    """As likely too high as too low. None where the data point to no finite total."""
    lower: float | None
    upper: float | None
    """The ends of the 90% interval: None with too few faults, and the upper one may be infinite."""
    trusted: bool
    reason: str
    """Why it is trusted or not, in plain words."""


def curve_residual(data: FaultData) -> tuple[Residual, CountMixture | None]:
    """The residual by the growth curves and, where it is trusted, the distribution behind it."""
    found = data.total
    if found < FEWEST_FAULTS:
        too_few = f"An estimate needs {FEWEST_FAULTS} reports, and the window has {found}."
        return Residual(None, None, None, False, too_few), None
    state = trend(data).state
    posterior = Posterior(data, rough=state != "improving")
    left = posterior.left()
    quantiles = [float(left.quantile(level)) for level in LEVELS]
    lower, median, upper = (one if one <= MOST_LEFT_PER_FOUND * found else math.inf for one in quantiles)
    lower = min(lower, float(found))
    estimate = median if math.isfinite(median) else None
    of_peak = _share_of_peak_rate(data)
    if reason := _why_no_end_shows(data, state, posterior, of_peak):
        return Residual(None, lower, math.inf, False, reason), None
    if reason := _why_no_upper_end(posterior, of_peak):
        return Residual(estimate, lower, math.inf, False, reason), None
    if reason := _why_too_early(found, upper, of_peak):
        return Residual(estimate, lower, upper, False, reason), None
    if posterior.chance_of_no_end * upper / found > MOST_FLOOR_RISK:
        return Residual(estimate, lower, math.inf, False, _levelling_off(of_peak)), None
    reason = f"{_slowed(of_peak)}, and the {found:,} so far follow a growth curve."
    return Residual(estimate, lower, upper, True, reason), left


def _why_no_end_shows(data: FaultData, state: TrendState, posterior: Posterior, of_peak: float) -> str | None:
    if posterior.bins < FEWEST_BINS:
        return f"The data have too few intervals to show a curve: at least {FEWEST_BINS} are needed."
    if state == "worsening":
        return f"The window's {data.total:,} reports have been speeding up, so no end is in sight."
    if state != "improving":
        return f"The window's {data.total:,} reports have not clearly slowed, so no end is in sight."
    if posterior.chance_of_no_end > MOST_CHANCE_OF_NO_END:
        return _levelling_off(of_peak)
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
            f"{_slowed(of_peak)}, but with only {found} so far that may be a lull. "
            f"A trusted estimate needs {FEWEST_TRUSTED_FAULTS}."
        )
    return None


def _levelling_off(of_peak: float) -> str:
    return f"{_slowed(of_peak)}, but may be levelling off, as they do in code that keeps gaining faults."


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
