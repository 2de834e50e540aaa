"""Numbers and times as a sentence needs them."""

import math
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from typing import Protocol

SECONDS_A_DAY = 86_400


class Timeline(Protocol):
    """Where a series lies in time: what its `Observations` say."""

    @property
    def start(self) -> date | None: ...

    @property
    def as_of(self) -> datetime | None: ...

    @property
    def unit(self) -> str: ...


class Interval(Protocol):
    @property
    def lower(self) -> float | None: ...

    @property
    def upper(self) -> float | None: ...


class Count(Interval, Protocol):
    @property
    def mean(self) -> float: ...


def chance(probability: float) -> str:
    """A probability in per cent. Never 0% or 100%: no forecast is that sure."""
    if probability < 0.01:
        return "under 1%"
    return "over 99%" if probability > 0.99 else f"{probability:.0%}"


def share(part: float) -> str:
    """A share in per cent: 0% and 100% only where they are exact."""
    return f"{part:.0%}" if part in (0, 1) else chance(part)


def percent(part: float) -> str:
    return f"{part * 100:.6g}%"


def chance_beside(probability: float, goal: float) -> str:
    """A probability with as many decimals as it takes to stay on its own side of the goal."""
    if probability < 0.01 <= goal:
        return chance(probability)
    for decimals in range(2, 8):
        shown = round(probability, decimals)
        if 0 < shown < 1 and (shown >= goal) == (probability >= goal):
            return percent(shown)
    return chance(probability)


def amount(value: float) -> str:
    if value >= 10 or value == round(value):
        return f"{value:,.0f}"
    return "under 0.001" if 0 < value < 0.001 else f"{value:.2g}"


def counted(value: float, noun: str) -> str:
    return f"{amount(value)} {noun}{'' if amount(value) == '1' else 's'}"


def listed(items: Iterable[str], word: str = "and") -> str:
    """The items as "a, b and c"."""
    *others, last = list(items) or [""]
    return f"{', '.join(others)} {word} {last}" if others else last


def duration(seconds: float) -> str:
    for unit, length in (("day", SECONDS_A_DAY), ("hour", 3600), ("minute", 60)):
        if seconds >= length:
            return counted(seconds / length, unit)
    return counted(seconds, "second")


def span(length: float, timeline: Timeline) -> str:
    """A length of series time, such as "7 days", "1 minute" or "500 time units"."""
    return duration(length * SECONDS_A_DAY) if timeline.unit == "day" else counted(length, timeline.unit)


def when(time: float, timeline: Timeline) -> str:
    """The date on which a series time falls, or the time itself where the data have no dates."""
    if timeline.start is None:
        return f"time {amount(time)}" if time >= 1000 else f"time {time:g}"
    return (timeline.start + timedelta(days=math.floor(time))).isoformat()


def moment(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def data_reach(timeline: Timeline) -> str:
    return f"as of {moment(timeline.as_of)}" if timeline.as_of else "up to the end of the data"


def residual_range(residual: Interval) -> str:
    if residual.lower is None:
        return "unknown"
    if residual.upper is None:
        return f"{amount(residual.lower)} or more"
    return " to ".join(dict.fromkeys((amount(residual.lower), amount(residual.upper))))


def is_few(count: Count) -> bool:
    """Whether its mean is a fraction of a fault, which nobody can expect."""
    return count.mean < 0.95


def expected(count: Count) -> str:
    """A forecast count with its range, such as "about 12 (7 to 18)" or "at most 2"."""
    if is_few(count):
        return f"at most {amount(count.upper)}" if count.upper else "none"
    return f"about {amount(count.mean)} ({residual_range(count)})"


def mean_and_range(count: Count) -> str:
    """The same for a table's cell."""
    return expected(count).removeprefix("about ")


def mean(count: Count) -> str:
    return "under 1" if is_few(count) else amount(count.mean)


def printable(text: str) -> str:
    """The text on one line, and without codes that a terminal would act on."""
    return "".join(char if char.isprintable() else " " for char in text)
