"""Columns of dates: one order of day and month for all cells, and one time zone."""

import re
from datetime import UTC, date, datetime, timedelta, tzinfo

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
_MINUTE = timedelta(minutes=1)
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


_Stamp = tuple[str, int | None]
"""A day as written, and the minutes from that day's start in UTC if the cell has an offset."""


def is_date(cell: str) -> bool:
    return bool(day_readings(_stamp(cell)[0]))


def read_days(
    column: Column, order: DateOrder | None, zone: tzinfo, notes: list[str], *, labels_periods: bool = False
) -> list[date]:
    """Each cell's day in the zone. Where cells label periods, midnight is a day and not an instant."""
    stamps = [_stamp(cell, labels_periods) for cell in column.cells]
    written = _written_days(column, [text for text, _ in stamps], order, notes)
    midnights = {text: datetime(day.year, day.month, day.day, tzinfo=UTC) for text, day in written.items()}
    return [
        written[text] if minutes is None else (midnights[text] + minutes * _MINUTE).astimezone(zone).date()
        for text, minutes in stamps
    ]


def last_day_observed(options: ReadOptions, last_in_file: date) -> date:
    if options.end is None:
        return last_in_file
    readings = day_readings(_stamp(options.end.strip())[0])
    days = {day for order, day in readings.items() if options.date_order in (None, order)}
    if len(days) != 1:
        raise ReadError(
            f"--end {quoted(options.end)} must be a date such as 2026-01-31, as the file has dates"
        )
    if (day := days.pop()) < last_in_file:
        raise ReadError(f"--end {day} is before {last_in_file}, the last day in the file")
    return day


def _stamp(cell: str, midnight_is_a_day: bool = False) -> _Stamp:
    if len(cell) > _LONGEST_DATE:
        return "", None
    clock = _CLOCK.search(cell)
    if not clock:
        if not (unix := _UNIX_TIME.fullmatch(cell)):
            return cell, None
        days, minutes = divmod(int(unix[1]) // 60, 24 * 60)
        return str(date(1970, 1, 1) + timedelta(days)), minutes if minutes or not midnight_is_a_day else None
    text = f"{cell[: clock.start()]} {cell[clock.end() :]}"
    hour, minute, half, utc, sign, offset_hours, offset_minutes = clock.groups()
    if not (utc or sign):
        return text, None
    minutes = 60 * (int(hour) % 12 + 12 * (half in "Pp") if half else int(hour)) + int(minute)
    if midnight_is_a_day and minutes == 0:
        return text, None
    offset = 60 * int(offset_hours or 0) + int(offset_minutes or 0)
    return text, minutes + offset if sign == "-" else minutes - offset


def _written_days(
    column: Column, texts: list[str], order: DateOrder | None, notes: list[str]
) -> dict[str, date]:
    """The day that each text means, under the one order that suits them all."""
    known = {text: day_readings(text) for text in dict.fromkeys(texts)}
    possible = [order] if order else list(ORDERS)
    for text, readings in known.items():
        if not readings:
            raise column.error(texts.index(text), "is not a date such as 2026-01-31 or 31/Jan/26")
        if not (left := [candidate for candidate in possible if candidate in readings]):
            reason = "as --date-order says" if order else "like those above it (--date-order sets the order)"
            problem = f"is not a date with the {_ORDER_WORDS[possible[0]]}, {reason}"
            raise column.error(texts.index(text), problem)
        possible = left
    possible = _likely_orders(known, possible)
    for text, readings in known.items():
        if len({readings[candidate] for candidate in possible}) > 1:
            choices = " or ".join(f"{readings[rival]} (--date-order {rival})" for rival in possible)
            raise column.error(texts.index(text), f"could be {choices}: say which")
    chosen = possible[0]
    if not order and any(readings != dict.fromkeys(ORDERS, readings[chosen]) for readings in known.values()):
        notes.append(f"dates have the {_ORDER_WORDS[chosen]}")
    return {text: readings[chosen] for text, readings in known.items()}


def _likely_orders(known: dict[str, Readings], possible: list[DateOrder]) -> list[DateOrder]:
    def span(order: DateOrder) -> timedelta:
        days = [readings[order] for readings in known.values()]
        return max(days) - min(days)

    # 13/01/26 could be in 2013, but that rare order is only a rival where it brings the dates closer.
    if len(possible) > 1 and possible[-1] == "ymd" and span("ymd") >= min(map(span, possible[:-1])):
        possible = possible[:-1]
    # Dates with dots have the day first.
    return ["dmy"] if possible == ["dmy", "mdy"] and all(map(_DOTTED.match, known)) else possible
