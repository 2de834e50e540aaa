"""Software reliability statistics. Pure: no I/O, no clock. The names here are the public Python API."""

from estimation.alarm import drop_signal
from estimation.comparison import compare
from estimation.data import FaultData
from estimation.fitting import fit, fit_all
from estimation.forecasting import forecast, residual
from estimation.latent import latent_faults
from estimation.releases import release_residuals

__all__ = [
    "FaultData",
    "compare",
    "drop_signal",
    "fit",
    "fit_all",
    "forecast",
    "latent_faults",
    "release_residuals",
    "residual",
]
