"""The data behind the pages' plots."""

from collections.abc import Sequence

import numpy as np

from estimation.bins import is_daily
from estimation.data import FaultData, Floats
from estimation.fitting import Fit
from estimation.forecasting import Forecaster
from monitor.assessment.analysis import Analysis
from monitor.assessment.results import Charts, Fan, Polyline
from monitor.assessment.summaries import Over
from monitor.series.series import TargetSeries

_OBSERVED_POINTS = 100
_FITTED_POINTS = 50
_MOST_BINS = 104
_BINS_OF_EXACT_TIMES = 30
_MOST_RELEASES = 40
_FAULTS_DUE = 8
_FAN_SHARES = np.array([1, 2, 3, 5, 7, 10, 14, 21, 28]) / 28


def charts(analysis: Analysis) -> Charts:
    series, window, forecaster = analysis.series, analysis.window, analysis.forecaster
    start, ahead = analysis.window_opens, max(analysis.horizons.values())
    edges, counts, are_weeks = _bins(series)
    shown = [
        release for release in series.releases if release.is_main and release.time >= min(start, edges[0])
    ]
    if len(shown) > _MOST_RELEASES:
        shown = [release for release in shown if release.starts_line][-_MOST_RELEASES:]
    return Charts(
        observed=_observed(window, start),
        fan=fan(forecaster.over, ahead),
        reliability=_reliability(forecaster, ahead),
        bin_edges=rounded(edges),
        bin_counts=tuple(counts),
        bins_are_weeks=are_weeks,
        releases=tuple(shown),
    )


def fitted_curves(analysis: Analysis, fits: Sequence[Fit]) -> tuple[Polyline, ...]:
    """The best of the ranked `fits` without covariates, and the best with."""
    window = analysis.window
    start, length = analysis.window_opens, window.end + max(analysis.horizons.values())
    best = {bool(one.covariates): one for one in reversed(fits)}
    return tuple(_fitted(one, start, length) for _, one in sorted(best.items()))


def _observed(window: FaultData, start: float) -> Polyline:
    """Points spread over the window, and every one of the latest, which the forecast continues."""
    size = len(window)
    spread = np.linspace(0, size, _OBSERVED_POINTS).astype(int)
    kept = np.union1d(spread, np.arange(max(size - _OBSERVED_POINTS, 0), size))
    times, totals = np.append(0, window.time), np.append(0, window.counts.cumsum())
    return Polyline(name="observed", time=rounded(start + times[kept]), value=rounded(totals[kept]))


def _fitted(one: Fit, start: float, length: float) -> Polyline:
    times = np.linspace(0, length, _FITTED_POINTS)
    values = one.mean_value(times)
    finite = np.isfinite(values)
    name = f"{one.model} with {', '.join(one.covariates)}" if one.covariates else one.model
    return Polyline(name=name, time=rounded(start + times[finite]), value=rounded(values[finite]))


def fan(over: Over, longest: float) -> Fan:
    ahead = longest * _FAN_SHARES
    forecasts = [over(float(length)) for length in ahead]
    q05, q25, q75, q95 = (
        (0, *(one.quantile(level) for one in forecasts)) for level in (0.05, 0.25, 0.75, 0.95)
    )
    return Fan(
        ahead=(0, *rounded(ahead)),
        mean=(0, *(one.mean for one in forecasts)),
        q05=q05,
        q25=q25,
        q75=q75,
        q95=q95,
    )


def _reliability(forecaster: Forecaster, longest: float) -> Polyline:
    """A busy project's chance is gone within hours, so the curve stops where a few faults are due."""
    ahead = min(longest, _FAULTS_DUE / forecaster.rate if forecaster.rate else longest) * _FAN_SHARES
    chances = [forecaster.over(float(length)).reliability for length in ahead]
    return Polyline(name="reliability", time=(0, *rounded(ahead)), value=(1, *chances))


def _bins(series: TargetSeries) -> tuple[Floats, list[int], bool]:
    data = series.data
    ends, totals = np.append(0, data.time), np.append(0, data.counts.cumsum())
    if data.failure_at_end.any():
        edges = np.linspace(0, data.end, _BINS_OF_EXACT_TIMES + 1)
        return edges, np.histogram(data.time, edges, weights=data.counts)[0].tolist(), False
    are_weeks = series.facts.unit == "day" and len(data) >= 28 and is_daily(data)
    step = 7 if are_weeks else -(-len(data) // _MOST_BINS)
    kept = np.arange(len(data), -1, -step)[_MOST_BINS::-1]
    return ends[kept], np.diff(totals[kept]).tolist(), are_weeks


def rounded(values: Floats) -> tuple[float, ...]:
    return tuple(float(f"{value:.8g}") for value in values.tolist())
