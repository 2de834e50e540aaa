"""The release gate's decision, as text and as Markdown."""

import re

from monitor.cli.forecast_text import FORECAST_HEADERS, forecast_rows, in_focus
from monitor.cli.output import say
from monitor.formatting import data_reach, printable
from monitor.presentation.gate import Decision
from monitor.presentation.verdict import Verdict
from monitor.targets.target import Target


def print_decision(decision: Decision, target: Target) -> None:
    say(f"{_heading(decision)} ({_subtitle(target)})", "bold")
    for line in decision.bullets():
        say(line)


def markdown(decision: Decision, target: Target) -> str:
    lines = [f"## {_heading(decision)}", "", f"For {_escaped(_subtitle(target))}.", ""]
    lines += decision.bullets(_escaped)
    verdict = Verdict(target)
    if (subject := in_focus(verdict)) and (rows := forecast_rows(verdict, subject)):
        rule = ("---", *["---:"] * (len(FORECAST_HEADERS) - 1))
        lines += ["", *(f"| {' | '.join(row)} |" for row in (FORECAST_HEADERS, rule, *rows))]
    return "\n".join(lines) + "\n\n"


def _heading(decision: Decision) -> str:
    return f"Release gate: {decision.outcome.replace('_', ' ')}"


def _subtitle(target: Target) -> str:
    return f"{target.name}, {data_reach(target.assessment.facts)}" if target.assessment else target.name


def _escaped(text: str) -> str:
    """Labels and release names are anyone's text, and must not become links, HTML or mentions."""
    as_entity = r"[&<>@#]|:(?=[^\s\d])|(?<=www)\."
    text = re.sub(as_entity, lambda match: f"&#{ord(match[0])};", printable(text))
    return re.sub(r"[\\`*_\[\]|~$!]", r"\\\g<0>", text)
