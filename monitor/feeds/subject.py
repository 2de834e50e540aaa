"""What every feed hands to the rest of relmon."""

import threading
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Literal, Protocol
from zoneinfo import ZoneInfo

from monitor.assessment.results import Assessment
from monitor.errors import UserError
from monitor.series.series import FRESH_FOR, Series
from monitor.settings import Settings, TargetOptions
from monitor.snapshot import SourceState, TargetState


@dataclass(frozen=True)
class Subject:
    """One target, as its feed sees it now."""

    key: str
    """Its name in the store, which outlasts a rename."""
    name: str
    kind: Literal["github", "file", "simulated"]
    options: TargetOptions
    sources: Mapping[str, SourceState]
    version: Hashable | None
    """Changes whenever the series may have. None until there is a whole history to load."""
    load: Callable[[], Series]
    url: str | None = None

    def whole_series(self) -> Series:
        if self.version is None:
            errors = (source.error for source in self.sources.values() if source.error)
            raise UserError(
                f"{self.name} has no whole history yet. {next(errors, 'Its first sync has not finished.')}"
            )
        return self.load()

    def state(self, assessment: Assessment | None, interval: timedelta) -> TargetState:
        file = self.sources.get("file")
        if file and file.ok is False and file.last_success is None:
            assessment = None
        return TargetState(
            name=self.name,
            kind=self.kind,
            options=self.options,
            url=self.url,
            sources=dict(self.sources),
            stale=assessment is not None
            and self._is_stale(assessment, datetime.now(UTC) - FRESH_FOR - interval),
            assessment=assessment,
        )

    def _is_stale(self, assessment: Assessment, oldest_fresh: datetime) -> bool:
        # A file may end long ago and still be all that there is to know, so long as it can be read.
        file = self.sources.get("file")
        known_at = file.last_success if file else assessment.facts.as_of
        return known_at is not None and known_at < oldest_fresh


class Feed(Protocol):
    def poll(self, stop: threading.Event, once: bool = False) -> None:
        """Looks for new data where that is due or, with `once`, everywhere: no other poll will follow."""

    def subjects(self) -> list[Subject]: ...

    def reconfigure(self, settings: Settings) -> None: ...


def local_day(moment: datetime, options: TargetOptions) -> date:
    return moment.astimezone(ZoneInfo(options.timezone)).date()
