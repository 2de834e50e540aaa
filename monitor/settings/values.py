"""The small value types of the settings: durations, sizes, addresses, names and time zones."""

import ipaddress
import re
from datetime import UTC, date, datetime, timedelta
from typing import Annotated, NamedTuple
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, PlainSerializer, WithJsonSchema

from monitor.errors import suggestion

_SECONDS = {"w": 604_800, "d": 86_400, "h": 3_600, "m": 60, "s": 1}
_DURATION = re.compile(r"(\d+(?:\.\d+)?) ?([wdhms])")
_SIZE = re.compile(r"(\d{1,15}(?:\.\d+)?) ?(?:([kKmMgGtT])(i?))?[bB]")
_LONGEST = timedelta(days=36_500)
_GITHUB_LINK = re.compile(r"(?:(?:https?|ssh)://[^/]+/|(?:www\.)?github\.com/|[\w.-]+@[\w.-]+:)(.*)")
_OWNER = r"[A-Za-z0-9][\w-]*"


def parse_duration(value: object) -> timedelta:
    if isinstance(value, timedelta):
        return value
    text = str(value).strip()
    if not re.fullmatch(f"({_DURATION.pattern} ?)+", text):
        raise ValueError(f"{text!r} is not a duration: give a number and a unit, such as 30s, 15m, 6h or 7d")
    seconds = sum(float(number) * _SECONDS[unit] for number, unit in _DURATION.findall(text))
    if not 1 <= seconds <= _LONGEST.total_seconds():
        raise ValueError(f"{text!r} is out of range: a duration is between one second and 100 years")
    return timedelta(seconds=seconds)


def format_duration(duration: timedelta) -> str:
    """The largest unit, days at most, in which it is a whole number: `7d`, `90m`."""
    seconds = round(duration.total_seconds())
    return next(f"{seconds // _SECONDS[unit]}{unit}" for unit in "dhms" if seconds % _SECONDS[unit] == 0)


def in_days(duration: timedelta) -> float:
    return duration / timedelta(days=1)


def parse_size(value: object) -> int:
    """In bytes. A bare number is refused, since it could as well mean megabytes."""
    if not (found := _SIZE.fullmatch(str(value).strip())):
        raise ValueError(f"{str(value)!r} is not a size: give a number and a unit, such as 500MB or 2GB")
    unit: int = (1024 if found[3] else 1000) ** " kmgt".index((found[2] or " ").lower())
    return round(float(found[1]) * unit)


def format_size(size: int) -> str:
    units = (("TB", 10**12), ("GB", 10**9), ("MB", 10**6), ("kB", 1000), ("B", 1))
    return next(f"{size // unit}{name}" for name, unit in units if size % unit == 0)


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"


def parse_address(value: object) -> Address:
    """A port alone means loopback: listening on every interface must be asked for by name."""
    if isinstance(value, Address):
        return value
    host, _, port = str(value).strip().rpartition(":")
    if not (port.isascii() and port.isdigit() and int(port) < 65_536) or "/" in host:
        raise ValueError(f"{value!r} is not an address: give HOST:PORT, such as 127.0.0.1:9821")
    return Address(host.strip("[]") or "127.0.0.1", int(port))


def parse_repo_name(text: str) -> str:
    """`owner/name`, also from a pasted link or clone address."""
    name = text.strip()
    if link := _GITHUB_LINK.fullmatch(name):
        name = "/".join(re.split(r"[/?#]", link[1])[:2])
    name = name.removesuffix("/").removesuffix(".git")
    if not re.fullmatch(rf"{_OWNER}/(?!\.+$)[\w.-]+", name, re.ASCII):
        shown = re.sub(r"//[^/]*@", "//", text)
        raise ValueError(f"{shown!r} is not a repository: give OWNER/NAME, such as vuejs/vue")
    return name


def _check_owner(text: str) -> str:
    name = (link[1] if (link := _GITHUB_LINK.fullmatch(text.strip())) else text).strip("/ ")
    if not re.fullmatch(_OWNER, name, re.ASCII):
        raise ValueError(f"{name!r} is not the name of an organisation or user")
    return name


def _check_url(text: str) -> str:
    parts = urlsplit(text.strip())
    # The value is not echoed: it may hold a secret.
    if "@" in parts.netloc:
        raise ValueError("a URL must not hold a user name, password or token")
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0 or parts.query:
        raise ValueError("give a URL that starts with https:// or http:// and has no query")
    return text.strip().rstrip("/")


def _check_host_name(text: str) -> str:
    if not re.fullmatch(r"[\w*.-]+", text, re.ASCII):
        raise ValueError("give a host name with no scheme and no port, such as relmon.example or '*.example'")
    return text.lower().removesuffix(".")


def _check_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        # Abbreviations such as PST and MST are a letter apart, and an hour.
        places = [zone for zone in available_timezones() if "/" in zone or zone == "UTC"]
        hint = suggestion(name, places) or " Use a name such as Europe/Berlin."
        raise ValueError(f"unknown time zone {name!r}.{hint}") from None
    return name


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


Duration = Annotated[
    timedelta,
    BeforeValidator(parse_duration),
    PlainSerializer(format_duration),
    WithJsonSchema({"type": "string", "pattern": f"^({_DURATION.pattern} ?)+$"}),
]
Size = Annotated[
    int,
    BeforeValidator(parse_size),
    PlainSerializer(format_size),
    WithJsonSchema({"type": "string", "pattern": f"^{_SIZE.pattern}$"}),
]
Listen = Annotated[
    Address,
    BeforeValidator(parse_address),
    PlainSerializer(str),
    WithJsonSchema({"type": ["string", "integer"]}),
]
RepoName = Annotated[str, AfterValidator(parse_repo_name)]
OwnerName = Annotated[str, AfterValidator(_check_owner)]
Url = Annotated[str, AfterValidator(_check_url)]
TimeZone = Annotated[str, AfterValidator(_check_timezone)]
AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
Names = Annotated[tuple[str, ...], BeforeValidator(_as_list, json_schema_input_type=str | list[str])]
HostNames = Annotated[
    tuple[Annotated[str, AfterValidator(_check_host_name)], ...],
    BeforeValidator(_as_list, json_schema_input_type=str | list[str]),
]


def _has_come(day: date) -> date:
    # A day's grace, for the time zones ahead of UTC.
    if day > datetime.now(UTC).date() + timedelta(days=1):
        raise ValueError(f"{day} is in the future. Give the day on which you checked the counts")
    return day


PastDay = Annotated[date, AfterValidator(_has_come)]
