"""Every setting, with its default and its description. The reference and JSON Schema come from here."""

from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from connectors.fault_rule import FaultRule
from connectors.files.options import ReadOptions
from monitor.settings.values import (
    Address,
    AnyCase,
    Duration,
    Listen,
    Names,
    OwnerName,
    RepoName,
    TimeZone,
    Url,
    format_duration,
    in_days,
)

LONGEST_HORIZON = timedelta(days=365)


def _beside_settings_file(path: Path, info: ValidationInfo) -> Path:
    return ((info.context or {}).get("folder", Path()) / path.expanduser()).absolute()


def _check_horizon(horizon: timedelta) -> timedelta:
    if horizon > LONGEST_HORIZON:
        raise ValueError(f"a horizon is at most {LONGEST_HORIZON.days}d")
    return horizon


LocalPath = Annotated[Path, AfterValidator(_beside_settings_file)]
Horizon = Annotated[Duration, AfterValidator(_check_horizon)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, given: Any) -> Any:
        """A section whose keys are all commented out is empty in YAML, and no mistake."""
        if not isinstance(given, dict):
            return given
        with_default = {name for name, field in cls.model_fields.items() if field.default is not None}
        return {key: value for key, value in given.items() if value is not None or key not in with_default}

    def overlaid(self, top: "Section") -> Self:
        """A copy with the keys that `top` sets. Sections merge key by key, but a window is one choice."""
        changes = {}
        for key in top.model_fields_set:
            own, given = getattr(self, key), getattr(top, key)
            merges = isinstance(own, Section) and isinstance(given, Section) and key != "window"
            changes[key] = own.overlaid(given) if merges else given
        return self.model_copy(update=changes)

    def changed(self, section: str, **values: Any) -> Self:
        """A copy with those keys of one section replaced by values that are known to be valid."""
        return self.model_copy(update={section: getattr(self, section).model_copy(update=values)})


class GitHubApp(Section):
    id: int = Field(gt=0)
    """The App's id."""
    installation_id: int = Field(gt=0)
    """The id of its installation on your organisation."""
    private_key_file: LocalPath
    """The App's private key, in PEM form."""


class GitHub(Section):
    url: Url = "https://api.github.com"
    """The API's address. For Enterprise Server: `https://HOST/api/v3`."""
    token_file: LocalPath | None = None
    """A file that holds the token, read again when it changes. It beats `GITHUB_TOKEN` and `GH_TOKEN`."""
    app: GitHubApp | None = None
    """Sign in as a GitHub App in place of a token."""
    quota_reserve: float = Field(default=0.1, ge=0, le=0.9)
    """The share of the hourly quota that is left for the token's other users."""
    timeout: Duration = timedelta(seconds=30)
    """How long to wait for one reply."""
    discovery_interval: Duration = timedelta(hours=1)
    """How often the repositories of `org` targets are listed again."""
    reconcile_interval: Duration = timedelta(days=7)
    """How often each history is checked for changes that leave no trace, such as deleted issues."""

    @field_validator("url")
    @classmethod
    def _api_of_the_website(cls, url: str) -> str:
        return "https://api.github.com" if url in ("https://github.com", "https://www.github.com") else url

    @model_validator(mode="after")
    def _one_way_to_sign_in(self) -> Self:
        if self.token_file and self.app:
            raise ValueError("give token_file or app, not both")
        return self


class Pushgateway(Section):
    url: Url
    """Where the Pushgateway listens."""
    job: str = Field(default="relmon", min_length=1)
    """The `job` label of what is pushed. Give each relmon that shares a gateway its own."""


class Log(Section):
    format: Annotated[Literal["text", "json"], AnyCase] = "text"
    """`text`, or `json` for one object a line."""
    level: Annotated[Literal["debug", "info", "warning", "error"], AnyCase] = "info"
    """`debug`, `info`, `warning` or `error`."""


class Fitting(Section):
    workers: int = Field(default=2, ge=1, le=256)
    """How many fits run at once: local processes, or tasks on the Dask cluster."""
    dask_scheduler: str | None = None
    """Fit on this Dask cluster, such as `tcp://dask:8786`. Needs the `dask` extra."""


class Bugs(Section):
    labels: Names | None = None
    """Labels that mark a fault, in any letter case. Unset: the usual ones for bug, defect and regression."""
    types: Names = ("Bug",)
    """Issue types that mark a fault."""
    exclude_labels: Names | None = None
    """Labels that rule an issue out. Unset: the usual spellings of duplicate and invalid."""

    @property
    def rule(self) -> FaultRule:
        return FaultRule(self.labels, self.types, self.exclude_labels)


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
    """The least chance of no new fault within `horizon` that you accept, such as 0.9."""
    horizon: Horizon = timedelta(days=7)
    """The horizon that `min_reliability` is about."""
    max_residual: float | None = Field(default=None, ge=0)
    """The most faults not yet found that you accept."""


class Alarm(Section):
    sensitivity: Annotated[Literal["low", "normal", "high"], AnyCase] = "normal"
    """`low`, `normal` or `high`. Higher catches a rise sooner, and fires falsely more often."""


class TargetOptions(Section):
    """What any target may set, and `defaults` may set for all."""

    timezone: TimeZone = "UTC"
    """The zone in which days begin."""
    bugs: Bugs = Bugs()
    """Which issues are faults."""
    window: Window = "auto"
    """What growth models are fitted to: `auto` (the current release line), `all`, or one key below."""
    goals: Goals = Goals()
    """What good enough means here. Goals drive alerts, release advice and `relmon gate`."""
    alarm: Alarm = Alarm()
    """The reliability-drop alarm."""
    sources: tuple[Annotated[Literal["issues", "commits", "runs", "releases"], AnyCase], ...] = (
        "issues",
        "releases",
        "commits",
        "runs",
    )
    """What to collect from GitHub. `issues` is required; merged pull requests come with it."""

    @field_validator("sources")
    @classmethod
    def _needs_issues(cls, sources: tuple[str, ...]) -> tuple[str, ...]:
        if "issues" not in sources:
            raise ValueError("sources must include issues: faults are counted from them")
        return sources


class RepoTarget(TargetOptions):
    repo: RepoName
    """A repository, as `owner/name`. A plain string in `targets` means the same."""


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
    """With `file`: its `repo` label. Unset: the file's name without its ending."""
    time_unit: Duration | None = None
    """With a `file` that has no dates: how long one unit of its time is, such as `1h`. Unset: a day."""
    read: ReadOptions = ReadOptions()
    """With `file`: how to read it, where the file itself does not tell."""

    @property
    def label(self) -> str:
        return self.name or self.file.stem


def _target_kind(value: Any) -> str | None:
    keys = value if isinstance(value, dict) else getattr(value, "__dict__", ())
    return next((f"<{key}>" for key in ("repo", "org", "file") if key in keys), None)


Target = Annotated[
    Annotated[RepoTarget, Tag("<repo>")]
    | Annotated[OrgTarget, Tag("<org>")]
    | Annotated[FileTarget, Tag("<file>")],
    Discriminator(
        _target_kind,
        custom_error_type="target_kind",
        custom_error_message="a target is OWNER/NAME, or has one of the keys repo, org and file",
    ),
    BeforeValidator(
        lambda value: {"repo": value} if isinstance(value, str) else value,
        json_schema_input_type=str | RepoTarget | OrgTarget | FileTarget,
    ),
]


class Settings(Section):
    """relmon's settings. Relative paths start at the settings file's folder."""

    github: GitHub = GitHub()
    """How to reach GitHub."""
    state_dir: LocalPath = Path("state")
    """The folder of the store."""
    listen: Listen = Address("127.0.0.1", 9821)
    """Where metrics and pages are served."""
    interval: Duration = timedelta(minutes=15)
    """How often an active repository is polled."""
    horizons: tuple[Horizon, ...] = Field(
        default=tuple(timedelta(days=days) for days in (1, 7, 28)), min_length=1
    )
    """How far ahead the gauges look."""
    pushgateway: Pushgateway | None = None
    """Also push the metrics to a Pushgateway."""
    log: Log = Log()
    """Logging, to standard error."""
    fitting: Fitting = Fitting()
    """Where fits run."""
    defaults: TargetOptions = TargetOptions()
    """Keys that hold for every target that does not set them itself."""
    targets: tuple[Target, ...] = ()
    """What to watch: repositories, organisations and data files."""

    @field_validator("targets")
    @classmethod
    def _apply_defaults(cls, targets: tuple[Target, ...], info: ValidationInfo) -> tuple[Target, ...]:
        defaults = info.data.get("defaults", TargetOptions())
        return tuple(target.overlaid(defaults).overlaid(target) for target in targets)

    @field_validator("targets")
    @classmethod
    def _distinct_file_names(cls, targets: tuple[Target, ...]) -> tuple[Target, ...]:
        taken = {target.repo.casefold() for target in targets if isinstance(target, RepoTarget)}
        for label in (target.label for target in targets if isinstance(target, FileTarget)):
            if label.casefold() in taken:
                raise ValueError(f"two targets are named {label!r}: give each file a name of its own")
            taken.add(label.casefold())
        return targets

    @property
    def horizon_days(self) -> dict[str, float]:
        """By the label that metrics give them, shortest first."""
        return {format_duration(horizon): in_days(horizon) for horizon in sorted(self.horizons)}
