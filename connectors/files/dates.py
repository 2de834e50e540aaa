"""Columns of dates: one order of day and month for all cells, and one time zone."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache

from connectors.files.date_spellings import ORDERS, YEARS, DayReadings, day_readings, time_stamp
from connectors.files.errors import ReadError, quoted
from connectors.files.grid import Column
from connectors.files.options import DateOrder, ReadOptions

_DOTTED = re.compile(r"\d+\. ?\d+\. ?\d+")
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class DateReader:
    """Reads the dates of one file. A time without an offset is taken to be in `zone`."""

    def __init__(self, order: DateOrder | None, zone: tzinfo, notes: list[str]) -> None:
        self._order, self._zone, self._notes = order, zone, notes

    def period_days(self, column: Column) -> list[date]:
        """The day that labels each period. Midnight is a day here, whatever its offset."""
        stamps = [
            (text, clock, offset if clock else None) for text, clock, offset in map(time_stamp, column.cells)
        ]
        written = self._written_days(column, [stamp[0] for stamp in stamps])
        return self.days([self._moment(written[text], clock, offset) for text, clock, offset in stamps])

    def moments(self, column: Column) -> list[datetime]:
        """Each cell's time in UTC."""
        if quick := self._iso_moments(column.cells):
            return quick
        stamps = list(map(time_stamp, column.cells))
        written = self._written_days(column, [stamp[0] for stamp in stamps])
        return [self._moment(written[text], clock, offset) for text, clock, offset in stamps]

    def optional_moments(self, cells: list[str]) -> list[datetime | None]:
        """None for a cell that is no clear date, in the order that the columns read so far have shown."""
        filled = list(filter(None, cells))
        known = dict(zip(filled, self._iso_moments(filled), strict=False))
        if not known:
            stamps = list(map(time_stamp, filled))
            written = {text: self._clear_day(text) for text in {stamp[0] for stamp in stamps}}
            for cell, (text, clock, offset) in zip(filled, stamps, strict=True):
                if day := written[text]:
                    known[cell] = self._moment(day, clock, offset)
        return list(map(known.get, cells))

    def days(self, moments: list[datetime]) -> list[date]:
        return [moment.astimezone(self._zone).date() for moment in moments]

    def _clear_day(self, text: str) -> date | None:
        days = {day for order, day in day_readings(text).items() if self._order in (None, order)}
        return days.pop() if len(days) == 1 else None

    def _moment(self, day: date, clock: int, offset: int | None) -> datetime:
        if offset is None:
            return (_midnight(day, self._zone) + timedelta(0, clock)).astimezone(UTC)
        return _midnight(day, UTC) + timedelta(0, clock - offset)

    def _iso_moments(self, cells: list[str]) -> list[datetime]:
        """The quick way for what programs write. Empty unless every cell is in ISO 8601."""
        with suppress(ValueError):
            times = list(map(datetime.fromisoformat, cells))
            if all(time.year in YEARS for time in times):
                return [
                    (time if time.tzinfo else time.replace(tzinfo=self._zone)).astimezone(UTC)
                    for time in times
                ]
        return []

    def _written_days(self, column: Column, texts: list[str]) -> dict[str, date]:
        """The day that each text means, under the one order that suits them all."""
        known = {text: day_readings(text) for text in dict.fromkeys(texts)}
        possible = [self._order] if self._order else list(ORDERS)
        for text, readings in known.items():
            if not readings:
                advice = ": export the file in English" if re.search(r"\d\W[^\W\d]{3,}\W\d", text) else ""
                raise column.error(
                    texts.index(text), f"is not a date such as 2026-01-31 or 31/Jan/26{advice}"
                )
            if not (left := [candidate for candidate in possible if candidate in readings]):
                reason = (
                    "as --date-order says" if self._order else "like those above it: write all dates alike"
                )
                problem = f"is not a date with the {_ORDER_WORDS[possible[0]]}, {reason}"
                raise column.error(texts.index(text), problem)
            possible = left
        possible = _likely_orders(known, possible)
        for text, readings in known.items():
            if len({readings[candidate] for candidate in possible}) > 1:
                choices = " or ".join(f"{readings[rival]} (--date-order {rival})" for rival in possible)
                raise column.error(texts.index(text), f"could be {choices}: say which")
        chosen = possible[0]
        if not self._order and any(one != dict.fromkeys(ORDERS, one[chosen]) for one in known.values()):
            self._notes.append(f"dates have the {_ORDER_WORDS[chosen]}")
            self._order = chosen if len(possible) == 1 else None
        return {text: readings[chosen] for text, readings in known.items()}


@lru_cache(maxsize=16384)
def _midnight(day: date, zone: tzinfo) -> datetime:
    return datetime(day.year, day.month, day.day, tzinfo=zone)


def last_day_observed(options: ReadOptions, last_in_file: date, today: date | None) -> date:
    if options.end is None:
        return last_in_file
    readings = day_readings(time_stamp(options.end.strip())[0])
    days = {day for order, day in readings.items() if options.date_order in (None, order)}
    if len(days) != 1:
        raise ReadError(
            f"--end {quoted(options.end)} must be a date such as 2026-01-31, as the file has dates"
        )
    if (day := days.pop()) < last_in_file:
        raise ReadError(f"--end {day} is before {last_in_file}, the last day in the file")
    if is_future(day, today):
        raise ReadError(f"--end {day} is in the future, where nothing has been observed")
    return day


def is_future(day: date, today: date | None) -> bool:
    # Where the file was written, it may be tomorrow already.
    return today is not None and (day - today).days > 1


def _likely_orders(known: dict[str, DayReadings], possible: list[DateOrder]) -> list[DateOrder]:
    def span(order: DateOrder) -> timedelta:
        days = [readings[order] for readings in known.values()]
        return max(days) - min(days)

    # 13/01/26 could be in 2013, but that rare order is only a rival where it brings the dates closer.
    if len(possible) > 1 and possible[-1] == "ymd" and span("ymd") >= min(map(span, possible[:-1])):
        possible = possible[:-1]
    # Dates with dots have the day first.
    return ["dmy"] if possible == ["dmy", "mdy"] and all(map(_DOTTED.match, known)) else possible
