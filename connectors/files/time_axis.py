"""Turns a column of dates or numbers into intervals that follow one another."""

import calendar
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from connectors.files import names
from connectors.files.date_spellings import is_month_end
from connectors.files.grid import Column
from connectors.files.number_columns import is_whole, never_falls, plainly_rises, require
from connectors.files.table import Counts, Floats

_MOST_FILLED = 150_000
_ROWS_THAT_SHOW_AN_ORDER = 6
_PERIOD_NAMES = {1: "daily", 7: "weekly"}


@dataclass(frozen=True)
class TimeAxis:
    ends: Floats
    slots: NDArray[np.intp]
    """The interval of each row. Intervals without a row have no faults."""
    meaning: str
    start: date | None = None


def axis_of_ends(ends: Floats, meaning: str) -> TimeAxis:
    return TimeAxis(ends, np.arange(len(ends)), meaning)


def ends_or_widths(column: Column, values: Floats, spelled_as_widths: bool) -> Literal["end", "width"]:
    """End times run one way and widths go up and down. What lies between is refused."""
    if names.says_width(column.name):
        return "width"
    steps = np.diff(values)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    is_short = len(values) < _ROWS_THAT_SHOW_AN_ORDER
    is_even = len(values) > 2 and np.allclose(np.diff(np.sort(values)), np.ptp(values) / len(steps))
    if rises == falls == 0:
        return "width" if len(values) > 1 else "end"
    if not is_short and np.unique(values, return_counts=True)[1].max() > 0.6 * len(values):
        return "width"
    if not (rises and falls):
        if is_even or not (is_short and spelled_as_widths):
            return "end"
        raise column.error(
            1, "could be an interval's end (--time-is end) or width (--time-is width): say which"
        )
    if is_short:
        are_widths = spelled_as_widths and not is_even
    else:
        # End times with a slip in them still run mostly one way, and shuffled ones are still even.
        is_mixed = min(rises, falls) > max(0.2 * (rises + falls), 0 if spelled_as_widths else 1)
        are_widths = is_mixed and not is_even
    if names.says_calendar(column.name) and not names.says_unit_of_time(column.name):
        are_widths = False
    if are_widths:
        return "width"
    against = steps < 0 if rises >= falls else steps > 0
    problem = f"is out of order: correct it, or sort the rows by time{width_advice(values)}"
    raise column.error(int(np.argmax(against)) + 1, problem)


def width_advice(values: Floats) -> str:
    """The end of a refusal, which offers to read the values as widths only if they may be."""
    may_be_widths = (values > 0).all() and not plainly_rises(values)
    return ". If these are widths, pass --time-is width" if may_be_widths else ""


def numbered_axis(values: Floats, unit: str) -> TimeAxis | None:
    """For rising numbers of days or weeks, of which some may be left out. None if they are not such."""
    steps = np.diff(values)
    if not (len(steps) and is_whole(values) and steps.min() == 1 and values[-1] - values[0] < _MOST_FILLED):
        return None
    # A late first number is a calendar week or a year, unless gaps as long occur further on.
    first = 1 if 1 <= values[0] <= 2 * (steps.max() - 1) + 1 else values[0]
    slots = (values - first).astype(np.intp)
    meaning = "counts" if first == 1 else f"counts from {unit} {first:g} on"
    return TimeAxis(np.arange(1.0, slots[-1] + 2), slots, meaning)


def dated_axis(column: Column, days: list[date], labels_end: bool) -> TimeAxis:
    """For rising dates. Each names its period's first day, or its last if `labels_end`."""
    ordinals = np.array([day.toordinal() for day in days])
    gaps = np.diff(ordinals)
    require(column, np.r_[True, gaps > 0], "is the same day as another row: add their faults up in one row")
    month_ends = all(map(is_month_end, days))
    if len(days) > 1 and (month_ends or len({day.day for day in days}) == 1):
        return _monthly_axis(days, labels_end or month_ends, month_ends)
    step = int(np.gcd.reduce(gaps)) if len(gaps) else 1
    if step % 7 and not (len(gaps) >= 3 and (gaps == step).all()):
        step = 1
    if step == 1 and (usual := _usual_period(gaps)):
        edges = (
            np.r_[ordinals[0] - usual, ordinals] + 1 if labels_end else np.r_[ordinals, ordinals[-1] + usual]
        )
        return _axis_between(edges, np.arange(len(days)), f"counts for about {usual} days each")
    slots = (ordinals - ordinals[0]) // step
    first = ordinals[0] - (step - 1 if labels_end else 0)
    meaning = f"{_PERIOD_NAMES[step]} counts" if step in _PERIOD_NAMES else f"counts for {step} days each"
    return _axis_between(first + step * np.arange(slots[-1] + 2), slots, meaning)


def usual_step(days: list[date]) -> float:
    """The median number of days from one date to the next; a month's if there is one date."""
    steps = np.diff(sorted({day.toordinal() for day in days}))
    return float(np.median(steps)) if len(steps) else 31.0


def extended(axis: TimeAxis, end: float) -> TimeAxis:
    """With quiet time until `end`: in steps of one day in a daily file, else as one interval."""
    last = axis.ends[-1]
    if end <= last:
        return axis
    is_daily = axis.start is not None and last == len(axis.ends)
    return replace(axis, ends=np.r_[axis.ends, np.arange(last + 1, end + 1) if is_daily else end])


def check_rising(column: Column, values: Floats, advice: str) -> None:
    if not never_falls(values):
        require(
            column, np.r_[True, np.diff(values) >= 0], f"is less than the value before it: correct it{advice}"
        )


def _usual_period(gaps: Counts) -> int | None:
    """Weekly or monthly rows, of which a few were moved by a holiday or cut short."""
    if len(gaps) < 4:
        return None
    for period, slack, share in ((7, 0, 0.6), (14, 0, 0.6), (30, 4, 0.8)):
        if np.mean(abs(gaps - period) <= slack) >= share:
            return period
    return None


def _monthly_axis(days: list[date], labels_end: bool, month_ends: bool) -> TimeAxis:
    months = np.array([day.year * 12 + day.month - 1 for day in days])
    step = int(np.gcd.reduce(np.diff(months)))
    slots = (months - months[0]) // step

    def edge(months_since_year_0: int) -> int:
        year, month = divmod(months_since_year_0, 12)
        day = min(31 if month_ends else days[0].day, calendar.monthrange(year, month + 1)[1])
        return (date(year, month + 1, day) + timedelta(labels_end)).toordinal()

    first = int(months[0]) - step * labels_end
    edges = np.array([edge(first + step * index) for index in range(slots[-1] + 2)])
    return _axis_between(edges, slots, "monthly counts" if step == 1 else f"counts for {step} months each")


def _axis_between(edges: Counts, slots: Counts, meaning: str) -> TimeAxis:
    return TimeAxis((edges[1:] - edges[0]).astype(float), slots, meaning, date.fromordinal(int(edges[0])))
