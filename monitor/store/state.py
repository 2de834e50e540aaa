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
    """A first sync has finished."""
    read: int = 0
    """The records that an unfinished first sync has read. Those of `issues` include pull requests."""
    expected: int | None = None
    """About how many it has to read, where GitHub tells. Never fewer than `read`."""
    waits_until: datetime | None = None
    """When the quota or the pause that it is waiting for ends."""

    @property
    def is_being_read(self) -> bool:
        """Its first sync is yet to come, under way or waiting for quota, and has not failed."""
        return not self.whole and self.ok is None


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
    waits_until: datetime | None = None
    expected: int | None = None
    """About how many records an unfinished pass would read if it read all."""

    @property
    def health(self) -> SourceHealth:
        whole = self.synced_at is not None
        failed = self.error is not None and (whole or not self.waiting)
        read = 0 if whole else self.pending or 0
        expected = max(self.expected, read) if self.expected and not whole else None
        ok = False if failed else whole or None
        return SourceHealth(ok, self.synced_at, self.error, whole, read, expected, self.waits_until)


@dataclass(frozen=True, slots=True)
class Lookup:
    """The repositories that a `repo` or `org` target stood for when GitHub last said."""

    repo_ids: tuple[int, ...] = ()
    cursor: str | None = None
    synced_at: datetime | None = None
    error: str | None = None
    waiting: bool = False
    waits_until: datetime | None = None

    @property
    def state(self) -> SyncState:
        return SyncState(self.synced_at, error=self.error, waiting=self.waiting, waits_until=self.waits_until)


@dataclass(frozen=True, slots=True)
class Position:
    """What the next pass of a source starts from."""

    cursor: str | None
    pager: str | None
    coverage: Coverage | None
    notes: Notes
