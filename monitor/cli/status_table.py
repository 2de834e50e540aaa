"""Every target in one table, with what needs attention first."""

from monitor.cli.output import print_table, say
from monitor.formatting import amount, chance, residual_range
from monitor.presentation.sentences import (
    comparison_sentence,
    counting_sentences,
    line_sentence,
    versioned_sentence,
)
from monitor.presentation.status import URGENCY, faults_left, headline_forecast, status_of
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target

_HEADERS = (
    "target",
    "state",
    "faults",
    "ahead",
    "new faults\n(90% range)",
    "chance\nof none",
    "faults left\n(90% range)",
)


def print_status(snapshot: Snapshot) -> None:
    targets = sorted(snapshot.targets, key=lambda target: URGENCY.index(status_of(target).level))
    print_table(_HEADERS, map(_row, targets), text_columns=(0, 1))
    for target in targets:
        if remarks := _remarks(target):
            say()
        for remark in remarks:
            say(f"{target.name}: {remark}")


def _row(target: Target) -> list[str]:
    row = [
        target.name,
        status_of(target).label,
        str(target.current.facts.faults_observed) if target.current else "-",
    ]
    if not (estimates := target.estimates):
        return [*row, "-", "-", "-", "-"]
    ahead, (left, line) = headline_forecast(estimates), faults_left(estimates)
    return [
        *row,
        ahead.horizon,
        f"{amount(ahead.mean)} ({amount(ahead.lower)} to {amount(ahead.upper)})",
        chance(ahead.reliability),
        f"{amount(left.estimate)} ({residual_range(left)}){f' in {line.line}' if line else ''}"
        if left.trusted and left.estimate is not None
        else "cannot tell",
    ]


def _remarks(target: Target) -> list[str]:
    said, estimates = status_of(target), target.estimates
    remarks = [said.sentence] if not estimates or said.level in ("alarm", "warning") else []
    errors = (source.error for source in target.sources.values() if source.error)
    remarks += [error for error in errors if error not in said.sentence]
    if estimates and target.current:
        facts = target.current.facts
        if line := estimates.latest_line:
            comparison = (
                comparison_sentence(line) if line.rate_factor and said.label != "release worse" else ""
            )
            remarks.append(
                " ".join(filter(None, (line_sentence(line), comparison, versioned_sentence(facts))))
            )
        remarks.append(" ".join(counting_sentences(facts)))
    return list(filter(None, dict.fromkeys(remarks)))
