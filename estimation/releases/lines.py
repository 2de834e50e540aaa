"""A project's release lines as they were known on one day, checked and in order."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from estimation.data import Floats, finite
from estimation.releases.naming import Naming, naming_start

Released = Mapping[str, float]
Reports = Mapping[str, Iterable[float]]

# With fewer reports than this, lines say next to nothing about a project.
FEWEST_REPORTS = 10
# Lines that come out within a day of each other are twins, and neither replaces the other.
TWINS = 1.0
# After this many later lines with lower numbers, it is the numbering that has changed.
MOST_BACKPORTS = 8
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
    naming: Naming

    def counts(self, edges: Floats) -> Floats:
        """The reports between neighbouring edges. One at the very time of the release came after it."""
        reached = self.reports.searchsorted(np.where(edges > 0, edges, _JUST_BEFORE), "right")
        return (reached[1:] - reached[:-1]).astype(float)

    def count(self, start: float = 0.0, end: float = math.inf) -> int:
        """The reports between two ages, by default all since the release."""
        reached = self.reports.searchsorted
        return int(reached(end or _JUST_BEFORE, "right") - reached(start or _JUST_BEFORE, "right"))

    def exposure(self, edges: Floats) -> Floats:
        """The days between neighbouring edges, each counted by the share of reports that named a version."""
        return self.naming.exposure(self.released + edges[:-1], self.released + edges[1:])


def known_lines(
    released: Released, reports: Reports, now: float, unnamed: Iterable[float] = ()
) -> list[Line]:
    """The lines that were out by `now`, oldest first, with the reports that had come by then."""
    now = finite("now", now)
    for what, given in (("released", released), ("reports", reports)):
        if not hasattr(given, "items"):
            raise ValueError(f"{what} must be a mapping by the line's name, not {type(given).__name__}")
    days = {name: finite(f"the release day of {name!r}", day) for name, day in released.items()}
    names = sorted(
        (name for name in days if days[name] <= now), key=lambda name: (days[name], _number(name), str(name))
    )
    if not names:
        return []
    if now - days[names[0]] > MOST_DAYS:
        raise ValueError(
            f"{names[0]!r} was released {now - days[names[0]]:,.0f} days before now: times must be in days"
        )
    reported = [report_days(repr(name), reports.get(name, ()), now) for name in names]
    named_from = naming_start(np.concatenate(reported), days[names[0]], now)
    unnamed = report_days("no version", unnamed, now)
    others = [name for name in reports if name not in names] if len(unnamed) else []
    of_others = [report_days(repr(one), reports[one], now) for one in others]
    naming = Naming.of(np.concatenate(reported + of_others), unnamed)
    starts = [days[name] for name in names]
    successions = _successions(starts, [_number(name) for name in names])
    return [
        Line(
            name, start, now - start, found - start, succession - start, max(named_from - start, 0.0), naming
        )
        for name, start, found, succession in zip(names, starts, reported, successions, strict=True)
    ]


def report_days(name: str, values: Iterable[float], now: float) -> Floats:
    """The days up to `now` in order, or an error that says whose reports they are."""
    rule = f"the reports of {name} must be a flat sequence of finite numbers of days"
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
