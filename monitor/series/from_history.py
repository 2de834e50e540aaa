"""A repository's records as a daily series."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import compress
from statistics import median

from connectors.history import History
from connectors.records import Issue
from estimation.data import FaultData
from estimation.window import starts_release_line
from monitor.series.ci import ci_health
from monitor.series.covariates import daily_covariates
from monitor.series.days import Days
from monitor.series.observations import Observations, ReleaseMark
from monitor.series.reports import Reports
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions

_REPAIR_WINDOW = timedelta(days=90)
_MOST_LABELS_SHOWN = 40


def series_from_history(history: History, options: TargetOptions) -> TargetSeries:
    """It ends where the issues were last synced: what came after is unknown, not quiet."""
    history = replace(history, coverage={s: c for s, c in history.coverage.items() if s in options.sources})
    opened = [issue.created_at for issue in history.issues]
    now = max([history.coverage["issues"].until, *opened])
    days = Days(min([history.repository.created_at, *opened]), now, options.timezone)
    reports = Reports(history.issues, options.bugs.rule, days)
    counts = reports.daily(reports.table.is_fault)
    faults = list(compress(history.issues, reports.table.is_fault))
    facts = Observations(
        as_of=now,
        start=days.start,
        unit="day",
        faults_observed=len(faults),
        faults_open=sum(fault.closed_at is None for fault in faults),
        repair_seconds=_repair_seconds(faults, now),
        ci=ci_health(history, now),
        note=None if faults else _why_no_faults(history),
    )
    releases = tuple(
        ReleaseMark(
            name=release.tag,
            time=days.time_of(release.published_at),
            starts_line=starts_release_line(release.tag),
        )
        for release in (history.releases if "releases" in history.coverage else ())
        if not release.prerelease
    )
    data = FaultData(days.ends(), counts, covariates=daily_covariates(history, days))
    return TargetSeries(data, facts, releases, ends_today=True)


def history_until(history: History, moment: datetime) -> History:
    """What had happened by then. Labels stay as they are now: the store does not know when they were set."""

    def as_it_stood(issue: Issue) -> Issue:
        was_open = issue.closed_at and issue.closed_at > moment
        return replace(issue, closed_at=None, state_reason=None) if was_open else issue

    return replace(
        history,
        issues=tuple(as_it_stood(issue) for issue in history.issues if issue.created_at <= moment),
        merged_at=tuple(merged for merged in history.merged_at if merged <= moment),
        commits=tuple(commit for commit in history.commits if commit.committed_at <= moment),
        runs=tuple(
            run if run.updated_at <= moment else replace(run, conclusion=None)
            for run in history.runs
            if run.created_at <= moment
        ),
        releases=tuple(release for release in history.releases if release.published_at <= moment),
        coverage={s: replace(c, until=min(c.until, moment)) for s, c in history.coverage.items()},
    )


def _repair_seconds(faults: Sequence[Issue], now: datetime) -> float | None:
    durations = [
        (fault.closed_at - fault.created_at).total_seconds()
        for fault in faults
        if fault.closed_at and fault.closed_at >= max(now - _REPAIR_WINDOW, fault.created_at)
    ]
    return median(durations) if durations else None


def _why_no_faults(history: History) -> str:
    if not history.issues:
        return (
            "The repository has no issues."
            if history.repository.has_issues
            else "Its issues are switched off."
        )
    opening = f"None of its issues counts as a fault ({len(history.issues):,} read)"
    labels = Counter(label for issue in history.issues for label in issue.labels)
    if not labels:
        return f"{opening}, and none has a label. Give bug reports the label 'bug' or the issue type Bug."
    listed = ", ".join(f"{label!r} ({count})" for label, count in labels.most_common(_MOST_LABELS_SHOWN))
    rest = f" and {len(labels) - _MOST_LABELS_SHOWN} more" if len(labels) > _MOST_LABELS_SHOWN else ""
    return (
        f"{opening}. Its labels are {listed}{rest}. "
        "Name those that mark a bug with --bug-label, or under bugs.labels in the settings."
    )
