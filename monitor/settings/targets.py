"""The settings of a target: what to watch, what counts, and what good enough means."""

import os
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from connectors.files.options import ReadOptions
from monitor.settings.counting import Blockers, Bugs, Components, Releases, Severe
from monitor.settings.section import LocalPath, Section, beside_settings_file
from monitor.settings.values import (
    AnyCase,
    Duration,
    Names,
    OwnerName,
    PastDay,
    RepoName,
    Size,
    TimeZone,
)

LONGEST_HORIZON = timedelta(days=365)


def _check_horizon(horizon: timedelta) -> timedelta:
    if horizon > LONGEST_HORIZON:
        raise ValueError(f"a horizon is at most {LONGEST_HORIZON.days}d")
    return horizon


Horizon = Annotated[Duration, AfterValidator(_check_horizon)]


class WindowRule(Section):
    since: date | None = None
    """From this date on."""
    last: Duration | None = None
    """The last so many days, such as `365d`."""
    release: str | None = None
    """Since the latest release whose tag matches this pattern, such as `v*.0`."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if [self.since, self.last, self.release].count(None) != 2:
            raise ValueError("give exactly one of since, last and release")
        return self


Window = Annotated[
    Annotated[Literal["auto", "all"], AnyCase, Tag("<word>")] | Annotated[WindowRule, Tag("<rule>")],
    Discriminator(lambda value: "<rule>" if isinstance(value, dict | WindowRule) else "<word>"),
]


class Goals(Section):
    min_reliability: float | None = Field(default=None, gt=0, lt=1)
    """The least chance of no new bug within `horizon` that you accept, such as 0.9."""
    horizon: Horizon = timedelta(days=7)
    """How far ahead `min_reliability` looks."""
    max_residual: float | None = Field(default=None, ge=0)
    """The most reports still to come that you accept."""
    max_latent: float | None = Field(default=None, ge=0)
    """The most faults left that you accept in the changes of `release`, or else in all the code."""
    max_blockers: int | None = Field(default=None, ge=0)
    """The most open blockers of the next release that you accept."""
    slice: str | None = Field(default=None, min_length=1)
    """Judge only the severe bugs (`severe`), or only the component with this name."""
    release: str | None = Field(default=None, min_length=1)
    """Judge only this release: `next`, `latest`, or a number such as `"5.2"` or `"5.2.1"`."""

    @property
    def limits(self) -> dict[str, float]:
        """Those that are set, by their key."""
        return {key: value for key, value in self if key.startswith(("min_", "max_")) and value is not None}


class AlarmOptions(Section):
    sensitivity: Annotated[Literal["low", "normal", "high"], AnyCase] = "normal"
    """`low`, `normal` or `high`. Higher catches a rise sooner, and fires falsely more often."""
    handled: tuple[date, ...] = ()
    """Alarms that you have dealt with, each by the day on which it began. A further rise is a new alarm."""


class Code(Section):
    paths: Names = ()
    """Read only the files that match, such as `src/*`. By default, all of the product's own code."""
    exclude_paths: Names = ()
    """Leave out the files that match, such as `*/gen/*`."""
    fix_messages: Names = ()
    """Patterns of the commit messages that mark a fix, such as `BUG*`. They replace relmon's own guess."""
    checked: PastDay | None = None
    """A day on which you found the fixes and tags right. relmon then doubts no earlier change in them."""
    max_size: Size = Field(default="2GB", validate_default=True)
    """The largest clone of a repository that the daemon keeps."""


Source = Annotated[Literal["issues", "commits", "runs", "releases", "code"], AnyCase]
_API_SOURCES: tuple[Source, ...] = ("issues", "releases", "commits", "runs")


class TargetOptions(Section):
    """What any target may set, and `defaults` may set for all."""

    timezone: TimeZone = "UTC"
    """The zone in which days begin."""
    bugs: Bugs = Bugs()
    """Which issues count as bugs."""
    releases: Releases = Releases()
    """How the release series, and each report's version, are found."""
    severe: Severe = Severe()
    """Which bugs are severe."""
    components: Components = Components()
    """Which component a bug belongs to."""
    blockers: Blockers = Blockers()
    """Which open issues hold up the next release."""
    code: Code = Code()
    """How the git history is read."""
    window: Window = "auto"
    """The stretch of history for the trend and growth models: `auto`, `all`, or one of the keys below."""
    goals: Goals = Goals()
    """What good enough means here. Goals drive alerts, release advice and `relmon gate`."""
    alarm: AlarmOptions = AlarmOptions()
    """The alarm for a rise in bug reports."""
    sources: tuple[Source, ...] = _API_SOURCES
    """What to read from GitHub. `issues` is required. A `repo` also has `code`, a git clone, by default."""
    _is_audited: bool = False

    @property
    def is_audited(self) -> bool:
        return self._is_audited

    def with_audit(self) -> Self:
        """Has the series list every issue. This is no setting: a daemon would hold the lists for nothing."""
        audited = self.model_copy()
        audited._is_audited = True
        return audited

    @field_validator("sources")
    @classmethod
    def _needs_issues(cls, sources: tuple[str, ...]) -> tuple[str, ...]:
        if "issues" not in sources:
            raise ValueError("sources must include issues: bugs are counted from them")
        return sources


class RepoTarget(TargetOptions):
    repo: RepoName
    """A repository, as `owner/name`. A plain string in `targets` means the same."""
    sources: tuple[Source, ...] = (*_API_SOURCES, "code")
    """What to read from GitHub. `issues` is required. Without `code`, relmon keeps no git clone."""


class OrgTarget(TargetOptions):
    org: OwnerName
    """Every repository of this organisation or user, except forks and archived ones."""
    include: Names = ("*",)
    """With `org`: patterns of the names to watch, such as `api-*`."""
    exclude: Names = ()
    """With `org`: patterns of the names to leave out."""


class FileTarget(TargetOptions):
    file: LocalPath
    """A data file, read again when it changes."""
    name: str = Field(default="", max_length=200)
    """With `file` or `git`: the target's name. By default, it is that of the file or folder."""
    time_unit: Duration | None = None
    """With a `file` that has no dates: how long one unit of its time is, such as `1h`. By default, a day."""
    read: ReadOptions = ReadOptions()
    """With `file`: how to read it, where the file itself does not tell."""

    @field_validator("read")
    @classmethod
    def _releases_beside_settings(cls, read: ReadOptions, info: ValidationInfo) -> ReadOptions:
        return replace(read, releases=beside_settings_file(read.releases, info)) if read.releases else read

    @property
    def label(self) -> str:
        return self.name or self.file.stem


class GitTarget(TargetOptions):
    git: LocalPath
    """A local git clone, which is only read, and read again when its head moves."""
    name: str = Field(default="", max_length=200)
    """With `file` or `git`: the target's name. By default, it is that of the file or folder."""

    @property
    def label(self) -> str:
        folder = Path(os.path.normpath(self.git))
        return self.name or folder.name.removesuffix(".git") or folder.parent.name or "clone"


TARGET_KEYS = ("repo", "org", "file", "git")


def _target_kind(value: Any) -> str | None:
    keys = value if isinstance(value, dict) else getattr(value, "__dict__", ())
    return next((f"<{key}>" for key in TARGET_KEYS if key in keys), None)


AnyTarget = Annotated[
    Annotated[RepoTarget, Tag("<repo>")]
    | Annotated[OrgTarget, Tag("<org>")]
    | Annotated[FileTarget, Tag("<file>")]
    | Annotated[GitTarget, Tag("<git>")],
    Discriminator(
        _target_kind,
        custom_error_type="target_kind",
        custom_error_message="a target is OWNER/NAME, or has one of the keys repo, org, file and git",
    ),
    BeforeValidator(
        lambda value: {"repo": value} if isinstance(value, str) else value,
        json_schema_input_type=str | RepoTarget | OrgTarget | FileTarget | GitTarget,
    ),
]
