"""Axes with round ticks: counts, chances, dates and spans of time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count, takewhile

from monitor.series.observations import Observations

Tick = tuple[float, str]
# A name, its length in days, and its round steps.
_Unit = tuple[str, float, tuple[int, ...]]

_MOST_TICKS = 7
_DAY_STEPS = (1, 2, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6)
_DAYS_A_MONTH = 30.44
_SPAN_UNITS = (
    ("minutes", 1 / 1440, (1, 2, 5, 10, 15, 30)),
    ("hours", 1 / 24, (1, 2, 3, 6)),
    ("days", 1, (1, 2, 7, 14, 30, 60)),
)
_AGE_UNITS = (
    ("days", 1, (1, 2, 7, 14, 30)),
    ("months", _DAYS_A_MONTH, (2, 3, 6)),
    ("years", 365.25, (1, 2, 5)),
)


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[Tick]
    title: str = ""

    def share(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end."""
        return (value - self.low) / ((self.high - self.low) or 1)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high


def count_axis(low: float, high: float) -> Axis:
    """Whole numbers, widened to the next tick at each end."""
    step = max(_round_step((high - low) / 6), 1)
    low = math.floor(low / step) * step
    high = max(math.ceil(high / step) * step, low + step)
    return Axis(low, high, _number_ticks(low, high, step))


def chance_axis() -> Axis:
    return Axis(0, 1, [(share, f"{share:.0%}") for share in (0, 0.25, 0.5, 0.75, 1)])


def time_axis(low: float, high: float, facts: Observations) -> Axis:
    if facts.start is None:
        step = _round_step((high - low) / _MOST_TICKS)
        return Axis(low, high, _number_ticks(low, high, step), f"{facts.unit}s from the start")
    return date_axis(low, high, facts.start)


def date_axis(low: float, high: float, start: date) -> Axis:
    """In days from `start`."""
    first, last = start + timedelta(days=math.ceil(low)), start + timedelta(days=math.floor(high))
    return Axis(low, high, [((day - start).days, text) for day, text in _round_dates(first, last)])


def ahead_axis(longest: float, facts: Observations) -> Axis:
    return _span_axis(longest, _SPAN_UNITS if facts.unit == "day" else (), facts.unit, "ahead")


def age_axis(oldest: float) -> Axis:
    """The time since a release, which is given in days."""
    return _span_axis(oldest, _AGE_UNITS, "day", "since release")


def _span_axis(longest: float, units: Iterable[_Unit], own_unit: str, ending: str) -> Axis:
    """From 0, in the first of the units that needs few ticks, or else in the data's own."""
    for name, unit, steps in units:
        for step in steps:
            if step * unit * _MOST_TICKS > longest:
                ticks = [(at * unit, text) for at, text in _number_ticks(0, longest / unit, step)]
                return Axis(0, longest, ticks, f"{name} {ending}")
    ticks = _number_ticks(0, longest, _round_step(longest / _MOST_TICKS))
    return Axis(0, longest, ticks, f"{own_unit}s {ending}")


def _round_step(least: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on."""
    if least <= 0:
        return 1
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10, 20) if digit * power >= least)


def _number_ticks(low: float, high: float, step: float) -> list[Tick]:
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    size, suffix = (1e6, "M") if step >= 1e5 else (1e3, "k") if step >= 1e3 else (1, "")
    return [(n * step, f"{n * step / size:,.10g}{suffix if n else ''}") for n in multiples]


def _round_dates(first: date, last: date) -> Iterable[tuple[date, str]]:
    least = (last - first).days / _MOST_TICKS
    if step := next((step for step in _DAY_STEPS if step > least), None):
        days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
        # Ordinal 1 is a Monday.
        return [(day, f"{day.day} {day:%b}") for day in days if (day.toordinal() - 1) % step == 0]
    least /= _DAYS_A_MONTH
    step = next((step for step in _MONTH_STEPS if step > least), 12 * math.ceil(_round_step(least / 12)))
    months = takewhile(lambda month: month < 12 * (last.year + 1), count(first.year * 12))
    days = (date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0)
    form = "%Y" if step >= 12 else "%b %Y"
    return [(day, day.strftime(form)) for day in days if first <= day <= last]
