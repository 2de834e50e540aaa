"""Can we ship? The verdict's answer with its reasons, for the gate and for the top of the page."""

from typing import NamedTuple

from monitor.presentation.goals import Outcome
from monitor.presentation.sentences import (
    comparison_sentence,
    counting_sentences,
    drop_sentences,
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


def decide(target: Target) -> Decision:
    verdict = Verdict(target)
    reasons = [one.explanation or status_of(target).sentence for one in verdict.goals]
    said = " ".join(reasons)
    background = [one for one in _background(verdict) if one and one not in said]
    return Decision(verdict.outcome, list(dict.fromkeys(reasons)), list(dict.fromkeys(background)))


def _background(verdict: Verdict) -> list[str]:
    facts, estimates, goals = verdict.facts, verdict.estimates, verdict.target.options.goals
    if not facts:
        return []
    barred = [one for check in verdict.goals for one in check.caveats]
    failed = [one for one in verdict.caveats if one.code == "sync_failed" and one.subject.kind == "target"]
    found = [one.sentence for one in (*barred, *verdict.doubts, *failed)]
    found.append(" ".join(drop_sentences(verdict.drop, facts)).strip() if verdict.drop else "")
    if estimates:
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
