"""The top of a target's page: its verdict, and the answers to a release manager's three questions."""

from collections.abc import Sequence
from typing import NamedTuple

from estimation.releases.rate_factor import LEAST_WORSE
from monitor.assessment.results import Assessment, CurrentDrop, Estimates, LineEstimate
from monitor.assessment.withholding import IN_DOUBT
from monitor.formatting import amount, counted, listed, share, when
from monitor.presentation.sentences import (
    comparison_figures,
    comparison_label,
    doubt_sentence,
    flooding_bot,
    slice_title,
)
from monitor.presentation.status import Level, Status
from monitor.series.observations import Observations
from monitor.targets.target import Target

_READY = "Is it ready?"
_SYNC_FAILED = "The last sync failed, so new faults may be missing."
# One failed run is often a flaky test.
_FAILURES_IN_A_ROW = 2
_NAMES_SHOWN = 3


class Answer(NamedTuple):
    question: str
    level: Level
    short: str
    reasons: Sequence[str]
    anchor: str = ""
    """The section that says more."""


def headline_and_detail(status: Status, facts: Observations | None) -> tuple[str, str]:
    """The verdict's first sentence, for large type, and the rest but for the doubts, which stand apart."""
    sentence = status.sentence.removesuffix(doubt_sentence(facts) if facts else "").strip()
    first, stop, rest = sentence.partition(": " if status.label == "fit failed" else ". ")
    return first + stop.strip(), rest


def answers(target: Target, status: Status, is_report: bool) -> list[Answer]:
    """Is it ready, is it worse, and what broke? None of them without estimates."""
    if not ((current := target.current) and (estimates := current.estimates)):
        return []
    facts = current.facts
    ready = _readiness(target, estimates) if estimates.goals else _without_a_goal(status, is_report)
    broken = _breakage(target, current, estimates, status)
    # Counts alone name no release.
    return [ready, _comparison(estimates, facts), broken] if facts.versioning else [ready, broken]


def is_alarmed(status: Status) -> bool:
    return status.label in ("reliability dropped", "bot flood")


def culprit(drop: CurrentDrop) -> str:
    """The bot, slice or release that an alarm points to. Empty where none stands out."""
    if bot := flooding_bot(drop):
        return bot.name
    if not drop.of_whole:
        return slice_title(drop.slices[0])
    if not drop.suspects:
        return ""
    chief = drop.suspects[0]
    return f"{'component' if chief.kind == 'component' else 'release'} {chief.name}"


def goals_outcome(target: Target, estimates: Estimates) -> tuple[Level, str]:
    """As the gate has it: a missed goal settles it, and none is met after a failed sync."""
    outcomes = {check.outcome for check in estimates.goals}
    if "not_met" in outcomes:
        return "warning", "Goal not met"
    if "cannot_tell" in outcomes or target.error:
        return "unknown", "Cannot tell"
    return "ok", "Goals met" if len(estimates.goals) > 1 else "Goal met"


def _without_a_goal(status: Status, is_report: bool) -> Answer:
    how = (
        "Give relmon report the option --min-reliability or --max-residual."
        if is_report
        else "Set goals.min_reliability or goals.max_residual, and relmon says whether they are met."
    )
    alarm = ["An alarm is on: look into that first."] if is_alarmed(status) else []
    return Answer(_READY, "unknown", "No goal is set", [*alarm, how])


def _readiness(target: Target, estimates: Estimates) -> Answer:
    reasons = [check.explanation for check in estimates.goals]
    if target.error:
        reasons.insert(0, _SYNC_FAILED)
    has_advice = estimates.advice and estimates.advice.sentences
    return Answer(_READY, *goals_outcome(target, estimates), reasons, "advice" if has_advice else "")


def _comparison(estimates: Estimates, facts: Observations) -> Answer:
    line = estimates.line_in_focus
    question = f"Is {line.line if line else 'it'} worse than earlier releases?"
    obstacle = facts.versioning.obstacle if facts.versioning else None
    if obstacle or line is None:
        return Answer(question, "unknown", "Cannot tell", [obstacle or "No release line has come out."])
    anchor = "lines" if any(one.residual.estimate is not None for one in estimates.lines) else ""
    level, label = _comparison_level(line), comparison_label(line)
    if label != "cannot tell":
        unclear = "No sign of it" if level == "ok" else "Not clearly"
        short = {"worse": "Worse", "better": "No, better"}.get(label, unclear)
        return Answer(question, level, short, [f"{comparison_figures(line)}.{_coverage(facts)}"], anchor)
    if facts.doubts:
        why = IN_DOUBT
    elif line.residual.trusted:
        why = f"Too few reports to compare, {counted(max(round(line.age), 1), 'day')} after it came out."
    else:
        why = line.residual.reason
    return Answer(question, level, "Cannot tell", [why], anchor)


def _coverage(facts: Observations) -> str:
    ratio = facts.versioning.recent_ratio if facts.versioning and facts.versioning.is_partial else None
    return f" This covers only the {share(ratio)} of reports that name a version." if ratio else ""


def _comparison_level(line: LineEstimate) -> Level:
    """Good only where the range rules out what would count as worse."""
    if line.is_worse:
        return "warning"
    factor = line.rate_factor
    return "ok" if factor and line.residual.trusted and factor.upper < LEAST_WORSE else "unknown"


def _breakage(target: Target, current: Assessment, estimates: Estimates, status: Status) -> Answer:
    question, facts = "What broke?", current.facts
    ci = _failing_workflows(facts)
    if current.drop and is_alarmed(status):
        short, where = _where_to_look(current.drop, facts)
        return Answer(question, status.level, short, [where, *ci], "alarm")
    if facts.doubts or target.error:
        why = IN_DOUBT if facts.doubts else _SYNC_FAILED
        return Answer(question, "unknown", "Cannot tell", [why, *ci], "ci" if ci else "")
    are_few = estimates.trend == "too_few_faults"
    has_components = any(not one.obstacle for one in estimates.components)
    calm = (
        "With so few faults, only a large rise would show."
        if are_few
        else f"Faults show no sudden rise{', overall or in a component' * has_components}."
    )
    if ci:
        return Answer(question, "warning", "CI is failing", [*ci, calm], "ci")
    return Answer(question, "unknown" if are_few else "ok", "No alarm", [calm], "alarm")


def _where_to_look(drop: CurrentDrop, facts: Observations) -> tuple[str, str]:
    """Where to look in a few words, and the figures for it."""
    episode, since = drop.episode, when(drop.episode.since, facts)
    if bot := flooding_bot(drop):
        return "A bot's flood", f"{bot.name} has filed {counted(bot.observed, 'report')} since {since}."
    rise = drop.suspects[0] if drop.of_whole and drop.suspects else episode
    observed, expected, short = rise.observed, rise.expected, culprit(drop) or "faults are up"
    clue = " No one component or release stands out." if facts.counting and not culprit(drop) else ""
    figures = (
        f"{episode.rate_factor:.1f} times the usual rate since {since}."
        if observed is None or expected is None
        else f"{counted(observed, 'report')} since {since}, against {amount(expected)} expected."
    )
    return short[0].upper() + short[1:], figures + clue


def _failing_workflows(facts: Observations) -> list[str]:
    streaks = facts.ci.failure_streaks if facts.ci else {}
    failing = [f"“{name}”" for name, streak in streaks.items() if streak >= _FAILURES_IN_A_ROW]
    if not failing:
        return []
    more = len(failing) - _NAMES_SHOWN
    names = listed([*failing[:_NAMES_SHOWN], *[f"{more} more"] * (more > 0)])
    subject = f"The workflow {names} keeps" if len(failing) == 1 else f"The workflows {names} keep"
    return [f"{subject} failing on the default branch."]
