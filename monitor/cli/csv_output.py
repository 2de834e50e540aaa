"""A series, or the CI runs behind it, as CSV on standard output."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

from connectors.files.safe_csv import safe_cell
from estimation.bins import is_daily
from monitor.cli.output import note, print_text
from monitor.formatting import when
from monitor.series.ci import branch_kind, seconds_of
from monitor.series.series import Series
from monitor.store import History


def print_series(series: Series) -> None:
    """An empty cell is a day that was not observed."""
    data, facts = series.data, series.facts
    columns: dict[str, Iterable[str]]
    if facts.start and is_daily(data):
        columns = {"date": [when(day, facts) for day in range(len(data))]}
    else:
        columns = {"time": map(_number, data.time)}
    columns["faults"] = map(_number, data.faults)
    if data.failure_at_end.any():
        columns["failure_at_end"] = map(_number, data.failure_at_end)
    columns |= {safe_cell(name): map(_number, values) for name, values in data.covariates.items()}
    _print_csv(list(columns), zip(*columns.values(), strict=True))
    if series.ends_today and facts.as_of:
        note(f"The last row is an unfinished day: the data reach {facts.as_of:%Y-%m-%d %H:%M} UTC.")


def print_runs(history: History) -> None:
    header = (
        "id",
        "created_at",
        "workflow",
        "event",
        "branch",
        "branch_kind",
        "conclusion",
        "attempt",
        "seconds",
    )
    rows = (
        (
            run.id,
            run.created_at.isoformat(),
            *(safe_cell(text or "") for text in (run.workflow, run.event, run.branch)),
            branch_kind(run, history.repository.default_branch),
            safe_cell(run.conclusion or ""),
            run.attempt,
            _number(seconds_of(run)),
        )
        for run in history.runs
    )
    _print_csv(header, rows)


def _number(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else f"{value:.15g}"


def _print_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    print_text(text.getvalue())
