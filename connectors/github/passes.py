"""What the sources share: the context of a pass, cursors, and GitHub's way of writing values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self

from pydantic import BaseModel

from connectors.batch import Batch, Coverage, Finish
from connectors.github.client import Session
from connectors.records import Commit, Record, Repository

PAGE_SIZE = 100


@dataclass(frozen=True)
class Context:
    session: Session
    repository: Repository
    cursor: str | None
    """From the last batch that was stored."""
    coverage: Coverage | None
    """From the last pass that finished."""
    reconcile: bool
    """Check everything, not only what has changed. It has no effect on a pass that has begun."""
    commits_without_lines: Callable[[], Sequence[Commit]]
    spare_session: Session
    """For requests that can wait. It leaves quota to those that cannot."""
    spare_checks: int
    """How many old pages to check for changes that leave no trace."""

    def url(self, path: str, **query: object) -> str:
        # By id: a name can pass to another repository between two requests.
        return self.session.url(f"/repositories/{self.repository.id}{path}", **query)


class Cursor(BaseModel):
    @classmethod
    def load(cls, text: str | None) -> Self:
        return cls.model_validate_json(text or "{}")

    def batch(
        self,
        records: Sequence[Record] = (),
        finish: Finish | None = None,
        starts_over: bool = False,
        read_anew: tuple[datetime, datetime] | None = None,
    ) -> Batch:
        return Batch(records, self.model_dump_json(exclude_defaults=True), finish, starts_over, read_anew)


def read_time(text: str) -> datetime:
    return datetime.fromisoformat(text).astimezone(UTC)


def read_optional_time(text: str | None) -> datetime | None:
    return read_time(text) if text else None


def write_time(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def read_text(value: object) -> str:
    """JSON can hold half of an emoji, which UTF-8 and so the store cannot."""
    return "" if value is None else str(value).encode(errors="replace").decode()
