"""Forecasts of new faults as full distributions, and a backtest that scores them."""

from estimation.forecasting.agreement import forecast, forecast_and_residual, residual
from estimation.forecasting.backtesting import Backtest, backtest
from estimation.forecasting.forecaster import Forecast, Forecaster, Part
from estimation.forecasting.slices import SliceForecaster, forecast_slices

__all__ = [
    "Backtest",
    "Forecast",
    "Forecaster",
    "Part",
    "SliceForecaster",
    "backtest",
    "forecast",
    "forecast_and_residual",
    "forecast_slices",
    "residual",
]
