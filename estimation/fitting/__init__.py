"""Maximum likelihood fits of the growth models, with or without covariates."""

from estimation.fitting.api import fit, fit_all
from estimation.fitting.methods import METHODS
from estimation.fitting.refit import refit_plain, refit_with_covariates
from estimation.fitting.result import Fit
from estimation.fitting.selection import select_covariates

__all__ = ["METHODS", "Fit", "fit", "fit_all", "refit_plain", "refit_with_covariates", "select_covariates"]
