"""Every target in one table, with what needs attention first."""

from monitor.cli.output import print_table, say
from monitor.formatting import amount, chance, residual_range
from monitor.presentation.status import URGENCY, headline_forecast, status_of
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
    remarks = [f"{target.name}: {remark}" for target in targets for remark in _remarks(target)]
    if remarks:
        say()
    for remark in remarks:
        say(remark)


def _row(target: Target) -> list[str]:
    row = [
        target.name,
        status_of(target).label,
        str(target.current.facts.faults_observed) if target.current else "-",
    ]
    if not (estimates := target.estimates):
        return [*row, "-", "-", "-", "-"]
    outlook, left = headline_forecast(estimates), estimates.residual
    return [
        *row,
        outlook.horizon,
        f"{amount(outlook.mean)} ({amount(outlook.lower)} to {amount(outlook.upper)})",
        chance(outlook.reliability),
        f"{amount(left.estimate)} ({residual_range(left)})"
        if left.trusted and left.estimate is not None
        else "cannot tell",
    ]


def _remarks(target: Target) -> list[str]:
    said = status_of(target)
    remarks = [said.sentence] if not target.estimates or said.level in ("alarm", "warning") else []
    errors = dict.fromkeys(source.error for source in target.sources.values() if source.error)
    return remarks + [error for error in errors if error not in said.sentence]
