"""What the store hands out, besides records."""

from dataclasses import dataclass
from datetime import datetime

from connectors.batch import Coverage, Notes


@dataclass(frozen=True, slots=True)
class SourceHealth:
    ok: bool | None = None
    """None: not tried yet, or the first sync is under way."""
    last_success: datetime | None = None
    error: str | None = None
    """What failed, or what a first sync is waiting for, and the remedy."""
    whole: bool = False


@dataclass(frozen=True, slots=True)
class SyncState:
    """How far one source of one repository has got."""

    synced_at: datetime | None = None
    """The end of its coverage; None until a first pass has finished."""
    reconciled_at: datetime | None = None
    active_at: datetime | None = None
    """The time of its newest record."""
    pending: int | None = None
    """The records that an unfinished pass has read; None between passes."""
    error: str | None = None
    waiting: bool = False
    """The error is only a wait for quota."""

    @property
    def health(self) -> SourceHealth:
        whole = self.synced_at is not None
        failed = self.error is not None and (whole or not self.waiting)
        return SourceHealth(False if failed else whole or None, self.synced_at, self.error, whole)


@dataclass(frozen=True, slots=True)
class Lookup:
    """The repositories that a `repo` or `org` target stood for when GitHub last said."""

    repo_ids: tuple[int, ...] = ()
    cursor: str | None = None
    synced_at: datetime | None = None
    error: str | None = None
    waiting: bool = False

    @property
    def health(self) -> SourceHealth:
        return SyncState(self.synced_at, error=self.error, waiting=self.waiting).health


@dataclass(frozen=True, slots=True)
class Position:
    """What the next pass of a source starts from."""

    cursor: str | None
    pager: str | None
    coverage: Coverage | None
    notes: Notes
