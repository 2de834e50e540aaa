"""The plots of a repository's page."""

from collections.abc import Sequence
from itertools import pairwise
from types import SimpleNamespace

import numpy as np

from monitor.assessment.results import Estimates, Fan, ModelSummary, Polyline
from monitor.formatting import chance, counted, expected, percent, span, when
from monitor.series.observations import Observations
from monitor.settings.targets import Goals
from monitor.settings.values import in_days
from monitor.web.phrases import model_title, shortened
from monitor.web.plots.axes import ahead_axis, chance_axis, count_axis, time_axis
from monitor.web.plots.canvas import Plot, Point

# The close-up shows this much of the past for each length of the forecast.
_PAST_PER_AHEAD = 1.25
_FITTED_HEADROOM = 1.25
# In faults. Without it, one more fault would fill a quiet project's plot.
_LEAST_HEADROOM = 4
_BAR_GAP = 0.1
_LONGEST_HEADING = 14
_SMOOTH_POINTS = 80


def history(estimates: Estimates, facts: Observations, now: str) -> Plot:
    """The window's cumulative faults, the best fitted curves and the forecast."""
    charts, window = estimates.charts, estimates.window
    top = window.faults + max(charts.fan.q95[-1], charts.fan.mean[-1])
    fitted_top = max((value for curve in estimates.fitted for value in curve.value), default=0)
    plot = Plot(
        time_axis(window.start, estimates.end + charts.fan.ahead[-1], facts),
        count_axis(0, max(top, min(fitted_top, _FITTED_HEADROOM * top))),
        f"The total grew to {counted(window.faults, 'bug')} over {window.description}.",
    )
    _draw_future(plot, estimates, facts, now)
    _mark_releases(plot, estimates, facts)
    for model, curve in fitted_curves(estimates):
        plot.line(
            "fit-covariates" if model.covariates else "fit-plain", _points(curve), model_title(model.model)
        )
    _draw_observed(plot, estimates, _points(charts.observed))
    return plot


def close_up(estimates: Estimates, facts: Observations, now: str) -> Plot | None:
    """The end of `history`, magnified. None where the forecast is already large enough there."""
    fan, observed = estimates.charts.fan, estimates.charts.observed
    ahead = fan.ahead[-1]
    if estimates.window.length <= 2 * _PAST_PER_AHEAD * ahead:
        return None
    start = estimates.end - _PAST_PER_AHEAD * ahead
    first = float(np.interp(start, observed.time, observed.value))
    top = estimates.window.faults + max(fan.q95[-1], fan.mean[-1], _LEAST_HEADROOM)
    plot = Plot(
        time_axis(start, estimates.end + ahead, facts),
        count_axis(max(first - 1, 0), top),
        _forecast_in_words(estimates, facts),
    )
    _draw_future(plot, estimates, facts, now)
    _mark_releases(plot, estimates, facts)
    _draw_observed(plot, estimates, [(start, first), *(p for p in _points(observed) if p[0] > start)])
    return plot


def fitted_curves(estimates: Estimates) -> list[tuple[ModelSummary, Polyline]]:
    """The best model without covariates and the best with, of whatever family, each with its curve."""
    by_kind = {bool(model.covariates): model for model in reversed(estimates.models)}
    best = [by_kind[kind] for kind in sorted(by_kind)]
    return [pair for pair in zip(best, estimates.fitted, strict=True) if pair[1].time]


def arrivals(estimates: Estimates, facts: Observations) -> Plot:
    """Faults in each week or interval, with the alarms."""
    edges, counts = estimates.charts.bin_edges, estimates.charts.bin_counts
    plot = Plot(
        time_axis(edges[0], edges[-1], facts),
        count_axis(0, max(counts)),
        f"{counted(len(counts), 'bar')}, from {min(counts):,} to {counted(max(counts), 'bug')} each. "
        f"The latest has {counts[-1]:,}.",
    )
    spells = [(alarm.since, edges[-1] if alarm.until is None else alarm.until) for alarm in estimates.alarms]
    for since, until in spells:
        if until > edges[0]:
            plot.box("alarm-spell", since, until, hint=f"Alarm: a rise that began {when(since, facts)}")
    _mark_releases(plot, estimates, facts)
    least_width = (edges[-1] - edges[0]) / 500
    for (left, right), faults in zip(pairwise(edges), counts, strict=True):
        if faults:
            middle, half = (left + right) / 2, max((right - left) * (0.5 - _BAR_GAP), least_width)
            in_alarm = any(since <= middle <= until for since, until in spells)
            hint = f"{counted(faults, 'bug')} in the {span(right - left, facts)} from {when(left, facts)}"
            plot.box("bar alarmed" if in_alarm else "bar", middle - half, middle + half, faults, hint)
    return plot


def reliability(estimates: Estimates, facts: Observations, goals: Goals) -> Plot:
    """The chance of no new fault against the horizon."""
    curve = estimates.charts.reliability
    longest = curve.time[-1]
    plot = Plot(
        ahead_axis(longest, facts),
        chance_axis(),
        f"The chance of no new bug falls to {chance(curve.value[-1])} over {span(longest, facts)}.",
    )
    # The chance falls about exponentially, so its logarithm is what runs straight between points.
    times = np.linspace(0, longest, _SMOOTH_POINTS)
    chances = np.exp(np.interp(times, curve.time, np.log(np.maximum(curve.value, 1e-300))))
    points = list(zip(times.tolist(), chances.tolist(), strict=True))
    plot.area("fan-outer", points, [(0, 0), (longest, 0)])
    plot.line("chance", points)
    for outlook in estimates.outlooks:
        if outlook.length <= longest * (1 + 1e-6):
            hint = f"{chance(outlook.reliability)} over {span(outlook.length, facts)}"
            plot.dot("outlook", outlook.length, outlook.reliability, hint)
    horizon = in_days(goals.horizon)
    # A goal for a slice or a release is not this curve's.
    if goals.min_reliability and not (goals.slice or goals.release) and plot.x.holds(horizon):
        hint = f"Goal: {percent(goals.min_reliability)} over {span(horizon, facts)}"
        plot.dot("goal", horizon, goals.min_reliability, hint)
    return plot


def draw_fan(plot: Plot, fan: Fan, start: Point, now: str, hint: str) -> None:
    """A forecast that carries on from the total so far, behind a divider that bears `now`."""
    end, so_far = start

    def totals(new_faults: Sequence[float]) -> list[Point]:
        return [(end + t, so_far + n) for t, n in zip(fan.ahead, new_faults, strict=True)]

    plot.box("future", end, plot.x.high)
    plot.divide("now", end, now, clear_of=so_far)
    plot.area("fan-outer", totals(fan.q95), totals(fan.q05), hint)
    plot.area("fan-inner", totals(fan.q75), totals(fan.q25), hint)
    plot.line("fan-mean", totals(fan.mean), hint)


def _points(curve: Polyline) -> list[Point]:
    return list(zip(curve.time, curve.value, strict=True))


def _draw_future(plot: Plot, estimates: Estimates, facts: Observations, now: str) -> None:
    start = estimates.end, estimates.window.faults
    draw_fan(plot, estimates.charts.fan, start, now, _forecast_in_words(estimates, facts))


def _draw_observed(plot: Plot, estimates: Estimates, points: Sequence[Point]) -> None:
    faults = estimates.window.faults
    plot.line("observed", points)
    plot.dot("latest", estimates.end, faults, f"{counted(faults, 'bug')} so far")


def _mark_releases(plot: Plot, estimates: Estimates, facts: Observations) -> None:
    """Names go first to those near an alarm, then to those that start a release line, latest first."""
    suspects = {alarm.after_release for alarm in estimates.alarms}
    releases = [release for release in estimates.charts.releases if plot.x.holds(release.time)]
    for release in sorted(
        releases, key=lambda one: (one.name in suspects, one.starts_line, one.time), reverse=True
    ):
        hint = f"Release {release.name}, {when(release.time, facts)}"
        plot.mark("release", release.time, shortened(release.name, _LONGEST_HEADING), hint)


def _forecast_in_words(estimates: Estimates, facts: Observations) -> str:
    fan = estimates.charts.fan
    last = SimpleNamespace(mean=fan.mean[-1], lower=fan.q05[-1], upper=fan.q95[-1])
    return f"Forecast for the next {span(fan.ahead[-1], facts)}: {expected(last)}."
