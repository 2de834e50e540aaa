"""The growth models with the papers' own figures, and the effects of activity that hold up."""

import math
from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np

from estimation.data import FaultData
from estimation.effects import covariate_effects
from estimation.fitting import Fit
from monitor.assessment.analysis import Analysis
from monitor.assessment.results import Coefficient, CovariateEffect, ModelSummary

_MOST_PI_MODELS = 5


def effects_in(analysis: Analysis) -> tuple[CovariateEffect, ...] | None:
    """None where there are too few data to look."""
    window, series = analysis.window_with_covariates, analysis.series
    whole_days = window.head(len(window) - 1) if series.ends_today and len(window) > 1 else window
    found = covariate_effects(whole_days, daily=None if series.facts.start else False)
    return (
        None
        if found is None
        else tuple(CovariateEffect.model_validate(one, from_attributes=True) for one in found)
    )


def ranked(fits: Sequence[Fit]) -> list[Fit]:
    """Those worth showing, lowest AIC first."""
    usable = [one for one in fits if one.status != "failed"]
    with_covariates = [one for one in usable if one.covariates][:_MOST_PI_MODELS]
    return sorted(
        [one for one in usable if not one.covariates] + with_covariates, key=lambda one: one.aic or 0
    )


def summary_of(one: Fit, window: FaultData, horizons: Mapping[str, float]) -> ModelSummary:
    """The figures of a fit that did not fail."""
    reliabilities = {label: one.reliability(length) for label, length in horizons.items()}
    return ModelSummary(
        family=one.family,
        model=one.model,
        covariates=one.covariates,
        cumulative=one.cumulative,
        status=one.status,
        limit=one.limit,
        aic=cast(float, one.aic),
        total=None if one.residual is None else window.total + one.residual,
        residual=one.residual,
        reliability={label: value for label, value in reliabilities.items() if math.isfinite(value)},
        effects=tuple(_coefficient(one, name, window) for name in one.coefficients),
    )


def _coefficient(one: Fit, name: str, window: FaultData) -> Coefficient:
    return Coefficient(
        covariate=name,
        coefficient=one.coefficients[name],
        standard_error=one.standard_errors.get(name),
        typical_change=float(np.nanstd(window.covariates[name])),
    )
