"""A series, or the issues or CI runs behind it, as CSV on standard output."""

from collections.abc import Iterable
from datetime import datetime

import pandas as pd

from connectors.files.safe_csv import safe_cell
from connectors.git import CodeHistory
from connectors.history import History
from estimation.bins import is_daily
from monitor.cli.output import note, print_text
from monitor.formatting import moment, when
from monitor.series.ci import branch_kind, seconds_of
from monitor.series.series import AuditedIssue, TargetSeries

_CHANGE_COLUMNS = [
    *("commit", "landed_at", "added", "removed", "is_fix"),
    *("origin", "traced_origin", "declared_origin", "rule", "directory", "subject"),
]
_RUN_COLUMNS = [
    "id",
    "created_at",
    "workflow",
    "event",
    "branch",
    "branch_kind",
    "conclusion",
    "attempt",
    "seconds",
]


def print_series(series: TargetSeries) -> None:
    """Prints a row for each interval. An empty cell is a day that was not observed."""
    data, facts = series.data, series.facts
    if facts.start and is_daily(data):
        table = pd.DataFrame({"date": [when(day, facts) for day in range(len(data))]})
    else:
        table = pd.DataFrame({"time": data.time})
    table["faults"] = data.faults if series.as_counted is None else series.as_counted
    if data.failure_at_end.any():
        table["failure_at_end"] = data.failure_at_end
    covariates = pd.DataFrame({safe_cell(name): values for name, values in data.covariates.items()})
    _print_csv(pd.concat([table, covariates], axis="columns"))
    if series.ends_today and facts.as_of:
        note(f"The last row is an unfinished day: the data reach {moment(facts.as_of)}.")


def print_runs(history: History) -> None:
    rows = [
        (
            run.id,
            run.created_at.isoformat(),
            *(safe_cell(text or "") for text in (run.workflow, run.event, run.branch)),
            branch_kind(run, history.repository.default_branch),
            safe_cell(run.conclusion or ""),
            run.attempt,
            seconds_of(run),
        )
        for run in history.runs
    ]
    _print_csv(pd.DataFrame(rows, columns=_RUN_COLUMNS))


def print_issues(issues: Iterable[AuditedIssue]) -> None:
    _print_csv(pd.DataFrame([list(map(_cell, one)) for one in issues], columns=list(AuditedIssue._fields)))


def print_changes(history: CodeHistory) -> None:
    def sha(index: int | None) -> str:
        return "" if index is None else history.changes[index].commit

    rows = [
        (
            *(one.commit, _cell(one.landed_at), one.added, one.removed, _cell(one.is_fix)),
            *map(sha, (one.origin, one.traced_origin, one.declared_origin)),
            *map(_cell, (one.rule, one.directory, one.subject)),
        )
        for one in history.changes
    ]
    _print_csv(pd.DataFrame(rows, columns=_CHANGE_COLUMNS))


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return value.isoformat()
    return safe_cell("|".join(value) if isinstance(value, tuple) else str(value or ""))


def _print_csv(table: pd.DataFrame) -> None:
    print_text(table.to_csv(index=False, float_format="%.15g", lineterminator="\n"))
