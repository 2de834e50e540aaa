"""Every issue with what relmon made of it, so that a user can check the counts."""

from operator import attrgetter

from connectors.fault_rule import Judgement
from monitor.series.lines import FoundLines
from monitor.series.reports import Reports
from monitor.series.rows import IssueRow
from monitor.series.series import AuditedIssue
from monitor.series.slices import SLICE_KINDS
from monitor.settings import TargetOptions

_IGNORED = "filed on one of bugs.ignore_days"


def audited_issues(
    reports: Reports, lines: FoundLines, name: str, options: TargetOptions
) -> tuple[AuditedIssue, ...]:
    """Oldest first, by the rules that the series were made with. `name` is the repository's."""
    issues = reports.issues
    rows = map(IssueRow, *(issues[column].tolist() for column in IssueRow._fields))
    slices = {kind.kind: kind.sort(reports, issues, name, options)[0] for kind in SLICE_KINDS}
    found = zip(rows, lines.versions.findings, slices["severity"], slices["component"], strict=True)
    audited = [
        _as_judged(row)._replace(
            line=version.line, why_line=version.why, severe=bool(severe), components=parts
        )
        for row, version, severe, parts in found
    ]
    ignored = [_as_judged(row)._replace(is_fault=False, why=_IGNORED) for row in reports.ignored]
    return tuple(sorted(audited + ignored, key=attrgetter("created_at")))


def _as_judged(row: IssueRow) -> AuditedIssue:
    return AuditedIssue(
        number=row.key,
        created_at=row.created_at,
        is_fault=row.is_fault,
        why=Judgement(row.is_fault, row.reason, row.decided_by).why,
        closed_at=row.closed_at,
        is_regression=row.is_regression,
        is_duplicate=row.is_duplicate,
        has_blocker_label=row.has_blocker_label,
        milestone=row.milestone,
        labels=row.labels,
        title=row.title,
    )
