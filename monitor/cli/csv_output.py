"""A series, or the issues or CI runs behind it, as CSV on standard output."""

import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime

import pandas as pd

from connectors.git import CodeHistory
from connectors.history import History
from estimation.bins import is_daily
from monitor.cli.output import note, print_text
from monitor.formatting import moment, when
from monitor.series.ci import branch_kind, seconds_of
from monitor.series.series import AuditedIssue, TargetSeries

_FORMULA_STARTS = ("=", "+", "-", "@")
_RUN_COLUMNS = "id created_at workflow event branch branch_kind conclusion attempt seconds"
_CHANGE_COLUMNS = (
    "commit landed_at added removed is_fix origin traced_origin declared_origin rule directory subject"
)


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
    default = history.repository.default_branch
    rows = (
        (
            *(run.id, run.created_at, run.workflow, run.event, run.branch, branch_kind(run, default)),
            *(run.conclusion, run.attempt, seconds_of(run)),
        )
        for run in history.runs
    )
    _print_rows(_RUN_COLUMNS.split(), rows)


def print_issues(issues: Iterable[AuditedIssue]) -> None:
    _print_rows(AuditedIssue._fields, issues)


def print_changes(history: CodeHistory) -> None:
    def sha(index: int | None) -> str:
        return "" if index is None else history.changes[index].commit

    rows = (
        (
            *(one.commit, one.landed_at, one.added, one.removed, one.is_fix),
            *map(sha, (one.origin, one.traced_origin, one.declared_origin)),
            *(one.rule, one.directory, one.subject),
        )
        for one in history.changes
    )
    _print_rows(_CHANGE_COLUMNS.split(), rows)


def safe_cell(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it."""
    # Spreadsheets skip leading white space, and East Asian ones take full-width signs for ASCII.
    visible = "".join(char for char in unicodedata.normalize("NFKC", text) if char.isprintable())
    if text.startswith(("\t", "\r", "\n")) or visible.lstrip().startswith(_FORMULA_STARTS):
        return "'" + text
    return text


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return value.isoformat()
    value = "|".join(value) if isinstance(value, tuple) else value
    return safe_cell(str(value)) if isinstance(value, str) else value


def _print_rows(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    _print_csv(pd.DataFrame([list(map(_cell, row)) for row in rows], columns=list(columns)))


def _print_csv(table: pd.DataFrame) -> None:
    print_text(table.to_csv(index=False, float_format="%.15g", lineterminator="\n"))
