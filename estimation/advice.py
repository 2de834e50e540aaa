"""Release advice: how long until a goal is met."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.data import FaultData
from estimation.fitting import Fit, fit
from estimation.residuals import Residual
from estimation.residuals.posterior import Posterior
from estimation.trend import trend

# Advice looks this many window lengths ahead. Further out, the curves say more than the data do.
REACH = 2.0
PRECISION = 0.01


@dataclass(frozen=True)
class Advice:
    """Times from now, in the data's unit: 0 if met now, None if not asked for or not within reach."""

    until_reliability: float | None
    until_residual: float | None
    virtual_testing: float | None
    """How long testing must find no fault at all for the reliability goal to count as met."""
    reason: str | None
    """Why a time that was asked for is missing, in plain sentences."""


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
    """`reliability` is the forecast's over `horizon`. Given that, the advice starts from it, not a model's."""
    _check_goals(min_reliability, horizon, max_residual)
    asked = min_reliability is not None or max_residual is not None
    posterior = Posterior(data) if left.trusted and asked else None
    reach = REACH * data.end
    until_reliability = until_residual = virtual_testing = None
    missing = []
    if min_reliability is not None:
        if reliability is not None and reliability >= min_reliability:
            until_reliability = virtual_testing = 0.0
        else:
            virtual_testing = _virtual_testing(data, fits, min_reliability, horizon, reliability)
            if posterior:
                until_reliability = _until_reliable(posterior, min_reliability, horizon, reliability, reach)
            elif virtual_testing == 0:
                until_reliability = 0.0
        if until_reliability is None:
            missing.append("reliability")
    if max_residual is not None:
        if posterior:
            until_residual = _until_few_left(posterior, max_residual, reach)
        if until_residual is None:
            missing.append("residual")
    return Advice(until_reliability, until_residual, virtual_testing, _explain(missing, left))


def virtual_testing_time(data: FaultData, model: Fit, min_reliability: float, horizon: float) -> float | None:
    """The fault-free time after which the refitted model meets the goal (Li, Dohi and Okamura 2022).

    It is 0 if the model meets it now, and None if 20 times the data's length is not enough.
    """
    _check_goals(min_reliability, horizon, None)
    return _first_time(
        lambda quiet: refit_after_quiet(data, model, quiet).reliability(horizon) >= min_reliability,
        reach=20 * data.end,
    )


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


def _virtual_testing(
    data: FaultData, fits: Sequence[Fit], goal: float, horizon: float, reliability: float | None
) -> float | None:
    """The paper's calculation, made to claim no more than the trend and the forecast support."""
    usable = [one for one in fits if one.status != "failed" and not one.covariates]
    model = usable[0] if usable and trend(data).state == "improving" else fit(data, "hpp")
    if model.status == "failed":
        return None
    # Where the forecast expects more faults than the model does, the model's are scaled up to match.
    caution = 1.0
    if reliability:
        caution = max(-math.log(reliability) / max(model.expected(horizon), 1e-12), 1.0)

    def met(quiet: float) -> bool:
        refitted = refit_after_quiet(data, model, quiet)
        return refitted.status != "failed" and caution * refitted.expected(horizon) <= -math.log(goal)

    return _first_time(met, REACH * data.end)


def _until_reliable(
    posterior: Posterior, goal: float, horizon: float, reliability: float | None, reach: float
) -> float | None:
    def reliability_after(wait: float, scale: float) -> float:
        expected = np.diff(posterior.cumulative(np.array([wait, wait + horizon])))
        return float(np.exp(-scale * np.maximum(expected, 0)).mean())

    # The curves give the pace of the decline, and the forecast the level from which it starts.
    scale: float | None = 1.0
    if reliability:
        scale = _first_time(lambda scale: reliability_after(0, scale) <= reliability, reach=100)
    if scale is None:
        return None
    return _first_time(lambda wait: reliability_after(wait, scale) >= goal, reach)


def _until_few_left(posterior: Posterior, goal: float, reach: float) -> float | None:
    """Until the estimate, which is a median, is down to the goal."""
    return _first_time(
        lambda wait: posterior.chance_of_at_most(goal, posterior.expected_left(wait)) >= 0.5, reach
    )


def _first_time(met: Callable[[float], bool], reach: float) -> float | None:
    """Bisection on a logarithmic scale, which makes short and long times equally precise."""
    if met(0.0):
        return 0.0
    if not met(reach):
        return None
    early, late = reach * 1e-4, reach
    while late > early * (1 + PRECISION):
        middle = math.sqrt(early) * math.sqrt(late)
        early, late = (early, middle) if met(middle) else (middle, late)
    return late


def _explain(missing: list[str], left: Residual) -> str | None:
    if not missing:
        return None
    goals = f"the {' and '.join(missing)} goal{'s' if len(missing) > 1 else ''}"
    if left.trusted:
        return (
            f"At the present pace, reaching {goals} would take more than twice as long as the window so far."
        )
    return f"No date can be given for {goals}. {left.reason}"
