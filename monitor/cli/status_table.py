"""Every target in one table, with what needs attention first."""

from monitor.cli.output import print_table, say
from monitor.formatting import chance, mean_and_range
from monitor.presentation.code_sentences import CANNOT_TELL
from monitor.presentation.sentences import (
    comparison_sentence,
    counting_sentences,
    estimate_and_range,
    line_sentence,
    progress_of_sources,
    versioned_sentence,
)
from monitor.presentation.status import URGENCY, status_of
from monitor.presentation.verdict import Verdict
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target

_HEADERS = (
    "target",
    "state",
    "bugs",
    "ahead",
    "new bugs\n(90% range)",
    "chance\nof none",
    "reports to come\n(90% range)",
)


def print_status(snapshot: Snapshot) -> None:
    targets = sorted(snapshot.targets, key=lambda target: URGENCY.index(status_of(target).level))
    headers, rows = list(_HEADERS), [_row(target) for target in targets]
    if any(target.code for target in targets):
        headers.append("faults left\n(90% range)")
        for row, target in zip(rows, targets, strict=True):
            row.append(estimate_and_range(code.latent) if (code := Verdict(target).code) else "-")
    print_table(headers, rows, text_columns=(0, 1))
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
    verdict = Verdict(target)
    if not (verdict.to_come and (ahead := verdict.estimates and verdict.forecast(verdict.estimates))):
        return [*row, "-", "-", "-", "-"]
    left, line = verdict.to_come
    to_come = estimate_and_range(left) + (f" on {line.line}" if line else "")
    return [*row, ahead.horizon, mean_and_range(ahead), chance(ahead.reliability), to_come]


def _remarks(target: Target) -> list[str]:
    said, estimates = status_of(target), Verdict(target).estimates
    remarks = [said.sentence] if not estimates or said.level in ("alarm", "warning") else []
    errors = (source.error for source in target.sources.values() if source.error)
    remarks += [error for error in errors if error not in said.sentence]
    remarks += [one for one in progress_of_sources(target.sources) if one not in said.sentence]
    if (code := Verdict(target).of_the_code) and target.kind != "git":
        is_untrusted = (known := Verdict(target).code) and not known.latent.trusted
        remarks.append(" ".join([*[CANNOT_TELL] * bool(is_untrusted), *(one.sentence for one in code)]))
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
        remarks += [one.sentence for one in facts.caveats if one.code == "rereading"]
    return list(filter(None, dict.fromkeys(remarks)))
