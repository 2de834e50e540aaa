"""What the sources share: the context of a pass, cursors, and GitHub's way of writing values."""

import json
import logging
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, ClassVar, Protocol, Self

from pydantic import BaseModel, ConfigDict

from connectors.batch import Batch, Coverage, Finish, Notes
from connectors.github.errors import Refused, Unavailable
from connectors.github.paging import PAGE_SIZE, Pager
from connectors.github.session import Page, Session
from connectors.records import Commit, Issue, Record, Release, Repository, Run
from connectors.text import clean_text

log = logging.getLogger(__name__)

SECOND = timedelta(seconds=1)
# A change can take a moment to show in GitHub's lists.
OVERLAP = timedelta(minutes=1)
_MOST_PAGES_OF_A_SHORT_LIST = 20


class Stored(Protocol):
    """What a pass may ask the store about its repository. The answers include the pass's own batches."""

    def issues_numbered(self, numbers: Collection[int]) -> dict[int, Issue]: ...

    def issues_updated(self, start: datetime, end: datetime) -> set[int]: ...

    def issues_labelled(self, name: str) -> dict[int, datetime]: ...

    def last_issue_update(self) -> datetime | None: ...

    def labels_before_pass(self) -> set[str]: ...

    def commits_without_lines(self) -> Sequence[Commit]: ...

    def runs_with_ids(self, ids: Collection[int]) -> dict[int, Run]: ...

    def runs_of_pass(self) -> Sequence[Run]: ...

    def releases(self) -> Sequence[Release]: ...


@dataclass(frozen=True)
class Context:
    session: Session
    repository: Repository
    cursor: str | None
    """From the last batch that was stored."""
    coverage: Coverage | None
    """From the last pass that finished, as are the notes."""
    notes: Notes
    stored: Stored
    pager: Pager
    reconcile: bool
    """Check everything, not only what has changed. It has no effect on a pass that has begun."""
    interval: timedelta
    """How often the source is polled."""
    spare_session: Session
    """For requests that can wait. It leaves quota to those that cannot."""
    spare_checks: int
    """How many old pages to check for changes that leave no trace."""

    def url(self, path: str, **query: object) -> str:
        # By id: a name can pass to another repository between two requests.
        return self.session.url(f"/repositories/{self.repository.id}{path}", **query)

    def list_url(self, path: str, **query: object) -> str:
        return self.url(path, per_page=PAGE_SIZE, **query)

    def page(self, url: str, etag: str | None = None, rows_in: str | None = None) -> Page:
        return self.pager.get(self.session, url, etag, rows_in)

    def whole_list(self, path: str, rows_in: str | None = None) -> list[dict[str, Any]]:
        """The rows of a short list. Empty where GitHub does not give them all."""
        rows, url = [], self.list_url(path)
        with suppress(Refused):
            for _ in range(_MOST_PAGES_OF_A_SHORT_LIST):
                page = self.page(url, rows_in=rows_in)
                rows += page.data[rows_in] if rows_in else page.data
                if not page.next:
                    return rows
                url = page.next
        return []

    def query(self, query: str, **variables: object) -> dict[str, Any]:
        """The `repository` of a GraphQL query that takes `$owner` and `$name` and asks for `databaseId`."""
        owner, name = self.repository.name.split("/")
        found = self.session.graphql(query, owner=owner, name=name, **variables).get("repository")
        if not found or found["databaseId"] != self.repository.id:
            raise Unavailable("GitHub's GraphQL API does not know the repository by this name.")
        return found


class CursorPart(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Cursor(CursorPart):
    """Where a source has got to. Raise `VERSION` with any change that would misread a stored one."""

    VERSION: ClassVar[int] = 1

    @classmethod
    def load(cls, text: str | None, subject: str) -> Self | None:
        """None where there is none that can be used. The log then says that `subject` is read afresh."""
        if text is None:
            return None
        try:
            fields = json.loads(text)
            if fields.pop("version", 1) == cls.VERSION:
                return cls.model_validate(fields)
            log.info("%s: reading afresh, since another version of relmon read it last", subject)
        except (ValueError, TypeError, AttributeError):
            log.warning("%s: reading afresh, since the store's cursor for it cannot be read", subject)
        return None

    def dump(self) -> str:
        return json.dumps({"version": self.VERSION, **self.model_dump(mode="json", exclude_defaults=True)})

    def batch(
        self,
        records: Sequence[Record] = (),
        finish: Finish | None = None,
        starts_over: bool = False,
        gone: Collection[int | str] = (),
        expected: int | None = None,
    ) -> Batch:
        return Batch(records, self.dump(), finish, starts_over, gone, expected)


def reach(times: Collection[datetime]) -> datetime:
    """How far back a page that is newest first goes. Its oldest tenth is left out: rows can be misplaced."""
    return sorted(times)[len(times) // 10]


def read_time(text: str) -> datetime:
    return datetime.fromisoformat(text).astimezone(UTC)


def read_optional_time(text: str | None) -> datetime | None:
    return read_time(text) if text else None


def write_time(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def read_text(value: object) -> str:
    return "" if value is None else clean_text(str(value))
