"""The demo's feed: simulated projects, and no network."""

import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from monitor.feeds.simulation import PROJECTS, Project, simulate
from monitor.feeds.subject import Subject
from monitor.series.days import midnight
from monitor.series.from_history import series_from_history
from monitor.series.series import Series
from monitor.settings import Settings, TargetOptions
from monitor.snapshot import SourceState


class DemoFeed:
    def __init__(
        self,
        on_update: Callable[[], None] = lambda: None,
        adjust: Callable[[TargetOptions], TargetOptions] = lambda options: options,
    ) -> None:
        self._projects = [replace(project, options=adjust(project.options)) for project in PROJECTS]
        self._on_update = on_update
        self._now = datetime.now(UTC)
        self._day_zero = midnight(self._now.date(), "UTC")

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        self._now = datetime.now(UTC)
        self._on_update()

    def reconfigure(self, settings: Settings) -> None:
        """The projects do not depend on the settings."""

    def subjects(self) -> list[Subject]:
        now = self._now
        return [
            Subject(
                key=project.name,
                name=project.name,
                kind="simulated",
                options=project.options,
                sources=dict.fromkeys(project.options.sources, SourceState(ok=True, last_success=now)),
                version=(now.date(), now.hour),
                load=partial(self._load, project, now),
            )
            for project in self._projects
        ]

    def _load(self, project: Project, now: datetime) -> Series:
        return series_from_history(simulate(project, self._day_zero, now), project.options)
