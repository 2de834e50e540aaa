"""Reports still to come for each release line, from one model of all of a project's lines."""

from estimation.releases.backtesting import ReleaseBacktest, backtest_releases
from estimation.releases.rate_factor import RateFactor
from estimation.releases.residuals import YEAR, LineResidual, ReleaseResiduals, release_residuals

__all__ = [
    "YEAR",
    "LineResidual",
    "RateFactor",
    "ReleaseBacktest",
    "ReleaseResiduals",
    "backtest_releases",
    "release_residuals",
]
