"""The release lines laid over each other by age, with the fan of the one in focus."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from monitor.assessment.results import Estimates, Fan, LineEstimate
from monitor.formatting import counted
from monitor.presentation.sentences import line_sentence
from monitor.web.phrases import shortened
from monitor.web.plots.axes import age_axis, count_axis
from monitor.web.plots.canvas import Plot, Point
from monitor.web.plots.figures import draw_fan

_YEAR = 365
# Beside its coming year, a line that is younger than this is too small to read.
_YOUNG_DAYS = 45
_LEAST_CLOSE_UP_DAYS = 14
# A young line's range can be so wide that it would flatten all the others.
_FAN_HEADROOM = 1.5
_LONGEST_CAPTION = 10


class LinePlots(NamedTuple):
    overview: Plot
    close_up: Plot | None
    kinds: dict[str, str]
    """How each line that is drawn is styled, by its name."""


def line_plots(estimates: Estimates) -> LinePlots | None:
    """None where the line in focus has no estimate. Other lines without one lack their first reports."""
    focus = estimates.line_in_focus
    if focus is None or focus.residual.estimate is None:
        return None
    others = [one for one in estimates.lines if one is not focus and one.residual.estimate is not None]
    kinds = {focus.line: "observed focus"} | {one.line: f"other hue-{at}" for at, one in enumerate(others)}
    caption = f"{shortened(focus.line, _LONGEST_CAPTION)} so far"
    overview = _plot(focus, others, kinds, focus.age + _YEAR, caption)
    if focus.age >= _YOUNG_DAYS:
        return LinePlots(overview, None, kinds)
    close_up = _plot(focus, others, kinds, max(2 * focus.age, _LEAST_CLOSE_UP_DAYS), caption)
    return LinePlots(overview, close_up, kinds)


def _plot(
    focus: LineEstimate, others: Sequence[LineEstimate], kinds: dict[str, str], oldest: float, caption: str
) -> Plot:
    curves = {one.line: _since_release(one, oldest) for one in (*others[::-1], focus)}
    so_far = focus.since_release
    top = max(curve[-1][1] for curve in curves.values())
    fan = _fan_until(oldest - focus.age, focus.fan) if focus.fan and focus.residual.trusted else None
    if fan:
        likely = max(top, so_far + max(fan.q75[-1], fan.mean[-1]))
        top = max(likely, min(so_far + fan.q95[-1], _FAN_HEADROOM * likely))
    plot = Plot(age_axis(oldest), count_axis(0, top), line_sentence(focus))
    if fan:
        draw_fan(plot, fan, (focus.age, so_far), caption, line_sentence(focus))
    else:
        plot.divide("now", focus.age, caption, clear_of=so_far)
    for name, curve in curves.items():
        age, total = curve[-1]
        hint = f"Release {name}: {counted(round(total), 'report')} in {counted(round(age), 'day')}"
        plot.line(kinds[name], curve, hint)
    plot.dot("latest", focus.age, so_far, f"{counted(so_far, 'report')} since its release")
    return plot


def _since_release(line: LineEstimate, oldest: float) -> list[Point]:
    """From 0 on the day of release, as in the comparison."""
    early = line.observed - line.since_release
    return _until(oldest, line.by_age.time, [total - early for total in line.by_age.value])


def _until(last: float, times: Sequence[float], values: Sequence[float]) -> list[Point]:
    points = [(time, value) for time, value in zip(times, values, strict=True) if time < last]
    return points if times[-1] < last else [*points, (last, float(np.interp(last, times, values)))]


def _fan_until(last: float, fan: Fan) -> Fan:
    return Fan(**{name: tuple(value for _, value in _until(last, fan.ahead, values)) for name, values in fan})
