"""The release gate's decision, as text and as Markdown."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from monitor.assessment.results import Outcome
from monitor.assessment.withholding import withheld
from monitor.cli.forecast_text import FORECAST_HEADERS, forecast_rows, forecasts_in_focus
from monitor.cli.output import say
from monitor.cli.resolving import Resolved
from monitor.errors import UserError
from monitor.formatting import data_reach, duration, printable
from monitor.presentation.sentences import (
    comparison_sentence,
    counting_sentences,
    doubt_sentence,
    drop_sentence,
    versioned_sentence,
)
from monitor.presentation.status import faults_left, status_of
from monitor.series.observations import Doubt
from monitor.settings.values import format_duration, parse_duration
from monitor.targets.freshness import usual_max_age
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


def parse_max_age(text: str | None) -> timedelta | None:
    try:
        return None if text is None else parse_duration(text)
    except ValueError as error:
        raise UserError(f"--max-age: {error}.") from None


def for_the_gate(target: Target, resolved: Resolved, max_age: timedelta | None) -> Target:
    """The target with a doubt where its data are too old to pass a release.

    `max_age` overrules the usual limits.
    """
    if not (assessment := target.assessment):
        return target
    is_repository, as_of = target.kind == "github", assessment.facts.as_of
    if max_age and as_of is None:
        raise UserError("--max-age: the data have no dates, so their age is not known.")
    limit = max_age or (usual_max_age(resolved.settings.interval) if is_repository else None)
    doubt = resolved.catalog.stopped_syncing if resolved.catalog and is_repository and not max_age else None
    if limit and as_of and (age := datetime.now(UTC) - as_of) > limit:
        how_old = duration(age.total_seconds())
        cause = f"The data are {how_old} old, and the limit is {format_duration(limit)}."
        remedy = f"{'Sync' if is_repository else 'Export them'} again, or allow more with --max-age."
        doubt = Doubt(reason="old_data", cause=cause, remedy=remedy)
    if doubt and all(known.reason != doubt.reason for known in assessment.facts.doubts):
        assessment = withheld(assessment, doubt)
    return replace(target, assessment=assessment, stale=target.stale and not (max_age and is_repository))


def decide(target: Target) -> Decision:
    goals = target.options.goals
    if goals.min_reliability is None and goals.max_residual is None:
        raise UserError(
            "There is no goal to check. Give --min-reliability, --max-residual, or goals in the settings."
        )
    if not ((current := target.current) and (estimates := target.estimates)):
        return Decision("cannot_tell", [status_of(target).sentence])
    facts, line = current.facts, estimates.line_in_focus
    outcomes = {check.outcome for check in estimates.goals}
    reasons = [check.explanation for check in estimates.goals]
    if facts.doubts:
        reasons.append(doubt_sentence(facts))
    if current.drop:
        reasons.append(drop_sentence(current.drop, facts))
    if target.error:
        outcomes.add("cannot_tell")
        reasons.append(f"The last sync failed, so new faults may be missing. {target.error}")
    if goals.release and (releases := target.sources.get("releases")) and releases.ok is False:
        outcomes.add("cannot_tell")
        reasons.append(f"The releases cannot be read, so a newer line may be missing. {releases.error}")
    if line and line.rate_factor and (goals.release or line.is_worse):
        reasons.append(comparison_sentence(line))
    if goals.release:
        reasons.append(versioned_sentence(facts))
    elif goals.max_residual is not None:
        reasons.append(f"The window is {estimates.window.description}.")
        if faults_left(estimates).line:
            reasons.append("The latest release line has an estimate of its own: try --release latest.")
    reasons += estimates.advice.sentences if estimates.advice else ()
    outcome = next(outcome for outcome in _EXIT_CODES if outcome in outcomes)
    return Decision(outcome, list(filter(None, [*reasons, " ".join(counting_sentences(facts))])))


def print_decision(decision: Decision, target: Target) -> None:
    say(f"{decision.heading} ({_subtitle(target)})", "bold")
    for reason in decision.reasons:
        say(f"- {reason}")


def markdown(decision: Decision, target: Target) -> str:
    lines = [f"## {decision.heading}", "", f"For {_escaped(_subtitle(target))}.", ""]
    lines += [f"- {_escaped(reason)}" for reason in decision.reasons]
    if (
        target.current
        and target.estimates
        and (ahead := forecasts_in_focus(target.estimates, target.options.goals))
    ):
        rule = ("---", *["---:"] * (len(FORECAST_HEADERS) - 1))
        rows = (FORECAST_HEADERS, rule, *forecast_rows(ahead, target.current.facts))
        lines += ["", *(f"| {' | '.join(row)} |" for row in rows)]
    return "\n".join(lines) + "\n\n"


def _subtitle(target: Target) -> str:
    return f"{target.name}, {data_reach(target.assessment.facts)}" if target.assessment else target.name


def _escaped(text: str) -> str:
    """Labels and release names are anyone's text, and must not become links, HTML or mentions."""
    as_entity = r"[&<>@#]|:(?=[^\s\d])|(?<=www)\."
    text = re.sub(as_entity, lambda match: f"&#{ord(match[0])};", printable(text))
    return re.sub(r"[\\`*_\[\]|~$!]", r"\\\g<0>", text)
