"""Fits the growth models of both families, and reports each with the papers' own figures."""

import logging
import math
from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np

from estimation.data import FaultData, Floats
from estimation.fitting import Fit, fit_all, select_covariates
from monitor.assessment.results import Coefficient, ModelSummary

StoredFits = Sequence[dict[str, Any]]

log = logging.getLogger(__name__)

_MOST_PI_MODELS = 5
# With fewer, some mix of covariates matches the few faults by chance, and its coefficients run off.
_FAULTS_PER_COVARIATE = 10
# Two covariates this closely correlated, as CI runs and CI minutes often are, get huge opposite effects.
_NEAR_COPY = 0.9


def refit(window: FaultData, stored: StoredFits) -> list[Fit]:
    """The plain fits and then those with covariates, each best first, warm-started from the stored ones."""
    earlier = []
    for one in stored:
        try:
            earlier.append(Fit.from_dict(one))
        except ValueError as error:
            log.warning("A stored fit cannot be read, so its model starts cold: %s", error)
    plain = fit_all(window, start=[one for one in earlier if not one.covariates] or None)
    start = plain + [one for one in earlier if one.covariates]
    return plain + select_covariates(window, candidates=_candidates(window), start=start)


def _candidates(window: FaultData) -> list[str]:
    """As many covariates as the faults can support, preferring those that move most with them."""
    surplus = window.counts - window.widths * window.total / window.end
    shapes = {name: _unit_length(values) for name, values in window.covariates.items()}
    kept: list[str] = []
    for name in sorted(shapes, key=lambda name: -abs(shapes[name] @ surplus)):
        is_new = all(abs(shapes[name] @ shapes[other]) < _NEAR_COPY for other in kept)
        if is_new and len(kept) < window.total // _FAULTS_PER_COVARIATE:
            kept.append(name)
    return [name for name in shapes if name in kept]


def _unit_length(values: Floats) -> Floats:
    """Centred, with 0 where missing, so that the product of two is their correlation."""
    centred = np.nan_to_num(values - np.nansum(values) / max(np.isfinite(values).sum(), 1))
    return centred / (np.linalg.norm(centred) or 1)


def ranked(fits: Sequence[Fit]) -> list[Fit]:
    """Those worth showing, lowest AIC first."""
    usable = [one for one in fits if one.status != "failed"]
    with_covariates = [one for one in usable if one.covariates][:_MOST_PI_MODELS]
    return sorted(
        [one for one in usable if not one.covariates] + with_covariates, key=lambda one: one.aic or 0
    )


def describe(one: Fit, window: FaultData, horizons: Mapping[str, float]) -> ModelSummary:
    """For a fit that did not fail."""
    reliabilities = {label: one.reliability(length) for label, length in horizons.items()}
    return ModelSummary(
        family="pi" if one.covariates else "nhpp",
        model=one.model,
        covariates=one.covariates,
        cumulative=one.cumulative,
        status=one.status,
        limit=one.limit,
        aic=cast(float, one.aic),
        total=None if one.residual is None else window.total + one.residual,
        residual=one.residual,
        reliability={label: value for label, value in reliabilities.items() if math.isfinite(value)},
        effects=tuple(_effect(one, name, window) for name in one.coefficients),
    )


def _effect(one: Fit, name: str, window: FaultData) -> Coefficient:
    return Coefficient(
        covariate=name,
        coefficient=one.coefficients[name],
        standard_error=one.standard_errors.get(name),
        typical_change=float(np.nanstd(window.covariates[name])),
    )
