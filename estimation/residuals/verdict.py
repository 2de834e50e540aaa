"""The estimate of the faults left, its interval, and whether the data support them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from estimation.data import FaultData
from estimation.residuals.posterior import Posterior
from estimation.trend import trend

FEWEST_FAULTS = 20
TAIL = 0.03
MOST_LEFT_PER_FOUND = 20


@dataclass(frozen=True)
class Residual:
    estimate: float | None
    """As likely too high as too low. None where the data point to no finite total."""
    lower: float | None
    upper: float | None
    """The ends of the 90% interval: None with too few faults, and the upper one may be infinite."""
    trusted: bool
    reason: str
    """Why it is trusted or not, as a sentence."""


def residual(data: FaultData, fits: Sequence[object] | None = None) -> Residual:
    if data.total < FEWEST_FAULTS:
        reason = f"An estimate needs {FEWEST_FAULTS} faults, and the window has {data.total}."
        return Residual(None, None, None, False, reason)
    posterior = Posterior(data)
    most = MOST_LEFT_PER_FOUND * data.total
    lower, median, upper = (posterior.quantile_left(level, most) for level in (TAIL, 0.5, 1 - TAIL))
    lower = min(lower, data.total)
    if trend(data).state != "improving":
        return Residual(None, lower, math.inf, False, "Reports are not slowing down, so no end is in sight.")
    estimate = median if math.isfinite(median) else None
    if upper > 1.5 * data.total:
        return Residual(
            estimate, lower, upper, False, "Reports are slowing down, but it is too early to tell."
        )
    return Residual(estimate, lower, upper, True, "Reports have clearly slowed down.")
