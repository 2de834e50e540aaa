"""Columns of dates: one order of day and month for all cells, and one time zone."""

import re
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

from connectors.files.date_spellings import ORDERS, Readings, day_readings
from connectors.files.errors import ReadError, quoted
from connectors.files.grid import Column
from connectors.files.options import DateOrder, ReadOptions

_CLOCK = re.compile(
    r"(?:(?<=\d)T|\s|(?<=\d{4}):)(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)(?::[0-6]\d(?:[.,]\d+)?)?"
    r"\s*(?:(?P<half>[AaPp])\.? ?[Mm]\b\.?|Uhr|(?:vorm|nachm)\.)?"
    r"\s*(?P<utc>Z|UTC|GMT)?"
    r"\s*(?:(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?\b)?"
    r"\s*(?:\(.*\)|[A-Z]{2,4}T\b|UTC)?"
)
_UNIX_TIME = re.compile(r"([0-9]{10})(?:[0-9]{3}|\.[0-9]+)?")
_DOTTED = re.compile(r"\d+\. ?\d+\. ?\d+")
_LONGEST_DATE = 80
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class _Stamp(NamedTuple):
    readings: Readings
    clock: timedelta = timedelta()
    offset: timedelta | None = None
    """From UTC. None where the cell doesn't say, and its day is taken as written."""


def is_date(cell: str) -> bool:
    return bool(_stamp(cell).readings)


def read_days(
    column: Column, order: DateOrder | None, zone: tzinfo, notes: list[str], *, labels_periods: bool = False
) -> list[date]:
    """Each cell's day in the zone. Where cells label periods, midnight is a day and not an instant."""
    stamps = {cell: _stamp(cell) for cell in dict.fromkeys(column.cells)}
    possible = [order] if order else list(ORDERS)
    for cell, stamp in stamps.items():
        if not stamp.readings:
            raise column.error(column.cells.index(cell), "is not a date such as 2026-01-31 or 31/Jan/26")
        if not (left := [candidate for candidate in possible if candidate in stamp.readings]):
            reason = "as --date-order says" if order else "like those above it (--date-order sets the order)"
            problem = f"is not a date with the {_ORDER_WORDS[possible[0]]}, {reason}"
            raise column.error(column.cells.index(cell), problem)
        possible = left
    chosen = _only_order(column, stamps, possible)
    if not order and any(len(stamp.readings) < 3 or _differs(stamp, ORDERS) for stamp in stamps.values()):
        notes.append(f"dates have the {_ORDER_WORDS[chosen]}")
    days = {cell: _local_day(stamp, chosen, zone, labels_periods) for cell, stamp in stamps.items()}
    return [days[cell] for cell in column.cells]


def last_day_observed(options: ReadOptions, last_in_file: date) -> date:
    if options.end is None:
        return last_in_file
    readings = _stamp(options.end.strip()).readings
    days = {day for order, day in readings.items() if options.date_order in (None, order)}
    if len(days) != 1:
        raise ReadError(
            f"--end {quoted(options.end)} must be a date such as 2026-01-31, as the file has dates"
        )
    if (day := days.pop()) < last_in_file:
        raise ReadError(f"--end {day} is before {last_in_file}, the last day in the file")
    return day


def _stamp(cell: str) -> _Stamp:
    if len(cell) > _LONGEST_DATE:
        return _Stamp({})
    if unix := _UNIX_TIME.fullmatch(cell):
        days, seconds = divmod(int(unix[1]), 86400)
        day = date(1970, 1, 1) + timedelta(days)
        return _Stamp(dict.fromkeys(ORDERS, day), timedelta(seconds=seconds), timedelta())
    clock = _CLOCK.search(cell)
    if not clock:
        return _Stamp(day_readings(cell))
    readings = day_readings(f"{cell[: clock.start()]} {cell[clock.end() :]}")
    if not (clock["utc"] or clock["sign"]):
        return _Stamp(readings)
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] in "Pp")
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    since_midnight = timedelta(hours=hour, minutes=int(clock["minute"]))
    return _Stamp(readings, since_midnight, -offset if clock["sign"] == "-" else offset)


def _only_order(column: Column, stamps: dict[str, _Stamp], possible: list[DateOrder]) -> DateOrder:
    def span(order: DateOrder) -> timedelta:
        days = [stamp.readings[order] for stamp in stamps.values()]
        return max(days) - min(days)

    # 13/01/26 could be in 2013, but that rare order is only a rival where it brings the dates closer.
    if len(possible) > 1 and possible[-1] == "ymd" and span("ymd") >= min(map(span, possible[:-1])):
        possible = possible[:-1]
    # No country writes the month first with dots.
    if possible == ["dmy", "mdy"] and all(map(_DOTTED.match, stamps)):
        return "dmy"
    for cell, stamp in stamps.items():
        if _differs(stamp, tuple(possible)):
            choices = " or ".join(f"{stamp.readings[order]} (--date-order {order})" for order in possible)
            raise column.error(column.cells.index(cell), f"could be {choices}: say which")
    return possible[0]


def _differs(stamp: _Stamp, orders: tuple[DateOrder, ...]) -> bool:
    return len({stamp.readings[order] for order in orders}) > 1


def _local_day(stamp: _Stamp, order: DateOrder, zone: tzinfo, labels_periods: bool) -> date:
    day = stamp.readings[order]
    if stamp.offset is None or (labels_periods and not stamp.clock):
        return day
    instant = datetime(day.year, day.month, day.day, tzinfo=UTC) + stamp.clock - stamp.offset
    return instant.astimezone(zone).date()
