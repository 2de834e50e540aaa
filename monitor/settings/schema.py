"""The top of the settings. The reference and the JSON Schema are made from its fields and their texts."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    Field,
    ValidationInfo,
    field_validator,
)

from estimation.models.names import model_names
from monitor.settings.github import GitHub
from monitor.settings.section import LocalPath, Section
from monitor.settings.serving import Pushgateway, Web
from monitor.settings.targets import AnyTarget, FileTarget, GitTarget, Horizon, RepoTarget, TargetOptions
from monitor.settings.values import (
    Address,
    AnyCase,
    Duration,
    Listen,
    format_duration,
    in_days,
)


class Log(Section):
    format: Annotated[Literal["text", "json"], AnyCase] = "text"
    """`text`, or `json` for one object a line."""
    level: Annotated[Literal["debug", "info", "warning", "error"], AnyCase] = "info"
    """`debug`, `info`, `warning` or `error`."""


def _known_models(models: str | tuple[str, ...]) -> str | tuple[str, ...]:
    model_names(models)
    return models


class Fitting(Section):
    workers: int = Field(default=2, ge=1, le=256)
    """How many fits run at once: local processes, or tasks on the Dask cluster."""
    dask_scheduler: str | None = None
    """Fit on this Dask cluster, such as `tcp://dask:8786`. Needs the `dask` extra."""
    method: Annotated[Literal["auto", "em", "ecm"], AnyCase] = "auto"
    """`auto` is EM from the last fit, then Newton's method. `em` and `ecm` run alone, and are slower."""
    models: Annotated[str | tuple[str, ...], AfterValidator(_known_models)] = "basic"
    """The models to fit: a group (`basic`, `all`, `phase`, `hazard`) or a list, as for `relmon fit`."""


class Settings(Section):
    """relmon's settings. Relative paths start at the settings file's folder."""

    github: GitHub = GitHub()
    """How to reach GitHub."""
    state_dir: LocalPath = Path("state")
    """The folder of the store."""
    listen: Listen = Address("127.0.0.1", 9821)
    """Where metrics and pages are served."""
    web: Web = Web()
    """Who may reach them, and at which address."""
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
    targets: tuple[AnyTarget, ...] = ()
    """What to watch: repositories, organisations, data files and local clones."""

    _file: Path | None = None

    @property
    def file(self) -> Path | None:
        """The file that they were read from."""
        return self._file

    def model_post_init(self, context: Any, /) -> None:
        self._file = (context or {}).get("file")

    @field_validator("targets")
    @classmethod
    def _apply_defaults(cls, targets: tuple[AnyTarget, ...], info: ValidationInfo) -> tuple[AnyTarget, ...]:
        defaults = info.data.get("defaults", TargetOptions())
        return tuple(target.overlaid(defaults).overlaid(target) for target in targets)

    @field_validator("targets")
    @classmethod
    def _distinct_file_names(cls, targets: tuple[AnyTarget, ...]) -> tuple[AnyTarget, ...]:
        taken = {target.repo.casefold() for target in targets if isinstance(target, RepoTarget)}
        for label in (target.label for target in targets if isinstance(target, FileTarget | GitTarget)):
            if label.casefold() in taken:
                raise ValueError(
                    f"two targets are named {label!r}: give each file or clone a name of its own"
                )
            taken.add(label.casefold())
        return targets

    @property
    def horizon_days(self) -> dict[str, float]:
        """By the label that metrics give them, shortest first."""
        return {format_duration(horizon): in_days(horizon) for horizon in sorted(self.horizons)}
