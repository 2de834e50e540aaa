"""The forecast and the residual of the same faults, made to agree.

No more faults can come than are left. Where the two conflict over a long horizon, the residual is mostly
right in a test campaign and mostly wrong in living code (`benchmarks.residuals`). So a
plain conflict withdraws the trust, the near future belongs to the forecast, and only the rest is capped.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from estimation.data import FaultData
from estimation.forecasting.forecaster import Forecast, Forecaster, Part
from estimation.mixture import CountDistribution, Raised
from estimation.residuals import Residual, curve_residual

# Shares of the window's length, chosen with that benchmark. Within the first, the forecast stands as it is,
# and the residual grows to hold it. Within the second, the point below may not pass the residual's upper end,
# nor its lower end the estimate.
NEAR_SHARE = 1 / 16
CHECKED_SHARE = 1 / 4
# The far tail allows for new code, so the 95% point would contradict one finished campaign in seven.
CHECKED_LEVEL = 0.9
# A forecast never rules out a few stray reports, even after years of silence. So many are no conflict.
STRAY_FAULTS = 5
# By judgement: the share of the window's faults that the forecast may have set aside as floods.
MOST_IN_FLOODS = 0.25
_UPPER = 0.95
# The largest mean that rounds to no fault. A mean of 0 would claim certainty.
_NEXT_TO_NONE = 0.49


def forecast(data: FaultData, horizon: float = 28) -> Forecast:
    """The distribution of the new faults within a horizon. It never passes a trusted `residual(data)`.

    Args:
        data: The faults so far.
        horizon: How far past the end of the data to look, in the data's unit of time.

    >>> ahead = forecast(FaultData(time=range(1, 366), faults=[2] * 365), horizon=7)
    >>> round(ahead.mean), ahead.quantile(0.95), ahead.reliability < 0.01
    (14, 21, True)
    """
    return forecast_and_residual(data)[0].over(horizon)


def residual(data: FaultData) -> Residual:
    """The faults still to be reported if the code and its use go on as they did in these data.

    Args:
        data: The faults of one test campaign or release. An estimate needs reports that have clearly slowed.

    >>> faults = [round(20 * 0.96**day) for day in range(90)]
    >>> left = residual(FaultData(time=range(1, 91), faults=faults))
    >>> left.trusted, left.lower < left.estimate < left.upper < 100
    (True, True)
    """
    left, counts = curve_residual(data)
    return left if counts is None else _reconcile(Forecaster(data), left, counts, data)[1]


def forecast_and_residual(
    data: FaultData, window: FaultData | None = None, may_cap: bool = True, parts: Iterable[Part] = ()
) -> tuple[Forecaster, Residual]:
    """A forecaster and a residual that agree at every horizon.

    Where the residual is trusted, no forecast's upper end passes its upper end, and no mean its estimate
    (or half a fault, where that is 0).

    Args:
        data: The whole history, which the forecast learns from.
        window: Its last part, which the residual belongs to. By default it is all of it.
        may_cap: False where there is an outside reason not to trust the residual: the forecast then stands.
        parts: As for `Forecaster`.

    >>> data = FaultData(time=range(1, 91), faults=[round(20 * 0.96**day) for day in range(90)])
    >>> forecaster, left = forecast_and_residual(data)
    >>> forecaster.over(365).mean <= left.estimate
    True
    """
    window = data if window is None else window
    if len(window) > len(data):
        raise ValueError(
            f"window must be the last part of data, but has {len(window)} of {len(data)} intervals"
        )
    forecaster = Forecaster(data, parts)
    left, counts = curve_residual(window)
    if counts is None:
        return forecaster, left
    capped, left = _reconcile(forecaster, left, counts, window)
    return capped if may_cap else forecaster, left


def _reconcile(
    forecaster: Forecaster, left: Residual, counts: CountDistribution, window: FaultData
) -> tuple[Forecaster, Residual]:
    if reason := _why_in_conflict(forecaster, counts, window):
        return forecaster, replace(left, upper=math.inf, trusted=False, reason=reason)
    widened = _Left(counts, forecaster.over(NEAR_SHARE * window.end).counts)
    left = replace(left, estimate=float(widened.estimate), upper=float(widened.quantile(_UPPER)))
    return forecaster.capped(widened), left


def _why_in_conflict(forecaster: Forecaster, left: CountDistribution, window: FaultData) -> str | None:
    counted = forecaster.timeline.counted_shares[-len(window) :] @ window.counts
    if counted < (1 - MOST_IN_FLOODS) * window.total:
        return (
            "Many of the reports came in one flood, as when old issues are imported. "
            "The calm after it does not show that faults are running out."
        )
    soon = forecaster.over(CHECKED_SHARE * window.end)
    start, span = "Reports have slowed, but the growth curves leave", "in a quarter of the window's length"
    if (most := soon.quantile(CHECKED_LEVEL)) > (upper := left.quantile(_UPPER)) + STRAY_FAULTS:
        return f"{start} at most {upper:,} more, and at the recent pace {most:,} may come {span}."
    if (least := soon.quantile(1 - _UPPER)) > (estimate := left.quantile(0.5)):
        return f"{start} about {estimate:,} more, and at the recent pace at least {least:,} will come {span}."
    return None


class _Left(Raised):
    """The faults left by the curves, but at no quantile fewer than are forecast for the near future."""

    @cached_property
    def estimate(self) -> int:
        near = math.ceil(self.floor.mean) if self.floor.mean > _NEXT_TO_NONE else 0
        return min(max(self.quantile(0.5), near), self.quantile(_UPPER))

    @property
    def mean(self) -> float:
        """The estimate stands in for the mean, which a few curves with long tails would rule."""
        return max(self.estimate, _NEXT_TO_NONE)
