"""A target's series, ready to be assessed. Plain arrays: the fit workers need no pandas."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from estimation.data import Counts, FaultData, Floats
from monitor.series.observations import Observations, ReleaseMark
from monitor.series.subjects import LATEST, Subject, names_line

# Long enough to ride out a weekend's outage. Past it, a forecast of "the next day" is about the past.
FRESH_FOR = timedelta(days=2)


class Group(NamedTuple):
    """Some of the faults: a slice, or what an alarm may point to."""

    subject: Subject
    counts: Counts
    """By day, as all faults are."""
    observed: int = 0
    open: int | None = None
    search: str = ""
    """What narrows a search on GitHub to it. Empty where nothing does."""
    cautious: Counts | None = None
    """For the slice that the goals name: with those put back that may lack its label, where there are any."""


class LineSeries(NamedTuple):
    name: str
    tag: str
    released: float
    is_latest: bool
    is_seen_whole: bool
    """False for a line that is older than the tracker."""
    reports: Floats
    """The time of each report that names it."""

    @property
    def subject(self) -> Subject:
        return Subject("release", self.name)


class Report(NamedTuple):
    key: str
    title: str
    time: float
    subjects: tuple[Subject, ...]
    """The groups that it belongs to."""
    is_closed: bool
    is_regression: bool
    reactions: int

    @property
    def is_by_bot(self) -> bool:
        return any(one.kind == "bot" for one in self.subjects)


class AuditedIssue(NamedTuple):
    """A row of `relmon issues`. The fields are its columns."""

    number: str
    created_at: datetime
    is_fault: bool
    why: str
    line: str | None = None
    severe: bool | None = None
    components: tuple[str, ...] = ()
    why_line: str = ""
    closed_at: datetime | None = None
    is_regression: bool = False
    is_duplicate: bool = False
    has_blocker_label: bool = False
    milestone: str | None = None
    labels: tuple[str, ...] = ()
    title: str = ""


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
    slices: tuple[Group, ...] = ()
    lines: tuple[LineSeries, ...] = ()
    unnamed: Floats = field(default_factory=lambda: np.zeros(0))
    """The time of each fault that states no version."""
    candidates: tuple[Group, ...] = ()
    latest_reports: tuple[Report, ...] = ()
    without_bots: "TargetSeries | None" = None
    """People's faults with their slices and candidates, where a bot has lately filed some."""
    fault_issues: frozenset[int] = frozenset()
    """The numbers of a repository's faults: a change that closes one is a fix."""
    issues: tuple[AuditedIssue, ...] | None = None
    """Only for a tracker, and under `TargetOptions.with_audit`."""

    @property
    def line_history(self) -> dict[str, Any]:
        """The arguments of `release_residuals` and of its backtest."""
        return {
            "released": {line.name: line.released for line in self.lines if line.is_seen_whole},
            "reports": {line.name: line.reports for line in self.lines},
            "now": self.data.end,
            "unnamed": self.unnamed,
        }

    def line_named(self, name: str) -> LineSeries | None:
        if name.strip().casefold() == LATEST:
            return next((line for line in self.lines if line.is_latest), None)
        return next((line for line in reversed(self.lines) if names_line(name, line.name, line.tag)), None)

    def slice_named(self, name: str) -> Group | None:
        return next((one for one in self.slices if one.subject.is_slice_named(name)), None)
