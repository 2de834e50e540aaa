"""The table of each source, and how a finished pass becomes part of the history."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from sqlite3 import Connection
from typing import Any

from connectors.batch import Finish
from connectors.records import Commit, Issue, Record, Release, Run
from monitor.store.rows import Rows, seconds

PUBLISHED = "repo_id = :repo AND pending = 0"
_PENDING = "repo_id = :repo AND pending = 1"


@dataclass(frozen=True)
class Table:
    name: str
    rows: Rows[Any]
    key: str
    created: str
    """The column that orders a history."""
    latest: str
    """The column that `Finish.complete_after` is about."""
    shown: str | None = None
    """What a history shows of a row, where that is not all of it. NULL for a row that it leaves out."""

    def read(self, db: Connection, repo_id: int, where: str = "TRUE") -> tuple[Any, ...]:
        found = db.execute(
            f"SELECT {self.rows.columns} FROM {self.name} WHERE {PUBLISHED} AND {where} "
            f"ORDER BY {self.created}, {self.key}",
            {"repo": repo_id},
        )
        return tuple(map(self.rows.read, found))

    def newest(self, db: Connection, repo_id: int) -> float | None:
        query = f"SELECT max({self.latest}) FROM {self.name} WHERE {PUBLISHED}"
        return db.execute(query, {"repo": repo_id}).fetchone()[0]

    def add_pending(self, db: Connection, repo_id: int, records: Iterable[Record]) -> None:
        db.executemany(
            f"INSERT OR REPLACE INTO {self.name} (repo_id, pending, {self.rows.columns}) "
            f"VALUES (?, 1, {self.rows.placeholders})",
            ((repo_id, *self.rows.write(record)) for record in records),
        )

    def count_pending(self, db: Connection, repo_id: int) -> int:
        query = f"SELECT count(*) FROM {self.name} WHERE {_PENDING}"
        return db.execute(query, {"repo": repo_id}).fetchone()[0]

    def drop_pending(self, db: Connection, repo_id: int) -> None:
        db.execute(f"DELETE FROM {self.name} WHERE {_PENDING}", {"repo": repo_id})

    def drop_pending_within(self, db: Connection, repo_id: int, start: datetime, end: datetime) -> None:
        db.execute(
            f"DELETE FROM {self.name} WHERE {_PENDING} AND {self.latest} >= :start AND {self.latest} < :end",
            {"repo": repo_id, "start": seconds(start), "end": seconds(end)},
        )

    def publish(self, db: Connection, repo_id: int, finish: Finish) -> bool:
        """Puts the pending rows in place of those they supersede. Says whether the history changed."""
        values = {"repo": repo_id, "after": seconds(finish.complete_after)}
        superseded = f"{self.key} IN (SELECT {self.key} FROM {self.name} WHERE {_PENDING})"
        if finish.complete_after is not None:
            superseded += f" OR {self.latest} > :after"
        for index, (start, end) in enumerate(finish.complete_within):
            values |= {f"start{index}": seconds(start), f"end{index}": seconds(end)}
            superseded += f" OR {self.latest} >= :start{index} AND {self.latest} < :end{index}"
        old = f"{PUBLISHED} AND ({superseded})"
        before, after = self._shown_of(old), self._shown_of(_PENDING)
        (changed,) = db.execute(
            f"SELECT EXISTS ({before} EXCEPT {after}) OR EXISTS ({after} EXCEPT {before})", values
        ).fetchone()
        db.execute(f"DELETE FROM {self.name} WHERE {old}", values)
        db.execute(f"UPDATE {self.name} SET pending = 0 WHERE {_PENDING}", values)
        return bool(changed)

    def _shown_of(self, where: str) -> str:
        shown = self.shown or f"json_array({self.rows.columns})"
        return f"SELECT {self.key}, {shown} AS shown FROM {self.name} WHERE {where} AND shown IS NOT NULL"


_SHOWN_OF_AN_ISSUE = (
    "CASE WHEN is_pull_request THEN merged_at "
    "ELSE json_array(created_at, closed_at, labels, type, state_reason, title, author, is_bot, excerpt) END"
)

TABLES = {
    table.name: table
    for table in (
        Table("issues", Rows(Issue), "number", "created_at", "updated_at", _SHOWN_OF_AN_ISSUE),
        Table("commits", Rows(Commit), "sha", "committed_at", "committed_at"),
        Table("runs", Rows(Run), "id", "created_at", "created_at"),
        Table("releases", Rows(Release), "tag", "published_at", "published_at"),
    )
}
