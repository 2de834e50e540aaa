"""A project's release lines as they were known on one day, checked and in order."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.special import xlogy

from estimation.data import Floats

Released = Mapping[str, float]
Reports = Mapping[str, Iterable[float]]

# With fewer reports than this, lines say next to nothing about a project.
FEWEST_REPORTS = 10
# Lines that come out within a day of each other are twins, and neither replaces the other.
TWINS = 1.0
# After this many later lines with lower numbers, it is the numbering that has changed.
MOST_BACKPORTS = 8
# Versions were not named at first if reports came at under this share of the later rate, for this many days.
STRAY_SHARE, SHORTEST_SILENCE = 0.1, 28.0
# Nearly 300 years. Seconds or milliseconds given for days end up beyond it.
MOST_DAYS = 100_000
_JUST_BEFORE = -1e-9


@dataclass(frozen=True, eq=False)
class Line:
    """One release line. All but `released` is in days since its release."""

    name: str
    released: float
    age: float
    reports: Floats
    """Sorted; negative for those that came before the release."""
    replaced_at: float
    """When its successor came out; infinite while it has none."""
    named_from: float
    """From when the project's reports name versions; 0 if they did by its release."""

    def counts(self, edges: Floats) -> Floats:
        """The reports between neighbouring edges. One at the very time of the release came after it."""
        reached = self.reports.searchsorted(np.where(edges > 0, edges, _JUST_BEFORE), "right")
        return (reached[1:] - reached[:-1]).astype(float)

    def count(self, start: float = 0.0, end: float = math.inf) -> int:
        """The reports between two ages, by default all since the release."""
        reached = self.reports.searchsorted
        return int(reached(end or _JUST_BEFORE, "right") - reached(start or _JUST_BEFORE, "right"))


def known_lines(released: Released, reports: Reports, now: float) -> list[Line]:
    """The lines that were out by `now`, oldest first, with the reports that had come by then."""
    now = finite_day("now", now)
    for what, given in (("released", released), ("reports", reports)):
        if not hasattr(given, "items"):
            raise ValueError(f"{what} must be a mapping by the line's name, not {type(given).__name__}")
    days = {name: finite_day(f"the release day of {name!r}", day) for name, day in released.items()}
    names = sorted(
        (name for name in days if days[name] <= now), key=lambda name: (days[name], _number(name), str(name))
    )
    if not names:
        return []
    if now - days[names[0]] > MOST_DAYS:
        raise ValueError(
            f"{names[0]!r} was released {now - days[names[0]]:,.0f} days before now: times must be in days"
        )
    reported = [_report_days(name, reports.get(name, ()), now) for name in names]
    named_from = _naming_start(np.concatenate(reported), days[names[0]], now)
    starts = [days[name] for name in names]
    successions = _successions(starts, [_number(name) for name in names])
    return [
        Line(name, start, now - start, found - start, succession - start, max(named_from - start, 0.0))
        for name, start, found, succession in zip(names, starts, reported, successions, strict=True)
    ]


def finite_day(what: str, value: float) -> float:
    """The value as a float, or an error that names it."""
    try:
        day = float(value)
    except (TypeError, ValueError):
        day = math.nan
    if not math.isfinite(day):
        raise ValueError(f"{what} must be a finite number of days, not {value!r}")
    return day


def _report_days(name: str, values: Iterable[float], now: float) -> Floats:
    rule = f"the reports of {name!r} must be a flat sequence of finite numbers of days"
    try:
        given = np.asarray(values if isinstance(values, np.ndarray | str) else list(values))
        days = given.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{rule}: {error}") from None
    if days.ndim != 1 or given.dtype.kind in "mM":
        raise ValueError(f"{rule}, not {given.dtype} of shape {given.shape}")
    if not np.isfinite(days).all():
        raise ValueError(f"{rule}: found {days[~np.isfinite(days)][0]}")
    return np.sort(days[days <= now])


def _number(name: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d{1,18}", str(name)))


def _successions(starts: list[float], numbers: list[tuple[int, ...]]) -> list[float]:
    """The day of the first later line that users can move up to: 1.10 does not replace 2.0."""
    successions = []
    for number, first in zip(numbers, np.searchsorted(starts, np.add(starts, TWINS)), strict=True):
        later = list(islice(range(first, len(starts)), MOST_BACKPORTS))
        higher = [index for index in later if not numbers[index] or numbers[index] >= number]
        successors = higher or (later if len(later) == MOST_BACKPORTS else [])
        successions.append(starts[successors[0]] if successors else math.inf)
    return successions


def _naming_start(reports: Floats, first_release: float, now: float) -> float:
    """The day from which reports name versions, as they begin to once an issue form asks for one.

    It is the likeliest step up in the rate of all reports, with no more than a few strays before it.
    """
    days = np.sort(reports[reports >= first_release])
    strays = np.arange(min(FEWEST_REPORTS, len(days) // 2))
    before = np.maximum(days[strays] - first_release, 1.0)
    later = len(days) - strays
    later_rate = later / np.maximum(now - days[strays], 1.0)
    is_step = (before > SHORTEST_SILENCE) & ((strays + 1) / before < STRAY_SHARE * later_rate)
    if not is_step.any():
        return -math.inf
    likelihood = xlogy(strays, strays / before) + later * np.log(later_rate)
    return float(days[np.argmax(np.where(is_step, likelihood, -np.inf))])
