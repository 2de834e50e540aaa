"""A data file as series."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta

import numpy as np

from connectors.files.errors import ReadError
from connectors.files.reader import read_faults, read_releases
from connectors.files.table import FaultTable, ListedIssue
from connectors.records import Release
from connectors.versions.lines import release_lines
from estimation.bins import is_daily
from estimation.data import FaultData
from estimation.floods import find_floods, without_days
from monitor.errors import UserError
from monitor.series.caveats import Caveat
from monitor.series.days import Days, local_day, midnight
from monitor.series.doubts import flood_doubts, imports_among
from monitor.series.from_reports import series_from_reports
from monitor.series.lines import release_marks
from monitor.series.observations import Observations
from monitor.series.reports import Reports
from monitor.series.rows import rows_of_file
from monitor.series.series import TargetSeries
from monitor.series.subjects import ANY_RELEASE
from monitor.settings import FileTarget
from monitor.settings.values import in_days

_NO_RELEASES = Caveat(
    "no_versions",
    "A file has no release dates of its own.",
    "Give them with --releases FILE, or read.releases.",
    ANY_RELEASE,
)


@dataclass(frozen=True)
class FileHistory:
    """What a data file holds, with the releases that go with it."""

    data: FaultData
    facts: Observations
    issues: tuple[ListedIssue, ...] | None
    releases: tuple[Release, ...] = ()
    ends_today: bool = False


def read_as_written(target: FileTarget, today: date | None = None) -> FileHistory:
    """Every interval as the file gives it. With `today`, a date in the future is refused."""
    try:
        table = read_faults(target.file, target.read, target.bugs.rule, target.timezone, today)
        releases = (
            read_releases(target.read.releases, target.timezone, target.read) if target.read.releases else ()
        )
    except ReadError as error:
        raise UserError(str(error)) from None
    data = _in_days(table, target)
    facts = Observations(
        as_of=midnight(table.start, target.timezone) + timedelta(days=data.end) if table.start else None,
        start=table.start,
        unit="day" if table.start or target.time_unit else "time unit",
        faults_observed=data.total,
        note=table.description,
    )
    return FileHistory(data, facts, table.issues, releases)


def read_until_saved(target: FileTarget) -> FileHistory:
    """The file's history. One that was saved during its own last day knows only part of that day."""
    history = read_as_written(target, local_day(datetime.now(UTC), target.timezone))
    data, start, end = history.data, history.facts.start, history.facts.as_of
    if not (start and end) or data.widths[-1] != 1 or data.failure_at_end.any():
        return history
    saved = min(datetime.fromtimestamp(target.file.stat().st_mtime, UTC), datetime.now(UTC))
    if not end - timedelta(days=1) <= saved < end:
        return history
    time = np.append(
        data.time[:-1], Days(midnight(start, target.timezone), saved, target.timezone).ends()[-1]
    )
    note = f"{history.facts.note} (the last day counts until the file was saved)"
    facts = history.facts.model_copy(update={"as_of": saved, "note": note})
    return replace(
        history, data=FaultData(time, data.faults, None, data.covariates), facts=facts, ends_today=True
    )


def file_until(history: FileHistory, moment: datetime, time: float) -> FileHistory | None:
    """The intervals that had ended by that moment, which is that time of the series."""
    intervals = int(np.searchsorted(history.data.time, time, side="right"))
    if intervals == 0 or history.data.time[intervals - 1] == 0:
        return None
    data = history.data.head(intervals)
    issues = history.issues and tuple(
        one._replace(closed_at=None) if one.closed_at and one.closed_at > moment else one
        for one in history.issues
        if one.created_at <= moment
    )
    facts = history.facts.model_copy(update={"as_of": moment, "faults_observed": data.total})
    return FileHistory(data, facts, issues, history.releases)


def series_from_file(history: FileHistory, target: FileTarget) -> TargetSeries:
    data, facts, zone = history.data, history.facts, target.timezone
    if not (facts.start and facts.as_of):
        return TargetSeries(data, facts)
    last_day = facts.start + timedelta(days=int(np.ceil(data.end)) - 1)
    days = Days(midnight(facts.start, zone), midnight(last_day, zone), zone)
    releases = [release for release in history.releases if release.published_at <= facts.as_of]
    if history.issues is None:
        marks = release_marks(releases, release_lines(releases, target.releases.tags), days)
        series = TargetSeries(data, facts, marks, history.ends_today)
        return _without_floods(series, target) if is_daily(data) else series
    reports = Reports(rows_of_file(history.issues, target), days, data.time, target.bugs.ignore_days)
    if any(one.closed_at for one in history.issues):
        facts = facts.model_copy(update={"faults_open": reports.faults.closed_at.tolist().count(None)})
    if not target.read.releases:
        facts = facts.model_copy(update={"caveats": (_NO_RELEASES,)})
    return series_from_reports(
        target.name, reports, data.covariates, releases, facts, target, history.ends_today
    )


def _in_days(table: FaultTable, target: FileTarget) -> FaultData:
    unit = in_days(target.time_unit) if target.time_unit and not table.start else 1
    return FaultData(table.time * unit, table.faults, table.failure_at_end, table.covariates)


def _without_floods(series: TargetSeries, target: FileTarget) -> TargetSeries:
    """Daily counts with usual days in place of imports and ignored days."""
    data, facts = series.data, series.facts
    ignored = [(day - (facts.start or day)).days for day in target.bugs.ignore_days]
    as_counted = np.where(np.isin(np.arange(len(data)), ignored), 0, data.faults)
    floods = find_floods(as_counted)
    imported = [day for flood in floods if flood.is_import for day in flood.days]
    counts = without_days(
        as_counted, [day for day in (*ignored, *imported) if 0 <= day < len(data)], data.widths[-1]
    )
    found = {
        "faults_observed": int(as_counted.sum()),
        "imports": imports_among(floods),
        "caveats": tuple(flood_doubts(floods, facts, target.bugs)),
    }
    data = FaultData(data.time, counts, covariates=data.covariates)
    return replace(series, data=data, facts=facts.model_copy(update=found), as_counted=as_counted)
