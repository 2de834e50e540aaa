"""The finished, immutable state that scrapes and pages read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from connectors.github.quota import Quota
from monitor.assessment.results import Assessment, Estimates, Result
from monitor.settings import FileTarget, TargetOptions


class SourceState(Result):
    ok: bool | None
    """None until the first sync has ended, one way or the other."""
    last_success: datetime | None = None
    error: str | None = None


class TargetState(Result):
    name: str
    kind: Literal["github", "file", "simulated"]
    options: FileTarget | TargetOptions
    url: str | None = None
    sources: dict[str, SourceState]
    stale: bool = False
    """The last sync is too long ago for the assessment to describe today."""
    assessment: Assessment | None = None

    @property
    def error(self) -> str | None:
        """What is wrong with the source that faults are counted from."""
        source = self.sources.get("issues") or self.sources.get("file")
        return source.error if source else None

    @property
    def succeeded(self) -> bool:
        is_assessed = self.current is not None and self.current.fit_error is None
        return is_assessed and all(source.ok for source in self.sources.values())

    @property
    def current(self) -> Assessment | None:
        return None if self.stale else self.assessment

    @property
    def estimates(self) -> Estimates | None:
        return self.current.estimates if self.current else None


@dataclass(frozen=True)
class Snapshot:
    taken_at: datetime
    targets: tuple[TargetState, ...] = ()
    interval_seconds: float = 0
    quotas: Mapping[str, Quota] = field(default_factory=dict)
    requests: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """GitHub requests by resource and outcome."""
    fits_pending: int = 0
    settings_ok: bool = True
    """False after a reload that was refused."""
    push_ok: bool | None = None

    @property
    def is_complete(self) -> bool:
        """Some target has figures, and every other one has at least a reason why not."""
        targets = self.targets
        return any(t.assessment for t in targets) and all(t.assessment or t.error for t in targets)

    def find(self, name: str) -> TargetState | None:
        return next((target for target in self.targets if target.name.casefold() == name.casefold()), None)
