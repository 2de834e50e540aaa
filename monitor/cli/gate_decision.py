"""The release gate's decision, as text and as Markdown."""

import re
from dataclasses import dataclass

from monitor.assessment.results import Outcome
from monitor.cli.forecast_text import OUTLOOK_HEADERS, outlook_rows
from monitor.cli.output import say
from monitor.errors import UserError
from monitor.formatting import data_reach, printable
from monitor.presentation.status import alarm_sentence, status_of
from monitor.targets.target import Target

# A goal that is missed settles it, even where another is in doubt.
_EXIT_CODES: dict[Outcome, int] = {"not_met": 1, "cannot_tell": 3, "met": 0}


@dataclass(frozen=True)
class Decision:
    outcome: Outcome
    reasons: list[str]

    @property
    def exit_code(self) -> int:
        return _EXIT_CODES[self.outcome]

    @property
    def heading(self) -> str:
        return f"Release gate: {self.outcome.replace('_', ' ')}"


def decide(target: Target) -> Decision:
    goals = target.options.goals
    if goals.min_reliability is None and goals.max_residual is None:
        raise UserError(
            "There is no goal to check. Give --min-reliability, --max-residual, or goals in the settings."
        )
    if not (target.current and (estimates := target.estimates)):
        return Decision("cannot_tell", [status_of(target).sentence])
    outcomes = {check.outcome for check in estimates.goals}
    reasons = [check.explanation for check in estimates.goals]
    if estimates.alarm:
        reasons.append(alarm_sentence(estimates.alarm, target.current.facts))
    if target.error:
        outcomes.add("cannot_tell")
        reasons.append(f"The last sync failed, so new faults may be missing. {target.error}")
    if goals.max_residual is not None:
        reasons.append(f"The window is {estimates.window.description}.")
    reasons += estimates.advice.sentences if estimates.advice else ()
    return Decision(next(outcome for outcome in _EXIT_CODES if outcome in outcomes), reasons)


def print_decision(decision: Decision, target: Target) -> None:
    say(f"{decision.heading} ({_subtitle(target)})", "bold")
    for reason in decision.reasons:
        say(f"- {reason}")


def markdown(decision: Decision, target: Target) -> str:
    lines = [f"## {decision.heading}", "", f"For {_escaped(_subtitle(target))}.", ""]
    lines += [f"- {_escaped(reason)}" for reason in decision.reasons]
    if target.current and target.estimates:
        rule = ("---", *["---:"] * (len(OUTLOOK_HEADERS) - 1))
        rows = (OUTLOOK_HEADERS, rule, *outlook_rows(target.estimates, target.current.facts))
        lines += ["", *(f"| {' | '.join(row)} |" for row in rows)]
    return "\n".join(lines) + "\n\n"


def _subtitle(target: Target) -> str:
    return f"{target.name}, {data_reach(target.assessment.facts)}" if target.assessment else target.name


def _escaped(text: str) -> str:
    """Labels and release names are anyone's text, and must not become links, HTML or mentions."""
    as_entity = r"[&<>@#]|:(?=[^\s\d])|(?<=www)\."
    text = re.sub(as_entity, lambda match: f"&#{ord(match[0])};", printable(text))
    return re.sub(r"[\\`*_\[\]|~$!]", r"\\\g<0>", text)
