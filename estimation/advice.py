"""Release advice: how long until a goal is met."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimation.bisection import least_time
from estimation.data import FaultData, Floats
from estimation.fitting import Fit, fit
from estimation.forecasting.agreement import NEAR_SHARE
from estimation.residuals import Residual
from estimation.residuals.posterior import Posterior
from estimation.trend import trend

# Both by judgement. Advice looks this many window lengths ahead: further out, the curves outrun the data.
REACH = 2.0
# Virtual testing supposes its own future data, so it may look further.
VIRTUAL_REACH = 4.0


@dataclass(frozen=True)
class Advice:
    """Times from now, in the data's unit: 0 if met now, None if not asked for or not within reach."""

    until_reliability: float | None
    until_residual: float | None
    virtual_testing: float | None
    """How long testing must find no fault at all for the reliability goal to count as met."""
    reason: str | None
    """Why a time that was asked for is missing, as a sentence."""


class _Goal(NamedTuple):
    least: float
    horizon: float
    now: float | None
    """The forecast's reliability, where one is given."""


def release_advice(
    data: FaultData,
    fits: Sequence[Fit],
    left: Residual,
    *,
    min_reliability: float | None = None,
    horizon: float = 7,
    max_residual: float | None = None,
    reliability: float | None = None,
) -> Advice:
    """The time until each goal is met. Dates need a trusted residual.

    Args:
        data: The window that the residual and the fits belong to.
        fits: Its fits, best first.
        left: Its residual.
        min_reliability: The goal for the chance of no new fault within `horizon`.
        horizon: In the data's unit of time.
        max_residual: The goal for the faults left.
        reliability: The forecast's over `horizon`. The advice then starts from it, and not from a model's.

    >>> from estimation import fit_all, residual
    >>> data = FaultData(time=range(1, 91), faults=[round(20 * 0.96**day) for day in range(90)])
    >>> 0 < release_advice(data, fit_all(data), residual(data), max_residual=5).until_residual < 60
    True
    """
    _check_goals(min_reliability, horizon, max_residual)
    if reliability is not None and not 0 <= reliability <= 1:
        raise ValueError(f"reliability must be a chance from 0 to 1, not {reliability:g}")
    asked = min_reliability is not None or max_residual is not None
    posterior = Posterior(data) if left.trusted and asked else None
    reach = REACH * data.end
    until_reliability = until_residual = virtual_testing = None
    missing = []
    if min_reliability is not None:
        goal = _Goal(min_reliability, horizon, reliability)
        until_reliability, virtual_testing = _reliability_times(data, fits, posterior, goal, reach)
        if until_reliability is None:
            missing.append("reliability")
    if max_residual is not None:
        until_residual = _until_few_left(posterior, left, max_residual, data.end) if posterior else None
        if until_residual is None:
            missing.append("reports to come")
    return Advice(until_reliability, until_residual, virtual_testing, _explain(missing, left.trusted))


def virtual_testing_time(data: FaultData, model: Fit, min_reliability: float, horizon: float) -> float | None:
    """The fault-free time after which the refitted model meets the goal (Li, Dohi and Okamura 2022)."""

    def met(quiet: float) -> bool:
        refitted = refit_after_quiet(data, model, quiet)
        return refitted.status != "failed" and refitted.reliability(horizon) > min_reliability

    return least_time(met, VIRTUAL_REACH * data.end)


def refit_after_quiet(data: FaultData, model: Fit, quiet: float) -> Fit:
    """The model as it would be fitted if no fault came in the next `quiet` units of time."""
    if quiet == 0:
        return model
    longer = FaultData(
        np.append(data.time, data.end + quiet), np.append(data.faults, 0), np.append(data.failure_at_end, 0)
    )
    return fit(longer, model.model, start=model)


def _check_goals(min_reliability: float | None, horizon: float, max_residual: float | None) -> None:
    if min_reliability is not None and not 0 < min_reliability < 1:
        raise ValueError(f"min_reliability must lie between 0 and 1, not {min_reliability:g}")
    if not 0 < horizon < math.inf:
        raise ValueError(f"horizon must be a number above 0, not {horizon:g}")
    if max_residual is not None and not 0 <= max_residual < math.inf:
        raise ValueError(f"max_residual must be a number from 0 up, not {max_residual:g}")


def _reliability_times(
    data: FaultData, fits: Sequence[Fit], posterior: Posterior | None, goal: _Goal, reach: float
) -> tuple[float | None, float | None]:
    """The time at the present pace, and the time if no fault comes."""
    if goal.now is not None and goal.now >= goal.least:
        return 0.0, 0.0
    quiet = _virtual_testing(data, fits, goal)
    if posterior is None:
        return (0.0 if quiet == 0 else None), quiet
    usual = _until_reliable(posterior, goal, reach)
    # Finding no fault is never the slower way.
    return usual, min((time for time in (quiet, usual) if time is not None), default=None)


def _virtual_testing(data: FaultData, fits: Sequence[Fit], goal: _Goal) -> float | None:
    """The paper's calculation, made to claim no more than the trend and the forecast support."""
    usable = [one for one in fits if one.status != "failed" and not one.covariates]
    model = usable[0] if usable and trend(data).state == "improving" else fit(data, "hpp")
    if model.status == "failed":
        return None
    allowed = -math.log(goal.least)
    if goal.now is not None:
        # Where the forecast expects more faults than the model does, the model's must fall as many times.
        allowed *= min(model.expected(goal.horizon) / -math.log(max(goal.now, 1e-300)), 1.0)
    return virtual_testing_time(data, model, math.exp(-allowed), goal.horizon)


def _until_reliable(posterior: Posterior, goal: _Goal, reach: float) -> float | None:
    def expected_after(wait: float) -> Floats:
        return np.maximum(np.diff(posterior.cumulative(np.array([wait, wait + goal.horizon]))), 0)

    # The curves give the pace of the decline, and the forecast the level from which it starts.
    scale: float | None = 1.0
    if (now := goal.now) is not None:
        expected = expected_after(0)
        scale = least_time(lambda scale: np.exp(-scale * expected).mean() <= max(now, 1e-300), most=100)
    if scale is None:
        return None
    return least_time(lambda wait: np.exp(-scale * expected_after(wait)).mean() >= goal.least, reach)


def _until_few_left(posterior: Posterior, left: Residual, goal: float, length: float) -> float | None:
    """Until the estimate, which is a median, is down to the goal."""
    if not left.estimate or left.estimate <= goal:
        return 0.0
    by_curves = least_time(lambda wait: posterior.left(wait).cdf(math.floor(goal)) >= 0.5, REACH * length)
    # An estimate above the curves' own holds faults that the forecast expects in the near future.
    by_forecast = NEAR_SHARE * length * (1 - goal / left.estimate)
    was_raised = left.estimate > posterior.left().quantile(0.5)
    return max(by_curves, by_forecast) if was_raised and by_curves is not None else by_curves


def _explain(missing: list[str], trusted: bool) -> str | None:
    if not missing:
        return None
    goals = f"the goal{'s' if len(missing) > 1 else ''} for {' and '.join(missing)}"
    if trusted:
        return f"Not within reach: at this pace, {goals} would take over twice the window's length."
    return f"Not within reach: until reports clearly dry up, no date can be given for {goals}."
