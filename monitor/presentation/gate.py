"""Can we ship? The verdict's answer with its reasons, for the gate and for the top of the page."""

from collections.abc import Callable
from typing import NamedTuple

from monitor.presentation.code_sentences import COUNTS_FIXES, freeze_sentence, silence_sentence, where_to_test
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
    issues: dict[str, tuple[str, ...]]
    """The open issues behind a reason."""

    @property
    def sentences(self) -> list[str]:
        reasons = (" ".join([one, "; ".join(self.issues.get(one, ()))]).strip() for one in self.reasons)
        return [*reasons, *self.background]

    def bullets(self, escaped: Callable[[str], str] = str, with_background: bool = True) -> list[str]:
        """As a list in Markdown, in which each issue has a line of its own."""
        return [
            line
            for one in (*self.reasons, *self.background * with_background)
            for line in (
                f"- {escaped(one)}",
                *(f"  - {escaped(issue)}" for issue in self.issues.get(one, ())),
            )
        ]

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
    issues = {one.explanation: one.issues for one in verdict.checks if one.issues}
    if verdict.goals and (patch := verdict.asked_patch):
        reasons.append(f"With a goal, {patch.name} is judged as its release series, {patch.line}.")
    release = verdict.facts and verdict.facts.next_release
    if release and release.blockers_open and all(one.subject.kind != "next" for one in verdict.checks):
        blockers = blockers_at_most(target, 0, ())
        reasons.append(f"{blockers.explanation} That is not part of this answer.")
        issues[reasons[-1]] = blockers.issues
    said = " ".join(reasons)
    background = [one for one in (*_of_the_code(verdict), *_background(verdict)) if one and one not in said]
    return Decision(verdict.outcome, list(dict.fromkeys(reasons)), list(dict.fromkeys(background)), issues)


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


def _of_the_code(verdict: Verdict) -> list[str]:
    """Where to test first, and what waiting would gain, if the question was about the code."""
    code, goals, is_next = verdict.code, verdict.target.options.goals, asks_about_next(verdict.target)
    if not (code and code.latent.trusted and (is_next or goals.max_latent is not None)):
        return []
    directories = code.next.directories if is_next else () if goals.release else code.directories
    return [COUNTS_FIXES, silence_sentence(code), where_to_test(directories), freeze_sentence(code)]


def _background(verdict: Verdict) -> list[str]:
    facts, estimates, goals = verdict.facts, verdict.estimates, verdict.target.options.goals
    if not facts:
        return []
    barred = [one for check in verdict.checks for one in check.caveats]
    failed = [one for one in verdict.caveats if one.code == "sync_failed" and one.subject.kind == "target"]
    unread = [one for one in verdict.caveats if one.code == "rereading"]
    found = [one.sentence for one in (*barred, *verdict.doubts, *failed, *unread)]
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
                found.append("The latest release series has an estimate of its own: try --release latest.")
    return [*found, *verdict.advice_sentences, " ".join(counting_sentences(facts))]
