"""The release lines that are shown: what is still to come for each, and how it compares with earlier ones."""

import numpy as np

from estimation.releases import YEAR, LineResidual
from monitor.assessment.analysis import Analysis
from monitor.assessment.charts import fan, rounded
from monitor.assessment.results import LineEstimate, Polyline, RateFactor
from monitor.assessment.summaries import cannot_tell, horizon_forecasts, residual_estimate
from monitor.series.series import LineSeries, TargetSeries

LATEST = "latest"
NEWEST_LINES = 5
MOST_LINES = 8
_STILL_REPORTED_DAYS = 91
_CURVE_POINTS = 25


def line_named(series: TargetSeries, name: str) -> LineSeries | None:
    """The line that a user means by `latest`, `5.2`, `v5.2`, `5.2.x`, or a version or tag in it."""
    wanted = name.strip().casefold()
    if wanted == LATEST:
        return next((line for line in series.lines if line.is_latest), None)
    version = wanted.removeprefix("v")
    return next(
        (
            line
            for line in reversed(series.lines)
            if wanted == line.tag.casefold() or version == line.name or version.startswith(f"{line.name}.")
        ),
        None,
    )


def line_estimates(analysis: Analysis) -> tuple[LineEstimate, ...]:
    """Newest first: the newest lines, older ones that still get reports, and the one that the goals name."""
    series, end = analysis.series, analysis.data.end
    newest_first = series.lines[::-1]
    asked = [
        line
        for name in (analysis.options.goals.release, LATEST)
        if name and (line := line_named(series, name))
    ]
    active = [line for line in newest_first if (line.reports > end - _STILL_REPORTED_DAYS).any()]
    shown = list(dict.fromkeys(line.name for line in (*asked, *newest_first[:NEWEST_LINES], *active)))[
        :MOST_LINES
    ]
    focus = line_named(series, analysis.options.goals.release or LATEST)
    return tuple(_estimate(analysis, line, line is focus) for line in newest_first if line.name in shown)


def residual_of(analysis: Analysis, line: LineSeries) -> LineResidual | str:
    """The line's residual, or why it has none."""
    versioning = analysis.series.facts.versioning
    if versioning and versioning.obstacle:
        return versioning.obstacle
    if not line.is_seen_whole:
        return "It is older than the tracker, so its first reports are not known."
    left = analysis.line_residuals.get(line.name)
    if left is None:
        return "It came out after the data end."
    return left.reason if left.estimate is None else left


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
    totals[-1] = len(line.reports)
    return Polyline(name=line.name, time=rounded(ages), value=totals.tolist())
