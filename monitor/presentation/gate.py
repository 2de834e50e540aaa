"""Can we ship? The verdict's answer with its reasons, for the gate and for the top of the page."""

from typing import NamedTuple

from monitor.presentation.goals import Outcome, blockers_at_most
from monitor.presentation.readiness import asks_about_next
from monitor.presentation.sentences import (
    capitalised,
    comparison_sentence,
    counting_sentences,
    drop_sentences,
    next_release_sentence,
    next_title,
    versioned_sentence,
)
from monitor.presentation.status import status_of
from monitor.presentation.verdict import Verdict
from monitor.targets.target import Target

_EXIT_CODES: dict[Outcome, int] = {"met": 0, "not_met": 1, "cannot_tell": 3}


class Decision(NamedTuple):
    outcome: Outcome
    reasons: list[str]
    """Why, in a sentence or two for each goal."""
    background: list[str]
    """What else someone who has not seen the page should know."""

    @property
    def sentences(self) -> list[str]:
        return [*self.reasons, *self.background]

    @property
    def exit_code(self) -> int:
        return _EXIT_CODES[self.outcome]


def has_a_question(target: Target) -> bool:
    """Whether the goals give the gate something to check. One with no figures yet may be about a patch."""
    goals = target.options.goals
    is_unread = bool(goals.release) and target.kind != "git" and not target.current
    return bool(goals.limits or is_unread or asks_about_next(target) or Verdict(target).asked_patch)


def decide(target: Target) -> Decision:
    verdict = Verdict(target)
    reasons = [one.explanation or status_of(target).sentence for one in verdict.checks]
    if verdict.goals and (patch := verdict.asked_patch):
        reasons.append(f"With a goal, {patch.name} is judged as its release series, {patch.line}.")
    release = verdict.facts and verdict.facts.next_release
    if release and release.blockers_open and all(one.subject.kind != "next" for one in verdict.checks):
        reasons.append(f"{blockers_at_most(target, 0, ()).explanation} That is not part of this answer.")
    said = " ".join(reasons)
    background = [one for one in _background(verdict) if one and one not in said]
    return Decision(verdict.outcome, list(dict.fromkeys(reasons)), list(dict.fromkeys(background)))


def ready_answer(verdict: Verdict) -> str:
    """The outcome in a few words."""
    if verdict.outcome == "cannot_tell":
        return "Cannot tell"
    if verdict.checks is verdict.goals:
        return "Goal not met" if verdict.outcome == "not_met" else f"Goal{'s' * (len(verdict.goals) > 1)} met"
    release = verdict.facts and verdict.facts.next_release
    title = next_title(release) if release else "the next release"
    if patch := verdict.asked_patch:
        return f"{patch.name} is {'as usual' if verdict.outcome == 'met' else 'suspect'}"
    return f"{capitalised(title)} is {'ready' if verdict.outcome == 'met' else 'not ready'}"


def _background(verdict: Verdict) -> list[str]:
    facts, estimates, goals = verdict.facts, verdict.estimates, verdict.target.options.goals
    if not facts:
        return []
    barred = [one for check in verdict.checks for one in check.caveats]
    failed = [one for one in verdict.caveats if one.code == "sync_failed" and one.subject.kind == "target"]
    found = [one.sentence for one in (*barred, *verdict.doubts, *failed)]
    found.append(" ".join(drop_sentences(verdict.drop, facts)).strip() if verdict.drop else "")
    if asks_about_next(verdict.target):
        found.append(next_release_sentence(facts.next_release) if facts.next_release else "")
    elif estimates:
        line = estimates.line_in_focus
        if line and line.rate_factor and (goals.release or line.is_worse):
            found.append(comparison_sentence(line))
        if goals.release:
            found.append(versioned_sentence(facts))
        elif goals.max_residual is not None:
            found.append(f"The window is {estimates.window.description}.")
            if verdict.to_come and verdict.to_come.line:
                found.append("The latest release line has an estimate of its own: try --release latest.")
    return [*found, *verdict.advice_sentences, " ".join(counting_sentences(facts))]
