"""A target's series, ready to be assessed. Plain arrays: the fit workers need no pandas."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from estimation.data import Counts, FaultData, Floats
from monitor.series.observations import Observations, ReleaseMark, SliceKind

# Long enough to ride out a weekend's outage. Past it, a forecast of "the next day" is about the past.
FRESH_FOR = timedelta(days=2)
SEVERE = "severe"

Part = Literal["faults", "covariates", "whole_days", "lines", "slices"]
SuspectKind = Literal["component", "release", "bot"]


class SliceSeries(NamedTuple):
    kind: SliceKind
    name: str
    counts: Counts
    """By day, as the whole's."""
    observed: int
    open: int | None
    obstacle: str | None = None
    """Why its silence cannot be believed."""


class LineSeries(NamedTuple):
    name: str
    tag: str
    released: float
    is_latest: bool
    is_seen_whole: bool
    """False for a line that is older than the tracker."""
    reports: Floats
    """The time of each report that names it."""


class Candidate(NamedTuple):
    """A group of faults that an alarm may point to."""

    kind: SuspectKind
    name: str
    counts: Counts
    search: str
    """What narrows a search on GitHub to it. Empty where nothing does."""


class Report(NamedTuple):
    key: str
    title: str
    time: float
    is_severe: bool
    components: tuple[str, ...]
    line: str | None
    bot: str | None

    def is_in(self, kind: SliceKind | SuspectKind, name: str) -> bool:
        if kind == "severity":
            return self.is_severe
        return name in {"component": self.components, "release": (self.line,), "bot": (self.bot,)}[kind]


@dataclass(frozen=True)
class TargetSeries:
    data: FaultData
    """All faults, with the covariates. Imports and ignored days are replaced by usual days."""
    facts: Observations
    releases: tuple[ReleaseMark, ...] = ()
    ends_today: bool = False
    """The last interval is a day that is not over yet."""
    as_counted: Counts | None = None
    """The faults with no day replaced, where they differ from `data`."""
    cautious: Counts | None = None
    """The faults with those put back that lately may have gone unlabelled, where there are any."""
    slices: tuple[SliceSeries, ...] = ()
    lines: tuple[LineSeries, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    latest_reports: tuple[Report, ...] = ()

    @cached_property
    def digests(self) -> dict[Part, str]:
        """A digest of each series. They change with the data and the day, but not as the hours go by."""
        data, facts = self.data, self.facts
        whole = slice(-1 if self.ends_today else None)
        days, columns = data.time[whole], (data.faults, data.failure_at_end, *data.covariates.values())
        in_doubt, versioning = bool(facts.doubts), facts.versioning
        return {
            "faults": _digest(
                facts.start, self.releases, in_doubt, days, data.faults, data.failure_at_end, self.cautious
            ),
            "covariates": _digest(*data.covariates, *data.covariates.values()),
            "whole_days": _digest(facts.start, days, *data.covariates, *(one[whole] for one in columns)),
            "lines": _digest(
                facts.start, len(data), in_doubt, versioning and versioning.obstacle, *_fields(self.lines)
            ),
            "slices": _digest(*_fields(one._replace(open=None) for one in self.slices)),
        }


def _fields(rows: Iterable[tuple[object, ...]]) -> list[object]:
    return [field for row in rows for field in row]


def _digest(*parts: object) -> str:
    content = hashlib.blake2b(digest_size=16)
    for part in parts:
        content.update(
            part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode(errors="replace")
        )
        content.update(b"\0")
    return content.hexdigest()
