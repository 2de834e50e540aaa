"""A target: one thing that relmon watches, and all that it knows of it."""

import threading
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol

from monitor.assessment.code_results import CodeAssessment
from monitor.assessment.results import Assessment, Estimates
from monitor.errors import UserError
from monitor.series.caveats import Caveat
from monitor.series.series import TargetSeries
from monitor.settings import Settings, TargetOptions
from monitor.store import SourceHealth
from monitor.targets.clones import CodeSource


@dataclass(frozen=True)
class Target:
    """A repository, a data file, a clone or a simulated project. Feeds give it without an assessment."""

    key: str
    """Its name in the store, which outlasts a rename."""
    name: str
    kind: Literal["github", "file", "git", "simulated"]
    options: TargetOptions
    sources: Mapping[str, SourceHealth]
    read: Callable[[TargetOptions], TargetSeries] = field(compare=False)
    revision: Hashable | None = None
    """Changes whenever the series may have. None until there is a whole history to read."""
    url: str | None = None
    is_private: bool = False
    clone: CodeSource | None = None
    """Where its code is read from."""
    assessment: Assessment | None = None
    code: CodeAssessment | None = None
    """None without a clone."""
    stale: bool = False
    """The last sync is too long ago for the assessment to describe today."""
    caveats: tuple[Caveat, ...] = ()
    """Those that the age of its data raises, or the state of its clone."""

    def series(self) -> TargetSeries:
        if self.revision is None and self.kind != "git":
            reason = self.error or "Its first sync has not finished."
            raise UserError(f"{self.name} has no whole history yet. {reason}")
        return self.read(self.options)

    @property
    def fault_source(self) -> SourceHealth:
        """The health of the source that faults are counted from. Only a local clone has `code` among them."""
        known = (self.sources.get(name) for name in ("issues", "file", "code"))
        return next(filter(None, known), SourceHealth())

    @property
    def error(self) -> str | None:
        return self.fault_source.error

    @property
    def has_figures(self) -> bool:
        """Of its issues or, for a local clone, of its code."""
        return bool(self.code if self.kind == "git" else self.assessment)

    @property
    def succeeded(self) -> bool:
        is_assessed = self.has_figures and not (self.stale or (self.current and self.current.fit_error))
        return is_assessed and all(source.ok for source in self.sources.values())

    @property
    def current(self) -> Assessment | None:
        """The assessment, unless it is stale."""
        return None if self.stale else self.assessment

    @property
    def estimates(self) -> Estimates | None:
        return self.current.estimates if self.current else None


class Feed(Protocol):
    """Where the daemon gets one kind of target from."""

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        """Looks for new data where that is due or, with `once`, everywhere: no other poll will follow."""

    def targets(self) -> list[Target]: ...

    def reconfigure(self, settings: Settings) -> None: ...
