"""The release gate's decision, as text and as Markdown."""

import re
from urllib.parse import quote

from monitor.cli.forecast_text import FORECAST_HEADERS, forecast_rows, in_focus
from monitor.cli.output import say
from monitor.formatting import chance, data_reach, printable
from monitor.presentation.code_sentences import code_reach
from monitor.presentation.gate import Decision
from monitor.presentation.readiness import asks_about_next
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
    if (code := verdict.code) and code.next.riskiest and asks_about_next(target):
        lines += ["", "| riskiest change | subject | chance of a fix |", "| --- | --- | ---: |"]
        for one in code.next.riskiest:
            link = code.link_to(one.commit)
            name = f"[{one.commit[:8]}]({quote(link, safe=':/')})" if link else one.commit[:8]
            lines.append(f"| {name} | {_escaped(one.subject)} | {chance(one.chance)} |")
    return "\n".join(lines) + "\n\n"


def _heading(decision: Decision) -> str:
    return f"Release gate: {decision.outcome.replace('_', ' ')}"


def _subtitle(target: Target) -> str:
    if target.assessment:
        return f"{target.name}, {data_reach(target.assessment.facts)}"
    return f"{target.name}, {code_reach(target.code)}" if target.code else target.name


def _escaped(text: str) -> str:
    """Labels and release names are anyone's text, and must not become links, HTML or mentions."""
    as_entity = r"[&<>@#]|:(?=[^\s\d])|(?<=www)\."
    text = re.sub(as_entity, lambda match: f"&#{ord(match[0])};", printable(text))
    return re.sub(r"[\\`*_\[\]|~$!]", r"\\\g<0>", text)
