"""The demo's targets: simulated projects, and no network."""

import threading
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

from monitor.series.days import midnight
from monitor.series.from_history import series_from_history
from monitor.series.series import TargetSeries
from monitor.settings import Settings, TargetOptions
from monitor.store import SourceHealth
from monitor.targets.demo_projects import PROJECTS, Project
from monitor.targets.simulated_code import SimulatedCode
from monitor.targets.simulation import simulate
from monitor.targets.target import Target


class DemoFeed:
    def __init__(self, on_update: Callable[[], None] = lambda: None) -> None:
        self._on_update = on_update
        self._now = datetime.now(UTC)
        self._day_zero = midnight(self._now.date(), "UTC")

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        self._now = datetime.now(UTC)
        self._on_update()

    def reconfigure(self, settings: Settings) -> None:
        """The projects do not depend on the settings."""

    def targets(self) -> list[Target]:
        return [simulated_target(project, self._day_zero, self._now) for project in PROJECTS]


def simulated_target(project: Project, day_zero: datetime, now: datetime) -> Target:
    return Target(
        key=project.name,
        name=project.name,
        kind="simulated",
        options=project.options,
        sources=dict.fromkeys(project.options.sources, SourceHealth(ok=True, last_success=now, whole=True)),
        read=partial(_read, project, day_zero, now),
        revision=(now.date(), now.hour),
        clone=SimulatedCode(project, day_zero),
    )


def _read(project: Project, day_zero: datetime, now: datetime, options: TargetOptions) -> TargetSeries:
    return series_from_history(simulate(project, day_zero, now), options)
