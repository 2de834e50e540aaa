"""From a target's series to everything that relmon says about it. The daemon and the commands share this."""

import time
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from estimation.trend import present_trend
from monitor.assessment.alarms import current_drop, recent_alarms
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.charts import charts, fitted_curves
from monitor.assessment.goals import check_goals
from monitor.assessment.growth import effects_in, ranked, summary_of
from monitor.assessment.lines import line_estimates
from monitor.assessment.results import Assessment, Estimates, FittedWindow
from monitor.assessment.slices import slice_estimates
from monitor.assessment.summaries import horizon_forecasts, residual_estimate
from monitor.assessment.withholding import withheld
from monitor.series.series import Part, TargetSeries


def assess(analysis: Analysis, previous: Assessment | None = None) -> tuple[Assessment, WarmStart]:
    """The assessment, and the next refit's warm start. No faults is no evidence, and gets no estimates.

    Of a `previous` assessment under the same settings, whatever rests on unchanged series is kept.
    """
    series = analysis.series
    if series.data.total == 0:
        return Assessment(facts=series.facts, estimates=None, digests=series.digests), WarmStart()
    estimates, start = previous.estimates if previous else None, analysis.start
    changed = changed_parts(series, previous) if estimates else set(series.digests)
    if changed or estimates is None:
        estimates, start = _estimates(analysis, estimates, changed)
    # Closing an issue changes no estimate, and so no digest.
    recounted = (
        one.model_copy(update={"open": now.open})
        for one, now in zip(estimates.slices, series.slices, strict=True)
    )
    estimates = estimates.model_copy(update={"slices": tuple(recounted)})
    is_on = estimates.alarm or any(one.alarm for one in estimates.slices)
    drop = current_drop(analysis) if is_on else None
    assessment = Assessment(facts=series.facts, estimates=estimates, drop=drop, digests=series.digests)
    return withheld(assessment), start


def changed_parts(series: TargetSeries, previous: Assessment | None) -> set[Part]:
    """The series that differ from those which the previous assessment was made from."""
    known: Mapping[Part, str] = previous.digests if previous else {}
    return {part for part, digest in series.digests.items() if known.get(part) != digest}


def after_failed_fit(analysis: Analysis, error: str) -> Assessment:
    """What can be said with no fit. The alarm needs none, and must not fall silent."""
    return Assessment(
        facts=analysis.series.facts, estimates=None, fit_error=error, drop=current_drop(analysis)
    )


def _estimates(
    analysis: Analysis, previous: Estimates | None, changed: set[Part]
) -> tuple[Estimates, WarmStart]:
    began = time.thread_time()
    fields: dict[str, Any] = dict(previous or {})
    fits, lines = analysis.start.fits, analysis.start.lines
    steps: Counter[str] = Counter(em=0, ecm=0, newton=0)
    if "faults" in changed:
        fields |= _of_faults(analysis)
    if changed & {"faults", "covariates"}:
        fields |= _of_models(analysis)
        fields["charts"] = fields["charts"].model_copy(
            update={"fitted": fitted_curves(analysis, ranked(analysis.fits))}
        )
        fits = tuple(one.to_dict() for one in analysis.fits)
        for one in analysis.fits:
            steps.update(one.steps)
        fields["steps"] = dict(steps)
    # Today has no part in the effects, but its faults can move the window.
    if not previous or "whole_days" in changed or fields["window"].start != previous.window.start:
        fields["effects"] = effects_in(analysis)
    if "lines" in changed:
        fields["lines"] = line_estimates(analysis)
        if any(line.residual.estimate is not None for line in fields["lines"]):
            lines = analysis.line_residuals.state
    if changed & {"faults", "slices"}:
        fields["slices"] = slice_estimates(analysis)
    if changed - {"covariates", "whole_days"}:
        fields["goals"], fields["advice"] = check_goals(analysis)
    fields |= {"fitted_at": datetime.now(UTC), "fit_seconds": time.thread_time() - began}
    return Estimates(**fields), WarmStart(fits=fits, lines=lines)


def _of_faults(analysis: Analysis) -> dict[str, Any]:
    data, window = analysis.data, analysis.window
    forecaster, left = analysis.forecast_and_residual
    return {
        "end": data.end,
        "intensity": forecaster.rate,
        "outlooks": horizon_forecasts(forecaster.over, analysis.horizons),
        "weights": dict(forecaster.over(max(analysis.horizons.values())).weights),
        "window": FittedWindow(
            start=analysis.window_opens,
            length=window.end,
            faults=window.total,
            description=analysis.window_start[1],
        ),
        "residual": residual_estimate(left),
        "trend": present_trend(window),
        "alarms": recent_alarms(analysis),
        "charts": charts(analysis),
    }


def _of_models(analysis: Analysis) -> dict[str, Any]:
    fits = analysis.fits
    return {
        "models": tuple(summary_of(one, analysis.window, analysis.horizons) for one in ranked(fits)),
        "failed_models": tuple(one.model for one in fits if one.status == "failed"),
        "iterations": sum(one.iterations for one in fits),
    }
