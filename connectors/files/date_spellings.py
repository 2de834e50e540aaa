"""The ways in which one cell can spell a date."""

import calendar
import re
from datetime import date, timedelta
from functools import lru_cache

from connectors.files.names import plain
from connectors.files.options import DateOrder

DayReadings = dict[DateOrder, date]
"""The day that a text means under each order of day, month and year that makes it one."""

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
YEARS = range(1900, 2300)
_SERIAL_ZERO = date(1899, 12, 30)
_SERIALS = range(20_000, 80_000)

# English, Russian, German, French, Spanish, Portuguese, Italian and Dutch. Any unique beginning will do.
_MONTHS = (
    "january января januar janvier enero janeiro gennaio januari",
    "february февраля februar fevrier febrero fevereiro febbraio februari",
    "march марта marz maerz mrz mars marzo marco maart mrt",
    "april апреля avril abril aprile",
    "may мая маи mai mayo maio maggio mei",
    "june июня juni juin junio junho giugno",
    "july июля juli juillet julio julho luglio",
    "august августа aout agosto augustus",
    "september сентября septembre septiembre setembro settembre",
    "october октября oktober octobre octubre outubro ottobre",
    "november ноября novembre noviembre novembro",
    "december декабря dezember decembre diciembre dezembro dicembre",
)
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|st|nd|rd|th|of|de|at|[年月日]"
)
_ISO_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)")
_QUARTER = re.compile(r"(?P<year>\d{4})[- ]?q(?P<quarter>[1-4])")
_CLOCK = re.compile(
    r"(?:(?<=\d)T|\s|(?<=\d{4}):)(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-6]\d)(?:[.,]\d+)?)?"
    r"\s*(?:(?P<am>[Aa]\.? ?[Mm]\b\.?|vorm\.|午前|上午|오전)"
    r"|(?P<pm>[Pp]\.? ?[Mm]\b\.?|nachm\.|午後|下午|오후)|Uhr)?"
    r"\s*(?P<utc>Z|UTC|GMT)?"
    r"\s*(?:(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?\b)?"
    r"\s*(?:\(.*\)|[A-Z]{2,4}T\b|UTC)?"
)
_UNIX_TIME = re.compile(r"([0-9]{10})(?:[0-9]{3}|\.[0-9]+)?")
_LONGEST_DATE = 80

Stamp = tuple[str, int, int | None]
"""A day as written, the seconds on its clock, and the clock's offset from UTC in seconds if it has one."""


def is_date(cell: str) -> bool:
    return bool(day_readings(time_stamp(cell)[0]))


def time_stamp(cell: str) -> Stamp:
    if len(cell) > _LONGEST_DATE:
        return "", 0, None
    # Days and times of day each repeat far more often than the two together.
    day, _, rest = cell.partition(" ")
    if rest and (time := _time_of_day(rest)):
        return day, *time
    clock = _CLOCK.search(cell)
    if not clock:
        if not (unix := _UNIX_TIME.fullmatch(cell)):
            return cell, 0, None
        days, seconds = divmod(int(unix[1]), 24 * 3600)
        return str(date(1970, 1, 1) + timedelta(days)), seconds, 0
    return f"{cell[: clock.start()]} {cell[clock.end() :]}", *_seconds_and_offset(clock)


@lru_cache(maxsize=16384)
def _time_of_day(text: str) -> tuple[int, int | None] | None:
    clock = _CLOCK.fullmatch(f" {text}")
    return _seconds_and_offset(clock) if clock else None


def _seconds_and_offset(clock: re.Match[str]) -> tuple[int, int | None]:
    hour, minute, second, am, pm, utc, sign, offset_hours, offset_minutes = clock.groups()
    hours = int(hour) % 12 + (12 if pm else 0) if am or pm else int(hour)
    seconds = 3600 * hours + 60 * int(minute) + (min(int(second), 59) if second else 0)
    if not sign:
        return seconds, 0 if utc else None
    offset = 3600 * int(offset_hours) + 60 * int(offset_minutes or 0)
    return seconds, -offset if sign == "-" else offset


@lru_cache(maxsize=16384)
def day_readings(text: str) -> DayReadings:
    """For a date without a time of day. A week, a month or a quarter reads as its first day."""
    text = plain(text).strip(" ,'")
    if ":" in text:
        return {}  # 10:30:15 is no day in October.
    if week := _ISO_WEEK.fullmatch(text):
        return _always(_monday(int(week[1]), int(week[2])))
    if quarter := _QUARTER.fullmatch(text):
        return _always(_day(quarter["year"], str(3 * int(quarter["quarter"]) - 2), "1"))
    if re.fullmatch(r"[0-9]{8}", text):
        return _always(_day(text[:4], text[4:6], text[6:]))
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        return _always(_SERIAL_ZERO + timedelta(int(text[:5])) if int(text[:5]) in _SERIALS else None)
    parts = [part for part in re.findall(r"[0-9]+|[^\W_0-9]+", text) if not _FILLER.fullmatch(part)]
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    words = [part for part in parts if part not in numbers]
    if len(words) == 1 and (month := _month(words[0])):
        return _with_month_name(month, numbers)
    return {} if words else _all_numbers(numbers, is_decimal=bool(re.fullmatch(r"\d{4}[.,]\d+", text)))


def is_month_end(day: date) -> bool:
    return day.day == calendar.monthrange(day.year, day.month)[1]


def _with_month_name(month: str, numbers: list[str]) -> DayReadings:
    match numbers:
        case [year] if len(year) == 4:
            return _always(_day(year, month, "1"))
        case [year, day] if len(year) == 4:
            return _always(_day(year, month, day))
        case [day, year]:
            return _always(_day(year, month, day))
    return {}


def _all_numbers(numbers: list[str], is_decimal: bool) -> DayReadings:
    match numbers:
        case [year, month] if len(year) == 4 and not is_decimal:
            return _always(_day(year, month, "1"))
        case [month, year] if len(year) == 4:
            return _always(_day(year, month, "1"))
        case [year, month, day] if len(year) == 4:
            return _always(_day(year, month, day))
        case [first, second, third]:
            days = (_day(third, second, first), _day(third, first, second), _day(first, second, third))
            return {order: day for order, day in zip(ORDERS, days, strict=True) if day}
    return {}


def _always(day: date | None) -> DayReadings:
    return dict.fromkeys(ORDERS, day) if day else {}


@lru_cache(maxsize=256)
def _month(word: str) -> str | None:
    found = [
        str(number)
        for number, spellings in enumerate(_MONTHS, start=1)
        if any(spelling.startswith(word) for spelling in spellings.split())
    ]
    return found[0] if len(found) == 1 and len(word) >= 3 else None


def _day(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        found = date(century + int(year), int(month), int(day))
    except ValueError:
        return None
    return found if found.year in YEARS else None


def _monday(year: int, week: int) -> date | None:
    try:
        return date.fromisocalendar(year, week, 1) if year in YEARS else None
    except ValueError:
        return None
