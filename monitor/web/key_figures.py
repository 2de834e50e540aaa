"""The key figures of a target's page. None of them is at odds with its verdict."""

from typing import NamedTuple

from monitor.assessment.results import CurrentDrop, Estimates, LineEstimate, SliceEstimate
from monitor.formatting import amount, chance, counted, residual_range, span, when
from monitor.presentation.sentences import slice_title
from monitor.presentation.status import faults_left, headline_forecast
from monitor.series.observations import Observations
from monitor.settings.targets import Goals
from monitor.web.phrases import between, times

_CANNOT_TELL = "cannot tell"


class Figure(NamedTuple):
    name: str
    value: str
    remark: str
    anchor: str = ""
    """The section that the remark links to."""


def key_figures(
    estimates: Estimates, facts: Observations, goals: Goals, drop: CurrentDrop | None
) -> list[Figure]:
    """None while the counts are in doubt: hidden faults make every one of them look better."""
    if facts.doubts:
        return []
    outlook = headline_forecast(estimates)
    ahead = span(outlook.length, facts)
    in_focus = estimates.slice_named(goals.slice) if goals.slice else None
    slices = {one.name: one for one in (estimates.severe, in_focus) if one}
    return [
        Figure(
            f"New faults in {ahead}", amount(outlook.mean), f"likely {between(outlook.lower, outlook.upper)}"
        ),
        Figure("Chance of no new fault", chance(outlook.reliability), f"in the next {ahead}"),
        *(_of_slice(one, ahead) for one in slices.values()),
        *_left(estimates, goals),
        *_direction(estimates, facts, drop),
    ]


def _of_slice(one: SliceEstimate, ahead: str) -> Figure:
    name = "Chance of no severe fault" if one.kind == "severity" else f"Chance of none in {one.name}"
    if one.obstacle:
        return Figure(name, _CANNOT_TELL, "Why not", "components")
    remark = f"in {ahead}; less if the rise lasts" if one.alarm else f"in the next {ahead}"
    return Figure(name, chance(headline_forecast(one).reliability), remark)


def _left(estimates: Estimates, goals: Goals) -> list[Figure]:
    """The window's residual or a line's, and both where a goal is about a line."""
    left, line = faults_left(estimates)
    if line:
        return [_of_line(line)]
    asked = [_of_line(focus)] if goals.release and (focus := estimates.line_in_focus) else []
    name = "Faults left to find"
    if left.trusted and left.estimate is not None:
        return [Figure(name, amount(left.estimate), f"likely {residual_range(left)}"), *asked]
    return asked or [Figure(name, _CANNOT_TELL, "Why not", "left")]


def _of_line(line: LineEstimate) -> Figure:
    name, left = f"Reports to come on {line.line}", line.residual
    if left.trusted and left.estimate is not None:
        return Figure(name, amount(left.estimate), f"likely {residual_range(left)} in a year")
    return Figure(name, _CANNOT_TELL, "Why not", "left")


def _direction(estimates: Estimates, facts: Observations, drop: CurrentDrop | None) -> list[Figure]:
    """The window's trend, unless something more recent says otherwise."""
    if drop:
        name = "Rate of faults" if drop.of_whole else f"Rate of {slice_title(drop.slices[0])}"
        return [
            Figure(
                name, f"{times(drop.episode.rate_factor)} usual", f"since {when(drop.episode.since, facts)}"
            )
        ]
    line, window = estimates.latest_line, estimates.window
    if line and line.is_worse and estimates.trend != "worsening":
        return []
    trend = _CANNOT_TELL if estimates.trend == "too_few_faults" else estimates.trend
    return [Figure("Trend", trend, f"{counted(window.faults, 'fault')} in {span(window.length, facts)}")]
