"""From a series to everything that relmon says about it. The daemon and the commands share this."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from estimation.data import FaultData
from estimation.forecasting import Forecaster
from estimation.residuals import residual
from estimation.trend import trend
from monitor.assessment import growth
from monitor.assessment.alarms import recent_alarms
from monitor.assessment.charts import charts
from monitor.assessment.goals import advise, check_goals
from monitor.assessment.growth import StoredFits
from monitor.assessment.results import Assessment, Estimates, FittedWindow, HorizonForecast, ResidualEstimate
from monitor.assessment.window import choose_window, obstacle_to
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions
from monitor.settings.values import in_days

_USUAL_DAYS = 28
_ALARM_REASON = "Faults are arriving faster than before, which the growth curves do not allow for."


def assess(
    series: TargetSeries, options: TargetOptions, horizons: Mapping[str, float], stored: StoredFits = ()
) -> tuple[Assessment, StoredFits]:
    """Also gives the fits for the next warm start. No faults is no evidence, and gets no estimates."""
    if series.data.total == 0:
        return Assessment(facts=series.facts, estimates=None), ()
    began = time.thread_time()
    data = _with_today_completed(series)
    first, description = choose_window(series, options.window)
    window = data.since(first)
    fits = growth.refit(window, stored)
    ranked = growth.ranked(fits)
    forecaster = Forecaster(data)
    alarms = recent_alarms(series, options.alarm.sensitivity)
    left = residual(window)
    if left.trusted and alarms and alarms[-1].until is None:
        left = replace(left, trusted=False, reason=_ALARM_REASON)
    if obstacle := obstacle_to(options.window, series):
        left = replace(left, trusted=False, reason=f"The window cannot be applied, as {obstacle}.")
    goals, unit = options.goals, series.facts.unit
    reliability = forecaster.over(in_days(goals.horizon)).reliability
    estimates = Estimates(
        end=data.end,
        intensity=forecaster.rate,
        outlooks=tuple(_outlook(forecaster, label, length) for label, length in horizons.items()),
        weights=dict(forecaster.over(max(horizons.values())).weights),
        window=FittedWindow(
            start=data.end - window.end, length=window.end, faults=window.total, description=description
        ),
        residual=ResidualEstimate(
            estimate=_finite(left.estimate),
            lower=_finite(left.lower),
            upper=_finite(left.upper),
            trusted=left.trusted,
            reason=left.reason,
        ),
        trend=trend(window).state,
        alarms=alarms,
        goals=check_goals(goals, reliability, left, unit),
        advice=advise(goals, reliability, left, window, ranked, unit),
        models=tuple(growth.describe(one, window, horizons) for one in ranked),
        failed_models=tuple(one.model for one in fits if one.status == "failed"),
        charts=charts(series, window, ranked, forecaster, max(horizons.values())),
        iterations=sum(one.iterations for one in fits),
        fitted_at=datetime.now(UTC),
        fit_seconds=time.thread_time() - began,
    )
    return Assessment(facts=series.facts, estimates=estimates), [one.to_dict() for one in fits]


def _with_today_completed(series: TargetSeries) -> FaultData:
    """A covariate stands for its whole day's activity, so the rest of today is taken to be as usual."""
    data = series.data
    if not series.ends_today:
        return data
    covariates = {}
    for name, values in data.covariates.items():
        recent = values[-_USUAL_DAYS - 1 : -1]
        usual = np.nanmean(recent) if np.isfinite(recent).any() else 0.0
        covariates[name] = np.append(values[:-1], values[-1] + (1 - data.widths[-1]) * usual)
    return FaultData(data.time, data.faults, data.failure_at_end, covariates)


def _outlook(forecaster: Forecaster, label: str, length: float) -> HorizonForecast:
    ahead = forecaster.over(length)
    return HorizonForecast(
        horizon=label,
        length=length,
        mean=ahead.mean,
        lower=ahead.quantile(0.05),
        upper=ahead.quantile(0.95),
        reliability=ahead.reliability,
    )


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
