"""The two halves of the daemon's refit: the models alone, and with the covariates that the data support."""

from collections.abc import Iterable

import numpy as np

from estimation.data import FaultData, Floats
from estimation.fitting.api import fit_all
from estimation.fitting.result import Fit
from estimation.fitting.selection import select_covariates

# The usual rule for regression (ten events for each variable). With fewer, some mix of covariates matches
# the few faults by chance, and its coefficients run off.
FAULTS_PER_COVARIATE = 10
# Chosen by judgement. Covariates this closely correlated, as CI runs and CI minutes often are, get huge
# opposite effects.
NEAR_COPY = 0.9


def refit_plain(
    window: FaultData, models: str | Iterable[str] = "basic", method: str = "auto", start: Iterable[Fit] = ()
) -> list[Fit]:
    """A fit of each model with no covariates, best first. The arguments are those of `fit_all`."""
    return fit_all(window, models, start, method=method)


def refit_with_covariates(
    window: FaultData, models: str | Iterable[str] = "basic", method: str = "auto", start: Iterable[Fit] = ()
) -> list[Fit]:
    """The fits that `select_covariates` finds among the `supported_covariates`, best first."""
    return select_covariates(
        window, models, candidates=supported_covariates(window), start=start, method=method
    )


def supported_covariates(window: FaultData) -> list[str]:
    """As many covariates as the faults can support, preferring those that move most with them."""
    surplus = window.counts - window.widths * window.total / window.end
    shapes = {name: _unit_length(values) for name, values in window.covariates.items()}
    most = window.total // FAULTS_PER_COVARIATE
    kept: list[str] = []
    for name in sorted(shapes, key=lambda name: -abs(shapes[name] @ surplus)):
        if len(kept) < most and all(abs(shapes[name] @ shapes[other]) < NEAR_COPY for other in kept):
            kept.append(name)
    return [name for name in shapes if name in kept]


def _unit_length(values: Floats) -> Floats:
    """Centred, with 0 where missing, so that the product of two is their correlation."""
    known = ~np.isnan(values)
    centred = np.where(known, values - values[known].sum() / max(known.sum(), 1), 0.0)
    return centred / (np.linalg.norm(centred) or 1)
