"""The release lines that are shown: what is still to come for each, and how it compares with earlier ones."""

import numpy as np

from estimation.releases import YEAR, LineResidual
from monitor.assessment.analysis import Analysis
from monitor.assessment.charts import fan, rounded
from monitor.assessment.results import LineEstimate, Polyline, RateFactor
from monitor.assessment.summaries import cannot_tell, horizon_forecasts, residual_estimate
from monitor.series.caveats import Bars, barring
from monitor.series.series import LineSeries
from monitor.series.subjects import LATEST

NEWEST_LINES = 5
MOST_LINES = 8
_STILL_REPORTED_DAYS = 91
_CURVE_POINTS = 25


def line_estimates(analysis: Analysis) -> tuple[LineEstimate, ...]:
    """Newest first: the line in focus with those that it is compared with, the newest, and those in use."""
    series, end = analysis.series, analysis.data.end
    newest_first = series.lines[::-1]
    asked = [
        line
        for name in (analysis.options.goals.release, LATEST)
        if name and (line := series.line_named(name))
    ]
    active = [line for line in newest_first if (line.reports > end - _STILL_REPORTED_DAYS).any()]
    is_next = series.facts.next_release and series.facts.next_release.is_asked
    focus = series.line_named(LATEST if is_next else analysis.options.goals.release or LATEST)
    left = residual_of(analysis, focus) if focus else None
    compared = left.rate_factor.lines if isinstance(left, LineResidual) and left.rate_factor else ()
    names = (
        *(one.name for one in asked),
        *compared,
        *(one.name for one in (*newest_first[:NEWEST_LINES], *active)),
    )
    shown = list(dict.fromkeys(names))[:MOST_LINES]
    return tuple(_estimate(analysis, line, line is focus) for line in newest_first if line.name in shown)


def residual_of(analysis: Analysis, line: LineSeries) -> LineResidual | str:
    """The line's residual, or why it has none."""
    if barred := barring(analysis.series.facts.caveats, line.subject, Bars.FIGURES):
        return barred[0].sentence
    if not line.is_seen_whole:
        return "It is older than the tracker, so its first reports are not known."
    if (left := analysis.line_residuals.get(line.name)) is None:
        return "It came out after the data end."
    return left.reason if left.estimate is None else left.within(analysis.forecaster)


def _estimate(analysis: Analysis, line: LineSeries, in_focus: bool) -> LineEstimate:
    age = max(analysis.data.end - line.released, 0.0)
    left = residual_of(analysis, line)
    counted = LineEstimate(
        line=line.name,
        tag=line.tag,
        released=line.released,
        age=age,
        latest=line.is_latest,
        in_focus=in_focus,
        observed=len(line.reports),
        residual=cannot_tell(left) if isinstance(left, str) else residual_estimate(left),
        by_age=_by_age(line, age),
    )
    if isinstance(left, str):
        return counted
    factor = left.rate_factor
    estimated = {
        "outlooks": horizon_forecasts(left.forecast, analysis.horizons),
        "rate_factor": factor and RateFactor.model_validate(factor, from_attributes=True),
        "fan": fan(left.forecast, YEAR) if in_focus else None,
    }
    return counted.model_copy(update=estimated)


def _by_age(line: LineSeries, age: float) -> Polyline:
    """The line's reports so far against its age. The points are closest in its first weeks."""
    ages = age * np.linspace(0, 1, _CURVE_POINTS) ** 2
    totals = np.searchsorted(line.reports, line.released + ages, side="right")
    totals[[0, -1]] = np.searchsorted(line.reports, line.released), len(line.reports)
    return Polyline(name=line.name, time=rounded(ages), value=totals.tolist())
