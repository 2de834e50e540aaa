"""Reads a pandas DataFrame into the columns of `FaultData`. Import it late: it loads pandas."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_complex_dtype, is_numeric_dtype

_DAY = pd.Timedelta(days=1)
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty")
_DATES = ("datetime64", "datetime", "date", "period", "string")


def read_frame(frame: pd.DataFrame) -> dict[str, Any]:
    """The arguments of `FaultData`. Its `from_frame` describes the layouts."""
    if not isinstance(frame, pd.DataFrame):
        raise ValueError(f"a pandas DataFrame is needed, not {type(frame).__name__}")
    if not len(frame):
        raise ValueError("the frame has no rows")
    columns = {str(name): column for name, column in frame.items()}
    if len(columns) < frame.shape[1]:
        names = frame.columns.map(str)
        raise ValueError(f"the frame has two columns named {names[names.duplicated()][0]!r}")
    if "failure_time" in columns and "faults" not in columns:
        time = _complete(columns.pop("failure_time"))
        faults, failure_at_end = np.zeros(len(frame)), np.ones(len(frame))
    elif "faults" in columns:
        faults = _complete(columns.pop("faults"))
        failure_at_end = (
            _complete(columns.pop("failure_at_end")) if "failure_at_end" in columns else 0 * faults
        )
        time = _pop_time(columns, frame.index)
    else:
        raise ValueError(f"the frame needs a column 'faults', but has {', '.join(columns) or 'none'}")
    covariates = {name: _numbers(column) for name, column in columns.items()}
    return {"time": time, "faults": faults, "failure_at_end": failure_at_end, "covariates": covariates}


def _pop_time(columns: dict[str, pd.Series], index: pd.Index) -> np.ndarray:
    """Each interval's end. Numbers in `time` go before dates, which then only label the rows."""
    dates = columns.pop("date") if "date" in columns and not _holds_numbers(columns["date"]) else None
    if "time" in columns:
        time = columns.pop("time")
        if _holds_numbers(time):
            return _complete(time)
        if dates is not None:
            raise ValueError("column 'time' must hold numbers where there is a column 'date' as well")
        dates = time
    if dates is not None:
        return _days(pd.Index(dates))
    if index.name == "time" and is_numeric_dtype(index):
        return _complete(index.to_series())
    if infer_dtype(index) in _DATES:
        return _days(index)
    raise ValueError("the frame needs an index of dates, a column 'date' of dates, or a column 'time'")


def _holds_numbers(column: pd.Series) -> bool:
    return (is_numeric_dtype(column) and not is_complex_dtype(column)) or infer_dtype(column) in _NUMBERS


def _numbers(column: pd.Series) -> np.ndarray:
    if not _holds_numbers(column):
        raise ValueError(
            f"column {column.name!r} must hold numbers, not {infer_dtype(column)} values: convert or drop it"
        )
    return pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan)


def _complete(column: pd.Series) -> np.ndarray:
    values = _numbers(column)
    if (missing := np.isnan(values)).any():
        raise ValueError(f"column {column.name!r} has no value in row {column.index[missing.argmax()]}")
    return values


def _days(labels: pd.Index) -> np.ndarray:
    """The days from the start of the first row's period to the end of each."""
    if labels.hasnans:
        raise ValueError(f"the date is missing in the row at position {labels.isna().argmax()}")
    dates = labels.start_time if isinstance(labels, pd.PeriodIndex) else _wall_clock(labels)
    steps = np.diff(dates) / _DAY.to_timedelta64()
    if (steps <= 0).any():
        row = int((steps <= 0).argmax())
        remedy = "sum the rows of each date" if steps[row] == 0 else "sort the frame"
        raise ValueError(f"the dates must rise, but {labels[row + 1]} follows {labels[row]}: {remedy}")
    if isinstance(labels, pd.PeriodIndex):
        return _period_ends(labels, labels)
    if len(steps) and (dates.is_month_start.all() or dates.is_month_end.all()):
        months = dates.to_period("M")
        stride = int(np.diff(months.astype("int64")).min())
        # A month's last day labels the period that ends with it.
        return _period_ends(months if dates[0].day == 1 else months.shift(1 - stride), labels, stride)
    step = steps.min() if len(steps) else 1.0
    _require_no_gap(steps == step, labels)
    return step * np.arange(1, len(dates) + 1)


def _period_ends(periods: pd.PeriodIndex, labels: pd.Index, stride: int = 1) -> np.ndarray:
    following = periods.shift(stride)
    _require_no_gap(following[:-1] == periods[1:], labels)
    return np.asarray((following.start_time - periods.start_time[0]) / _DAY)


def _wall_clock(labels: pd.Index) -> pd.DatetimeIndex:
    """Dates with no time zone, so that a day on which the clocks change is still one day."""
    try:
        dates = pd.DatetimeIndex(pd.to_datetime(labels, format="ISO8601"))
    except (TypeError, ValueError):
        raise ValueError(
            f"the dates must be datetimes or ISO text such as 2025-03-01, all in one time zone "
            f"(the first is {labels[0]!r}): convert them with pandas.to_datetime"
        ) from None
    if dates.tz is None:
        return dates
    local = dates.tz_localize(None)
    # Rows shorter than a day follow the real clock instead.
    return local if len(set(local.time)) == 1 else dates.tz_convert(None)


def _require_no_gap(adjoins: np.ndarray, labels: pd.Index) -> None:
    if not adjoins.all():
        row = int(adjoins.argmin())
        raise ValueError(
            f"the dates must be evenly spaced, but there is a gap between {labels[row]} and "
            f"{labels[row + 1]}: add the missing rows, as frame.asfreq('D', fill_value=0) does "
            f"for days with no faults, or give each interval's end in a column 'time'"
        )
