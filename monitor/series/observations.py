"""What was counted of a target, with no model involved. Field names are the JSON's."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, protected_namespaces=())


class ReleaseMark(Frozen):
    name: str
    time: float
    starts_line: bool


class BranchHealth(Frozen):
    """Finished CI runs of the last 28 days that passed or failed."""

    runs: int
    success_ratio: float
    rerun_ratio: float
    median_seconds: float | None


class CiHealth(Frozen):
    branches: dict[Literal["default", "other"], BranchHealth]
    failure_streaks: dict[str, int]
    """For each recently run workflow, its failures in a row on the default branch."""


class Observations(Frozen):
    """What was counted, with no model involved."""

    as_of: datetime | None
    """The moment that the data reach. None for a file without dates."""
    start: date | None
    """The day on which time 0 falls. None for a file without dates."""
    unit: Literal["day", "time unit"]
    faults_observed: int
    faults_open: int | None = None
    repair_seconds: float | None = None
    ci: CiHealth | None = None
    note: str | None = None
    """How a file was read, or why no issue counts as a fault."""
