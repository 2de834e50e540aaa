"""What a data file is read into."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from connectors.fault_rule import Judgement
from connectors.files.errors import counted, listed

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


class ListedIssue(NamedTuple):
    """One row of a list of issues. Texts are as the file has them, and times are in UTC."""

    key: str
    """The tracker's key or number, or else the place in the file, such as `row 7`."""
    title: str
    created_at: datetime
    closed_at: datetime | None
    is_fault: bool
    labels: tuple[str, ...]
    type: str | None
    resolution: str | None
    author: str | None
    versions: tuple[str, ...]
    """Those that it was found in, never those that it is to be fixed in."""
    priority: str | None
    severity: str | None
    components: tuple[str, ...]
    excerpt: tuple[str, ...]
    """For a fault from GitHub or GitLab, the lines of its body that may state a version or a component."""
    sign: Judgement | None = None
    """The verdict, where its title, its form or the other issues changed what its labels say."""


@dataclass(frozen=True, eq=False)
class FaultTable:
    """Intervals that start at time 0 and end at each `time`."""

    time: Floats
    """In days if the file has dates, else in the file's own unit."""
    faults: Counts
    failure_at_end: Counts
    """1 where one more failure falls exactly at the interval's end."""
    covariates: dict[str, Floats]
    """One value for each interval, NaN where it was not observed."""
    start: date | None
    """The day with which time 0 begins, if the file has dates."""
    description: str
    """How the file was read, in one line."""
    issues: tuple[ListedIssue, ...] | None = None
    """For a list of issues: each one, counted or not, oldest first. Pull requests are not among them."""


def describe(table: FaultTable, layout: str, rows: int, notes: list[str]) -> FaultTable:
    """The table with its description: layout, rows, faults, period, covariates, then the notes."""
    end = float(table.time[-1])
    period = (
        f"{table.start} to {table.start + timedelta(end - 1)}" if table.start else f"time 0 to {end:.10g}"
    )
    noun = "fault" if table.issues is None else "bug"
    faults = counted(int(table.faults.sum() + table.failure_at_end.sum()), noun)
    covariates = f"covariates: {listed(table.covariates)}" if table.covariates else "no covariates"
    summary = f"{layout}: {counted(rows, 'row')}, {faults}, {period}"
    return replace(table, description="; ".join([summary, covariates, *notes]))
