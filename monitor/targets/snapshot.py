"""The finished, immutable state that scrapes and pages read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from connectors.github.quota import Quota
from monitor.targets.target import Target


@dataclass(frozen=True)
class Snapshot:
    taken_at: datetime
    targets: tuple[Target, ...] = ()
    interval_seconds: float = 0
    quotas: Mapping[str, Quota] = field(default_factory=dict)
    requests: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """GitHub requests by resource and outcome."""
    fits_pending: int = 0
    settings_file: Path | None = None
    settings_refusal: str | None = None
    """Why a reload, or a change to the web configuration, stands refused. It holds no secret."""
    has_tls: bool | None = None
    """None outside a running daemon."""
    push_ok: bool | None = None
    polling_ok: bool | None = None
    """False while a poll hangs or keeps failing. None outside a running daemon."""
    store_ok: bool | None = None
    """False once the store was deleted or replaced. None outside a running daemon."""
    external_url: str | None = None
    """Where people reach the pages, with no closing slash."""

    @property
    def is_complete(self) -> bool:
        """Some target has figures, and every other one has at least a reason why not."""
        targets = self.targets
        return any(t.has_figures for t in targets) and all(t.has_figures or t.error for t in targets)

    def find(self, name: str) -> Target | None:
        return next((target for target in self.targets if target.name.casefold() == name.casefold()), None)
