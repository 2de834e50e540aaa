"""Forecasts of new faults as full distributions, and a backtest that scores them."""

from estimation.forecasting.backtesting import Backtest, backtest
from estimation.forecasting.distribution import Forecast
from estimation.forecasting.forecaster import Forecaster, forecast

__all__ = ["Backtest", "Forecast", "Forecaster", "backtest", "forecast"]
