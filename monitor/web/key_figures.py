"""The key figures of a target's page. None of them is at odds with its verdict."""

from typing import NamedTuple

from monitor.assessment.results import CurrentDrop, Estimates, LineEstimate, ResidualEstimate, SliceEstimate
from monitor.formatting import amount, chance, counted, mean, residual_range, span, when
from monitor.presentation.verdict import Verdict
from monitor.series.observations import Observations
from monitor.web.phrases import times

_CANNOT_TELL = "cannot tell"


class Figure(NamedTuple):
    name: str
    value: str
    remark: str
    anchor: str = ""
    """The section that the remark links to."""


def key_figures(verdict: Verdict) -> list[Figure]:
    of_reports = _of_reports(verdict)
    return [*of_reports, *_of_code(verdict, is_alone=not of_reports)]


def _of_code(verdict: Verdict, is_alone: bool) -> list[Figure]:
    if not (code := verdict.code):
        return []
    if not code.latent.trusted:
        return [] if is_alone else [Figure("Faults left", _CANNOT_TELL, "Why not", "code")]

    def figure(name: str, left: ResidualEstimate, anchor: str) -> Figure:
        return Figure(name, amount(left.estimate or 0), f"likely {residual_range(left)}", anchor)

    whole = figure("Faults left in the code", code.latent, "code")
    if not is_alone:
        return [whole]
    unreleased = [figure("In the unreleased changes", code.next.latent, "unreleased")] * bool(code.next.since)
    return [
        whole,
        *unreleased,
        Figure("Fixes so far", amount(code.fixes), f"in {counted(code.changes, 'change')}"),
    ]


def _of_reports(verdict: Verdict) -> list[Figure]:
    """None while the counts are in doubt: hidden faults make every one of them look better."""
    estimates, facts, goals = verdict.estimates, verdict.facts, verdict.target.options.goals
    if not (estimates and facts and (outlook := verdict.forecast(estimates))):
        return []
    ahead = span(outlook.length, facts)
    in_focus = estimates.slice_named(goals.slice) if goals.slice else None
    slices = {one.subject: one for one in (estimates.severe, in_focus) if one}
    return [
        Figure(
            f"New bugs in {ahead}",
            mean(outlook),
            f"likely {residual_range(outlook) if outlook.upper else 'none'}",
        ),
        Figure("Chance of no new bug", chance(outlook.reliability), f"in the next {ahead}"),
        *(_of_slice(one, ahead) for one in slices.values()),
        *_to_come(verdict, estimates),
        *_direction(estimates, facts, verdict.drop),
    ]


def _of_slice(one: SliceEstimate, ahead: str) -> Figure:
    name = "Chance of no severe bug" if one.kind == "severity" else f"Chance of none in {one.name}"
    if not one.outlook:
        return Figure(name, _CANNOT_TELL, "Why not", "components")
    remark = f"in {ahead}; less if the rise lasts" if one.alarm else f"in the next {ahead}"
    return Figure(name, chance(one.outlook.reliability), remark)


def _to_come(verdict: Verdict, estimates: Estimates) -> list[Figure]:
    """The window's residual or a line's, and both where a goal is about a line."""
    line = estimates.line_in_focus
    is_asked = verdict.target.options.goals.release or (verdict.to_come and verdict.to_come.line)
    of_line = [_residual(line.residual, line)] if line and is_asked else []
    of_window = [_residual(estimates.residual, None)]
    return of_window + of_line if estimates.residual.is_known or not of_line else of_line


def _residual(left: ResidualEstimate, line: LineEstimate | None) -> Figure:
    name = f"Reports to come on {line.line}" if line else "Reports to come in all"
    if not left.is_known:
        return Figure(name, _CANNOT_TELL, "Why not", "left")
    return Figure(
        name, amount(left.estimate or 0), f"likely {residual_range(left)}{' in a year' * bool(line)}"
    )


def _direction(estimates: Estimates, facts: Observations, drop: CurrentDrop | None) -> list[Figure]:
    """The window's trend, unless something more recent says otherwise."""
    if drop:
        name = "Rate of bugs" if drop.of_whole else f"Rate of {drop.slices[0].subject.words.title}"
        return [
            Figure(
                name, f"{times(drop.episode.rate_factor)} usual", f"since {when(drop.episode.since, facts)}"
            )
        ]
    line, window = estimates.latest_line, estimates.window
    if line and line.is_worse and estimates.trend != "worsening":
        return []
    trend = _CANNOT_TELL if estimates.trend == "too_few_faults" else estimates.trend
    return [Figure("Trend", trend, f"{counted(window.faults, 'bug')} in {span(window.length, facts)}")]
