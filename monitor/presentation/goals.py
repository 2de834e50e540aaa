"""The kinds of goal, one to a row: the figure that each is held against, and the words for how it stands."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from monitor.assessment.results import Advice, Focus, ResidualEstimate
from monitor.formatting import amount, chance_beside, counted, percent, share, span
from monitor.series.caveats import MAY_BE_UNLABELLED, Bars, Caveat, barring
from monitor.series.observations import Observations
from monitor.series.subjects import ALL, Subject
from monitor.settings.values import in_days
from monitor.targets.target import Target

Outcome = Literal["met", "not_met", "cannot_tell"]
# A goal that is missed settles it, even where another is in doubt.
WORST_FIRST: tuple[Outcome, ...] = ("not_met", "cannot_tell", "met")


class Check(NamedTuple):
    """How one goal stands."""

    outcome: Outcome
    explanation: str
    value: float | None = None
    subject: Subject = ALL
    caveats: tuple[Caveat, ...] = ()
    """Those that keep it from being met."""
    goal: str = ""


class GoalKind(NamedTuple):
    name: str
    """The label `goal` of its gauges."""
    setting: str
    """The key under `goals` that holds its limit. The flag has the same name."""
    check: Callable[[Target, float, Sequence[Caveat]], Check]
    """At face value. The verdict then holds back a "met" that any caveat bars."""
    limit_gauge: tuple[str, str] | None
    value_gauge: tuple[str, str] | None
    """A name and its help."""


def checks_of(target: Target, caveats: Sequence[Caveat]) -> tuple[Check, ...]:
    """One for each goal that is set."""
    return tuple(
        confirmed(kind.check(target, limit, caveats)._replace(goal=kind.name), caveats)
        for kind in GOAL_KINDS
        if (limit := getattr(target.options.goals, kind.setting)) is not None
    )


def confirmed(check: Check, caveats: Sequence[Caveat]) -> Check:
    """The check, which is not met while there is any caveat on its subject."""
    found = (*barring(caveats, check.subject, Bars.MET), *check.caveats)
    if check.outcome != "met" or not found:
        return check._replace(caveats=())
    value = None if barring(found, check.subject, Bars.FIGURES) else check.value
    explanation = f"Cannot confirm the {check.goal} goal. {found[0].sentence}"
    return check._replace(outcome="cannot_tell", explanation=explanation, value=value, caveats=found)


def worst(checks: Sequence[Check]) -> Outcome:
    return min((one.outcome for one in checks), key=WORST_FIRST.index, default="cannot_tell")


def believed(left: ResidualEstimate, caveats: Sequence[Caveat]) -> ResidualEstimate:
    """The residual, not trusted if there is any of those caveats."""
    if not (caveats and left.trusted):
        return left
    reason = "The counts are in doubt." if caveats[0].is_doubt else caveats[0].sentence
    return left.model_copy(update={"trusted": False, "reason": reason})


def at_most(most: float, left: ResidualEstimate, counts: str, subject: Subject) -> Check:
    """Met only where the whole interval is within the goal: a release should not rest on an even chance."""
    if not left.trusted or left.estimate is None or left.upper is None:
        return Check(
            "cannot_tell", f"{counts}: relmon cannot tell if they are at most {most:g}. {left.reason}"
        )
    outcome: Outcome = "cannot_tell"
    if left.estimate > most:
        outcome, ending = "not_met", f"which is more than the goal of {most:g}"
    elif left.upper <= most:
        outcome, ending = "met", f"and even the upper end of {amount(left.upper)} meets the goal of {most:g}"
    else:
        ending = f"but they may be as many as {amount(left.upper)}, which is more than the goal of {most:g}"
    return Check(outcome, f"{counts}: about {amount(left.estimate)}, {ending}.", left.estimate, subject)


def advice_sentences(advice: Advice, is_residual_unsure: bool, facts: Observations) -> list[str]:
    def wait(length: float | None, sentence: str) -> str:
        return sentence.format(counted(length, facts.unit)) if length else ""

    sentences = (
        "The estimate of reports to come is within its goal. More testing will narrow its range."
        * is_residual_unsure,
        wait(advice.until_reliability, "At the present pace, the reliability goal is about {} away."),
        wait(advice.until_residual, "At the present pace, the reports to come reach their goal in about {}."),
        advice.reason,
        wait(
            advice.virtual_testing,
            "Testing for {} without finding any fault would meet the reliability goal.",
        ),
    )
    return [one for one in sentences if one]


def _of_focus(target: Target, place: int, check: Callable[[Focus, Observations], Check]) -> Check:
    """With both a slice and a line, the slice has the reliability goal and the line the residual goal."""
    if not (target.current and target.estimates):
        return Check("cannot_tell", "")
    focus, facts = target.estimates.focus[place], target.current.facts
    found = check(focus, facts)
    holds = not focus.if_unlabelled or check(focus.if_unlabelled, facts).outcome == "met"
    return found if holds else found._replace(caveats=(MAY_BE_UNLABELLED,))


def _reliability(target: Target, least: float, _: Sequence[Caveat]) -> Check:
    def check(focus: Focus, facts: Observations) -> Check:
        event = f"no {focus.subject.words.new} in {span(in_days(target.options.goals.horizon), facts)}"
        if (chance := focus.reliability) is None:
            return Check("cannot_tell", f"relmon cannot tell the chance of {event}. {focus.residual.reason}")
        is_met = chance >= least
        explanation = (
            f"The chance of {event} is {chance_beside(chance, least)}, "
            f"which {'meets' if is_met else 'is below'} the goal of {percent(least)}."
        )
        return Check("met" if is_met else "not_met", explanation, chance, focus.subject)

    return _of_focus(target, 0, check)


def _residual(target: Target, most: float, caveats: Sequence[Caveat]) -> Check:
    def check(focus: Focus, facts: Observations) -> Check:
        left, counts, versioning = focus.residual, focus.subject.words.to_come, facts.versioning
        if focus.subject.kind != "release":
            left = believed(left, [one for one in caveats if one.bars is Bars.WINDOW])
        elif versioning and versioning.is_partial and versioning.recent_ratio:
            counts += f" (of the {share(versioning.recent_ratio)} that name a version)"
        return at_most(most, left, counts, focus.subject)

    return _of_focus(target, -1, check)


GOAL_KINDS = (
    GoalKind(
        "reliability",
        "min_reliability",
        _reliability,
        # Its limit's gauge has the horizon as a label.
        None,
        (
            "relmon_goal_reliability_ratio",
            "Chance of no new fault within the reliability goal's own horizon.",
        ),
    ),
    GoalKind(
        "residual",
        "max_residual",
        _residual,
        ("relmon_goal_max_residual_faults", "The most residual faults that the settings accept."),
        (
            "relmon_goal_residual_faults",
            "The residual that the goal is held against: the window's, a slice's or a release line's.",
        ),
    ),
)
