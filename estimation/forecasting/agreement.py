"""The forecast and the residual of the same faults."""

from dataclasses import replace

from estimation.data import FaultData
from estimation.forecasting.forecaster import Forecaster
from estimation.residuals import Residual, residual


def forecast_and_residual(
    data: FaultData, window: FaultData | None = None, distrust: str | None = None
) -> tuple[Forecaster, Residual]:
    """The forecaster of `data`, and the residual of `window`, which `distrust` is a reason not to trust."""
    left = residual(data if window is None else window)
    if left.trusted and distrust:
        left = replace(left, trusted=False, reason=distrust)
    return Forecaster(data), left
