"""A data file as a series."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from connectors.files.errors import ReadError
from connectors.files.reader import read_faults
from estimation.data import FaultData
from monitor.errors import UserError
from monitor.formatting import when
from monitor.series.days import Days, midnight
from monitor.series.observations import Observations
from monitor.series.series import TargetSeries
from monitor.settings import FileTarget
from monitor.settings.values import in_days

# Beyond the last interval, which may have only just begun.
_MOST_DAYS_AHEAD = 2


def series_as_written(target: FileTarget) -> TargetSeries:
    """Every interval as the file gives it."""
    try:
        table = read_faults(target.file, target.read, target.bugs.rule, target.timezone)
    except ReadError as error:
        raise UserError(str(error)) from None
    unit = timedelta(days=1) if table.start else target.time_unit
    data = FaultData(
        table.time * (in_days(unit) if unit else 1), table.faults, table.failure_at_end, table.covariates
    )
    facts = Observations(
        as_of=midnight(table.start, target.timezone) + timedelta(days=data.end) if table.start else None,
        start=table.start,
        unit="day" if unit else "time unit",
        faults_observed=data.total,
        note=table.description,
    )
    return TargetSeries(data, facts)


def series_from_file(target: FileTarget) -> TargetSeries:
    """A file that was saved during its own last day knows only part of that day."""
    series = series_as_written(target)
    _refuse_an_empty_future(series, target)
    data, start, end = series.data, series.facts.start, series.facts.as_of
    if not (start and end) or data.widths[-1] != 1 or data.failure_at_end.any():
        return series
    saved = datetime.fromtimestamp(target.file.stat().st_mtime, UTC)
    if not end - timedelta(days=1) <= saved < end:
        return series
    time = np.append(
        data.time[:-1], Days(midnight(start, target.timezone), saved, target.timezone).ends()[-1]
    )
    note = f"{series.facts.note} (the last day counts until the file was saved)"
    facts = series.facts.model_copy(update={"as_of": saved, "note": note})
    return TargetSeries(FaultData(time, data.faults, None, data.covariates), facts, ends_today=True)


def _refuse_an_empty_future(series: TargetSeries, target: FileTarget) -> None:
    """A mistyped year, or rows filled in ahead with zeros, would count as a long time without faults."""
    if series.facts.as_of is None:
        return
    data, ahead = series.data, in_days(series.facts.as_of - datetime.now(UTC))
    if (
        ahead > data.widths[-1] + _MOST_DAYS_AHEAD
        and np.count_nonzero(data.counts[data.time > data.end - ahead + 1]) <= 1
    ):
        raise UserError(
            f"{target.file}: its last date, {when(data.end - 1, series.facts)}, is in the future. "
            "The days until then would count as free of faults: correct or remove those rows."
        )


def series_until(series: TargetSeries, moment: datetime, time: float) -> TargetSeries | None:
    """The intervals that had ended by that moment, which is that time of the series."""
    intervals = int(np.searchsorted(series.data.time, time, side="right"))
    if intervals == 0 or series.data.time[intervals - 1] == 0:
        return None
    data = series.data.head(intervals)
    facts = series.facts.model_copy(update={"as_of": moment, "faults_observed": data.total})
    return replace(series, data=data, facts=facts, ends_today=False)
