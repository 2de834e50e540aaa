"""Are the goals met, and if not, when will they be?"""

from typing import NamedTuple

from estimation.advice import release_advice
from estimation.alarm import drop_episodes
from estimation.data import Counts, FaultData
from monitor.assessment.analysis import Analysis, is_on
from monitor.assessment.lines import line_named, residual_of
from monitor.assessment.results import Advice, GoalCheck, Outcome, ResidualEstimate
from monitor.assessment.slices import slice_index
from monitor.assessment.summaries import cannot_tell, residual_estimate
from monitor.assessment.withholding import unconfirmed
from monitor.errors import suggestion
from monitor.formatting import amount, chance_beside, counted, percent, share, span
from monitor.series.series import SEVERE
from monitor.settings.targets import Goals
from monitor.settings.values import in_days

_ALARM_IS_ON = "A drop alarm is on, and the forecast discounts a rise until it has lasted."
_MAY_BE_UNLABELLED = (
    "Lately fewer issues count as faults than usual. "
    "If the rest are bugs that are not yet labelled, it is missed."
)


class _Figures(NamedTuple):
    """What the goals are held against."""

    reliability: float | str
    """The chance of no new fault within the goal's horizon, or why it is not known."""
    faults: str
    """What that chance is about, such as "new severe fault"."""
    residual: ResidualEstimate
    left: str
    """What the residual is about, such as "Faults left to find"."""


def check_goals(analysis: Analysis) -> tuple[tuple[GoalCheck, ...], Advice | None]:
    """Each goal's outcome, and advice. With both a slice and a line, the slice has the reliability goal."""
    goals = analysis.options.goals
    if goals.min_reliability is None and goals.max_residual is None:
        return (), None
    figures = _figures(analysis)
    checks = _checks(analysis, figures)
    is_any_met = any(check.outcome == "met" for check in checks)
    if is_any_met and (confirmed := _confirmed(analysis, figures, checks)) != checks:
        return confirmed, None
    return checks, None if goals.slice or goals.release else _advice(analysis, goals)


def _confirmed(analysis: Analysis, figures: _Figures, checks: tuple[GoalCheck, ...]) -> tuple[GoalCheck, ...]:
    """The checks, of which none is met beside an alarm, or only thanks to bugs that may lack their label."""
    if _is_alarm_on(analysis):
        return tuple(unconfirmed(check, _ALARM_IS_ON) for check in checks)
    own = _own_slice(analysis)
    if own is not None and (obstacle := analysis.series.slices[own].obstacle):
        return tuple(unconfirmed(check, obstacle) for check in checks)
    if (counts := analysis.series.cautious) is None:
        return checks
    hides_a_rise = is_on(
        drop_episodes(FaultData(analysis.data.time, counts), analysis.options.alarm.sensitivity)
    )
    cautious = _checks(analysis, _with_faults_put_back(analysis, figures, counts))
    return tuple(
        check if other.outcome == "met" and not hides_a_rise else unconfirmed(check, _MAY_BE_UNLABELLED)
        for check, other in zip(checks, cautious, strict=True)
    )


def _figures(analysis: Analysis) -> _Figures:
    goals = analysis.options.goals
    if goals.slice and goals.release:
        of_slice, of_line = _of_slice(analysis, goals.slice), _of_line(analysis, goals.release)
        return of_line._replace(reliability=of_slice.reliability, faults=of_slice.faults)
    if goals.slice:
        return _of_slice(analysis, goals.slice)
    if goals.release:
        return _of_line(analysis, goals.release)
    forecaster, left = analysis.forecast_and_residual
    reliability = forecaster.over(in_days(goals.horizon)).reliability
    return _Figures(reliability, "new fault", residual_estimate(left), "Faults left to find")


def _of_slice(analysis: Analysis, name: str) -> _Figures:
    series, goals = analysis.series, analysis.options.goals
    index = slice_index(series, name)
    if index is None:
        if name.casefold() == SEVERE:
            why = "No fault is marked as severe. Name the labels that mark one under severe.labels."
        else:
            known = (one.name for one in series.slices)
            why = f"No fault is in a component named {name!r}.{suggestion(name, known)}"
        return _Figures(why, "new fault", cannot_tell(why), "")
    one = series.slices[index]
    faults, left = ("new severe fault", "Severe faults left to find")
    if one.kind == "component":
        faults, left = f"new fault in {one.name}", f"Faults left to find in {one.name}"
    reliability = analysis.slice_forecasters[index].over(in_days(goals.horizon)).reliability
    is_asked = goals.max_residual is not None and not goals.release
    residual = residual_estimate(analysis.of_other_counts(one.counts)[1]) if is_asked else cannot_tell("")
    return _Figures(reliability, faults, residual, left)


def _of_line(analysis: Analysis, name: str) -> _Figures:
    versioning = analysis.series.facts.versioning
    line = line_named(analysis.series, name)
    if line is None:
        why = f"No release line {name!r} has come out."
        if not analysis.series.lines:
            obstacle = versioning and versioning.obstacle
            why = obstacle or "Release lines need a list of issues, not counts alone."
        return _Figures(why, "new fault", cannot_tell(why), "")
    faults, left = f"new report on {line.name}", f"Reports on {line.name} still to come in a year"
    if versioning and versioning.is_partial and versioning.recent_ratio:
        left += f" (of the {share(versioning.recent_ratio)} that name a version)"
    found = residual_of(analysis, line)
    if isinstance(found, str):
        return _Figures(found, faults, cannot_tell(found), left)
    horizon = in_days(analysis.options.goals.horizon)
    reliability = found.forecast(horizon).reliability if found.trusted else found.reason
    return _Figures(reliability, faults, residual_estimate(found), left)


def _is_alarm_on(analysis: Analysis) -> bool:
    """Whether the whole's alarm is on, or a slice's. A goal for one slice minds no other."""
    own = _own_slice(analysis)
    of_slices = analysis.slice_drops if own is None else [analysis.slice_drops[own]]
    return any(map(is_on, (analysis.drops, *of_slices)))


def _own_slice(analysis: Analysis) -> int | None:
    """The place of the slice that the goals are for, if they are for one."""
    name = analysis.options.goals.slice
    return slice_index(analysis.series, name) if name else None


def _with_faults_put_back(analysis: Analysis, figures: _Figures, counts: Counts) -> _Figures:
    """The figures if the recent shortfall of faults were late labels. A slice or a line bears its share."""
    goals, horizon = analysis.options.goals, in_days(analysis.options.goals.horizon)
    forecaster, left = analysis.of_other_counts(counts)
    if not (goals.slice or goals.release):
        return figures._replace(
            reliability=forecaster.over(horizon).reliability, residual=residual_estimate(left)
        )
    factor = max(forecaster.over(horizon).mean / analysis.forecaster.over(horizon).mean, 1)
    reliability, upper = figures.reliability, figures.residual.upper
    return figures._replace(
        reliability=reliability if isinstance(reliability, str) else reliability**factor,
        residual=figures.residual.model_copy(update={"upper": upper and upper * factor}),
    )


def _checks(analysis: Analysis, figures: _Figures) -> tuple[GoalCheck, ...]:
    goals, checks = analysis.options.goals, []
    if goals.min_reliability is not None:
        within = span(in_days(goals.horizon), analysis.series.facts)
        checks.append(_check_reliability(figures, goals.min_reliability, within))
    if goals.max_residual is not None:
        checks.append(_check_residual(figures.residual, goals.max_residual, figures.left))
    return tuple(checks)


def _check_reliability(figures: _Figures, least: float, within: str) -> GoalCheck:
    reliability = figures.reliability
    if isinstance(reliability, str):
        explanation = f"relmon cannot tell the chance of no {figures.faults} in {within}. {reliability}"
        return GoalCheck(goal="reliability", outcome="cannot_tell", value=None, explanation=explanation)
    met = reliability >= least
    explanation = (
        f"The chance of no {figures.faults} in {within} is {chance_beside(reliability, least)}, "
        f"which {'meets' if met else 'is below'} the goal of {percent(least)}."
    )
    return GoalCheck(
        goal="reliability", outcome="met" if met else "not_met", value=reliability, explanation=explanation
    )


def _check_residual(left: ResidualEstimate, most: float, subject: str) -> GoalCheck:
    """Met only where the whole interval is within the goal: a release should not rest on an even chance."""
    outcome: Outcome = "cannot_tell"
    if not left.trusted or left.estimate is None or left.upper is None:
        explanation = f"relmon cannot tell whether at most {counted(most, 'fault')} remain. {left.reason}"
        return GoalCheck(goal="residual", outcome=outcome, value=None, explanation=explanation)
    if left.estimate > most:
        outcome, ending = "not_met", f"which is more than the goal of {most:g}"
    elif left.upper <= most:
        outcome, ending = "met", f"and even the upper end of {amount(left.upper)} meets the goal of {most:g}"
    else:
        ending = f"but they may be as many as {amount(left.upper)}, which is more than the goal of {most:g}"
    explanation = f"{subject}: about {amount(left.estimate)}, {ending}."
    return GoalCheck(goal="residual", outcome=outcome, value=left.estimate, explanation=explanation)


def _advice(analysis: Analysis, goals: Goals) -> Advice:
    forecaster, left = analysis.forecast_and_residual
    unit, horizon = analysis.series.facts.unit, in_days(goals.horizon)
    advice = release_advice(
        analysis.window,
        analysis.plain_fits,
        left,
        min_reliability=goals.min_reliability,
        horizon=horizon,
        max_residual=goals.max_residual,
        reliability=forecaster.over(horizon).reliability,
    )
    sentences, until_residual = [], advice.until_residual
    if (
        until_residual == 0
        and _check_residual(residual_estimate(left), goals.max_residual or 0, "").outcome != "met"
    ):
        until_residual = None
        sentences.append(
            "The estimate of faults left is within its goal. More testing will narrow its range."
        )
    if advice.until_reliability:
        wait = counted(advice.until_reliability, unit)
        sentences.append(f"At the present pace, the reliability goal is about {wait} away.")
    if until_residual:
        wait = counted(until_residual, unit)
        sentences.append(
            f"At the present pace, the estimate of faults left reaches its goal in about {wait}."
        )
    if advice.reason:
        sentences.append(advice.reason)
    if advice.virtual_testing:
        quiet = counted(advice.virtual_testing, unit)
        sentences.append(f"Testing for {quiet} without finding any fault would meet the reliability goal.")
    return Advice(
        until_reliability=advice.until_reliability,
        until_residual=until_residual,
        virtual_testing=advice.virtual_testing,
        sentences=tuple(sentences),
    )
