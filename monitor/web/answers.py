"""The top of a target's page: its verdict, and the answers to a release manager's three questions."""

from collections.abc import Sequence
from typing import NamedTuple

from estimation.releases.rate_factor import LEAST_WORSE
from monitor.assessment.results import CurrentDrop, Estimates, LineEstimate
from monitor.formatting import amount, counted, listed, share, when
from monitor.presentation.gate import decide, ready_answer
from monitor.presentation.goals import Outcome, worst
from monitor.presentation.sentences import capitalised, comparison_figures, comparison_label, flooding_bot
from monitor.presentation.status import Level, status_of
from monitor.presentation.verdict import Verdict
from monitor.series.caveats import Bars, barring
from monitor.series.observations import Observations
from monitor.series.subjects import ALL

LEVELS: dict[Outcome, Level] = {"met": "ok", "not_met": "warning", "cannot_tell": "unknown"}

_READY = "Is it ready?"
_IN_DOUBT = "The counts are in doubt."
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


def answers(verdict: Verdict) -> list[Answer]:
    """Is it ready, is it worse, and what broke? The last two need estimates from the issues."""
    facts, estimates = verdict.facts, verdict.estimates
    if not (facts and estimates):
        has_blockers = facts and facts.next_release and facts.next_release.blockers
        return [_readiness(verdict)] if verdict.code or has_blockers else []
    # Counts alone name no release.
    worse = [_comparison(verdict, estimates, facts)] if facts.versioning else []
    return [_readiness(verdict), *worse, _breakage(verdict, estimates, facts)]


def culprit(drop: CurrentDrop) -> str:
    """The bot, slice or release that an alarm points to. Empty where none stands out."""
    if bot := flooding_bot(drop):
        return bot.name
    named = drop.suspects if drop.of_whole else drop.slices
    return named[0].subject.words.title if named else ""


def _readiness(verdict: Verdict) -> Answer:
    level, facts = LEVELS[verdict.outcome], verdict.facts
    if not (verdict.goals or verdict.code or (facts and facts.next_release)):
        return Answer(
            _READY, level, "No goal is set", ["Counts alone say nothing of a next release."], "goal"
        )
    reasons = decide(verdict.target).reasons
    if verdict.checks is verdict.of_next and facts and facts.next_release:
        # Its own card has them all.
        deciding = (one for one in verdict.checks if one.outcome == verdict.outcome)
        reasons = [min(deciding, key=lambda one: one.is_optional).explanation]
        reasons += (
            ["Not everything could be checked."]
            * any(one.is_optional for one in verdict.checks)
            * (level == "ok")
        )
    of_next = (
        "next"
        if facts and facts.next_release and (facts.faults_observed or not verdict.code)
        else "unreleased"
        if verdict.code and verdict.code.latent.trusted
        else "code"
    )
    anchor = of_next if verdict.checks is verdict.of_next else "advice" * bool(verdict.advice_sentences)
    return Answer(_READY, level, ready_answer(verdict), reasons, anchor)


def _comparison(verdict: Verdict, estimates: Estimates, facts: Observations) -> Answer:
    line = estimates.line_in_focus
    question = f"Is {line.line if line else 'it'} worse than earlier releases?"
    if (obstacle := verdict.obstacle()) or line is None:
        return Answer(question, "unknown", "Cannot tell", [obstacle or "No release has come out."])
    anchor = "lines" if any(one.residual.estimate is not None for one in estimates.lines) else ""
    level, label = _comparison_level(line), comparison_label(line)
    if label != "cannot tell":
        unclear = "No sign of it" if level == "ok" else "Not clearly"
        short = {"worse": "Worse", "better": "No, better"}.get(label, unclear)
        return Answer(question, level, short, [f"{comparison_figures(line)}.{_coverage(facts)}"], anchor)
    if verdict.doubts:
        why = _IN_DOUBT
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


def _breakage(verdict: Verdict, estimates: Estimates, facts: Observations) -> Answer:
    question, ci = "What broke?", _failing_workflows(facts)
    if verdict.drop:
        short, where = _where_to_look(verdict.drop, facts)
        return Answer(question, status_of(verdict.target).level, short, [where, *ci], "alarm")
    if (known := verdict.drop_to_show) and known.episode.until is None:
        return Answer(
            question, "unknown", "A handled alarm", [": ".join(_where_to_look(known, facts)), *ci], "alarm"
        )
    # With no alarm on, what bars every goal also bars the word that all is calm.
    if unsure := barring(verdict.caveats, ALL, Bars.MET):
        why = _IN_DOUBT if unsure[0].is_doubt else unsure[0].cause
        return Answer(question, "unknown", "Cannot tell", [why, *ci], "ci" if ci else "")
    if (patch := verdict.newest_patch) and worst(checks := verdict.of_patch(patch)) == "not_met":
        why = next(one.explanation for one in checks if one.outcome == "not_met")
        return Answer(
            question,
            "warning",
            f"Patch {patch.name}",
            [why, *ci],
            "patch",
        )
    are_few = estimates.trend == "too_few_faults"
    has_components = any(one.outlooks for one in estimates.components)
    calm = (
        "With so few bugs, only a large rise would show."
        if are_few
        else f"Bugs show no sudden rise{', overall or in a component' * has_components}."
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
    observed, expected, short = rise.observed, rise.expected, culprit(drop) or "bugs are up"
    clue = " No one component or release stands out." if facts.counting and not culprit(drop) else ""
    figures = (
        f"{episode.rate_factor:.1f} times the usual rate since {since}."
        if observed is None or expected is None
        else f"{counted(observed, 'report')} since {since}, against {amount(expected)} expected."
    )
    return capitalised(short), figures + clue


def _failing_workflows(facts: Observations) -> list[str]:
    streaks = facts.ci.failure_streaks if facts.ci else {}
    failing = [f"“{name}”" for name, streak in streaks.items() if streak >= _FAILURES_IN_A_ROW]
    if not failing:
        return []
    more = len(failing) - _NAMES_SHOWN
    names = listed([*failing[:_NAMES_SHOWN], *[f"{more} more"] * (more > 0)])
    subject = f"The workflow {names} keeps" if len(failing) == 1 else f"The workflows {names} keep"
    return [f"{subject} failing on the default branch."]
