"""Are the goals met, and if not, when will they be?"""

from collections.abc import Sequence

from estimation.advice import release_advice
from estimation.data import FaultData
from estimation.fitting import Fit
from estimation.residuals import Residual
from monitor.assessment.results import Advice, GoalCheck, Outcome
from monitor.formatting import amount, chance_beside, counted, percent
from monitor.settings.targets import Goals
from monitor.settings.values import in_days


def check_goals(goals: Goals, reliability: float, left: Residual, unit: str) -> tuple[GoalCheck, ...]:
    checks = []
    if goals.min_reliability is not None:
        span = counted(in_days(goals.horizon), unit)
        checks.append(_check_reliability(reliability, goals.min_reliability, span))
    if goals.max_residual is not None:
        checks.append(_check_residual(left, goals.max_residual))
    return tuple(checks)


def _check_reliability(reliability: float, least: float, span: str) -> GoalCheck:
    met = reliability >= least
    explanation = (
        f"The chance of no new fault in {span} is {chance_beside(reliability, least)}, "
        f"which {'meets' if met else 'is below'} the goal of {percent(least)}."
    )
    return GoalCheck(
        goal="reliability", outcome="met" if met else "not_met", value=reliability, explanation=explanation
    )


def _check_residual(left: Residual, most: float) -> GoalCheck:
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
    explanation = f"Faults left to find: about {amount(left.estimate)}, {ending}."
    return GoalCheck(goal="residual", outcome=outcome, value=left.estimate, explanation=explanation)


def advise(
    goals: Goals, reliability: float, left: Residual, window: FaultData, fits: Sequence[Fit], unit: str
) -> Advice | None:
    if goals.min_reliability is None and goals.max_residual is None:
        return None
    advice = release_advice(
        window,
        fits,
        left,
        min_reliability=goals.min_reliability,
        horizon=in_days(goals.horizon),
        max_residual=goals.max_residual,
        reliability=reliability,
    )
    sentences, until_residual = [], advice.until_residual
    if until_residual == 0 and _check_residual(left, goals.max_residual or 0).outcome != "met":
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
