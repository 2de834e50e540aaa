"""What was counted of a target, with no model involved."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from monitor.series.caveats import Caveat

_MOST_NAME_A_VERSION = 0.75


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, protected_namespaces=())


class ReleaseMark(Frozen):
    name: str
    time: float
    starts_line: bool
    is_main: bool = True
    """It is the product's own, and no side package or old version published late."""


class BranchHealth(Frozen):
    """Finished CI runs of the last 28 days that passed or failed."""

    runs: int
    success_ratio: float
    rerun_ratio: float
    median_seconds: float | None


class WorkflowHealth(BranchHealth):
    """The same for one workflow, on the default branch."""

    workflow: str


class CiHealth(Frozen):
    branches: dict[Literal["default", "other"], BranchHealth]
    failure_streaks: dict[str, int]
    """For each recently run workflow, its failures in a row on the default branch."""
    workflows: tuple[WorkflowHealth, ...] = ()


class Tally(Frozen):
    name: str
    issues: int


class Decided(Frozen):
    """The issues that count, or do not, for one reason."""

    why: str
    issues: int
    samples: tuple[str, ...]
    """The keys of the latest few."""


class Counting(Frozen):
    """Which of a tracker's issues count as faults."""

    issues: int
    faults: int
    by_label: tuple[Tally, ...]
    by_type: tuple[Tally, ...]
    dismissed: int
    """Issues that would count, but for a dismissal or a setting that rules them out."""
    left_out: tuple[Tally, ...]
    """The commonest labels of the issues that are not marked as bugs."""
    setting: str | None
    """The setting that would add the likeliest of those."""
    recent_ratio: float | None
    """The share of the last 91 days' issues that count."""
    without_label: tuple[Decided, ...] = ()
    """Those that count by their form, their title or a scale."""
    ruled_out: tuple[Decided, ...] = ()
    """`dismissed`, by reason."""
    lookalikes: Decided | None = None
    """The last year's issues that read like bug reports and do not count, where they are many."""


class Import(Frozen):
    """Days on which a tracker was filled from elsewhere. The estimates take them for usual days."""

    since: float
    days: int
    faults: int
    bot: str | None = None
    """The bot that filed most of them."""


class Versioning(Frozen):
    """How far the faults can be told apart by release line."""

    tags: str
    """The family of tags that was followed, in words."""
    recent_ratio: float | None
    """The share of recent faults that name a version."""

    @property
    def is_partial(self) -> bool:
        """So many reports name no version that a line's figures should say so."""
        return self.recent_ratio is not None and self.recent_ratio < _MOST_NAME_A_VERSION


class Slicing(Frozen):
    """How severe faults and components were recognised, in words. Empty where they were not."""

    severe: str = ""
    unclear_scale: str = ""
    components: str = ""
    components_found: int = 0
    setting: str | None = None
    """The setting that would add the plain labels which could be components."""


class OpenIssue(Frozen):
    key: str
    title: str
    marks: tuple[str, ...]
    """Its blocker's labels, `severe` and `regression`, as far as they apply."""
    reactions: int
    duplicates: int
    """Those that say so: GitHub seldom tells."""


class NextRelease(Frozen):
    """The release that is not out yet. Each list is cut, and has its full count beside it."""

    name: str
    """Its number where a prerelease, a milestone or reports show one, or else `next`."""
    is_asked: bool
    """The goals name it."""
    reports: int
    open: int | None
    earlier: tuple[Tally, ...]
    """The reports that the last lines had before they came out, newest first."""
    marked_by: tuple[str, ...]
    """What is in use to mark a blocker: labels, `severe`, `regression`. With none, having none is no news."""
    blockers_open: int
    blockers: tuple[OpenIssue, ...]
    others_open: int
    others: tuple[OpenIssue, ...]
    """The other open faults that name it or are in its milestone."""


class PatchReports(Frozen):
    """The reports that name a patch, duplicates included, beside what earlier patches had at its age."""

    name: str
    line: str
    is_newest: bool
    is_asked: bool
    released: float
    age: float
    reports: int
    duplicates: int
    compared: int
    usual: float | None
    upper: int | None
    serious_open: int | None
    serious: tuple[OpenIssue, ...]
    """Its open regressions and severe faults."""

    @property
    def is_clearly_above(self) -> bool:
        return self.upper is not None and self.reports > self.upper


class Observations(Frozen):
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
    counting: Counting | None = None
    """None for data that are no list of issues, as are `versioning` and `slicing`."""
    versioning: Versioning | None = None
    slicing: Slicing | None = None
    imports: tuple[Import, ...] = ()
    next_release: NextRelease | None = None
    patches: tuple[PatchReports, ...] = ()
    """The newest, and the one that the goals name."""
    open_regressions: dict[str, int] = Field(default_factory=dict)
    """By the line that they name."""
    caveats: tuple[Caveat, ...] = ()

    @property
    def doubts(self) -> list[Caveat]:
        """Why the counts cannot be taken at face value."""
        return [one for one in self.caveats if one.is_doubt]
