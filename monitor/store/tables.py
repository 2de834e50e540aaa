"""The table of each source, and how a finished pass becomes part of the history."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from sqlite3 import Connection
from typing import Any

from connectors.records import Commit, Issue, Record, Release, Run
from monitor.store.rows import Rows

PUBLISHED = "repo_id = :repo AND pending = 0"
PENDING = "repo_id = :repo AND pending = 1"


@dataclass(frozen=True)
class Table:
    name: str
    rows: Rows[Any]
    key: str
    created: str
    """The column that orders a history."""
    latest: str
    """The column that tells when the repository was last active."""
    shown: str | None = None
    """What a history shows of a row, where that is not all of it. NULL for a row that it leaves out."""

    def read(self, db: Connection, repo_id: int, where: str = PUBLISHED, **values: object) -> tuple[Any, ...]:
        query = (
            f"SELECT {self.rows.columns} FROM {self.name} WHERE {where} ORDER BY {self.created}, {self.key}"
        )
        return self.rows.read_all(db.execute(query, {"repo": repo_id, **values}).fetchall())

    @property
    def current(self) -> str:
        """The condition for the rows that would be published if the pass finished now."""
        same_key = f"later.{self.key} = {self.name}.{self.key}"
        return (
            "repo_id = :repo AND pending IN (0, 1) AND (pending OR NOT EXISTS "
            f"(SELECT 1 FROM {self.name} AS later WHERE {PENDING} AND {same_key}))"
        )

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
        query = f"SELECT count(*) FROM {self.name} WHERE {PENDING}"
        return db.execute(query, {"repo": repo_id}).fetchone()[0]

    def drop_pending(self, db: Connection, repo_id: int) -> None:
        db.execute(f"DELETE FROM {self.name} WHERE {PENDING}", {"repo": repo_id})

    def remove(self, db: Connection, repo_id: int, keys: Collection[int | str]) -> bool:
        """Says whether the history changed."""
        values = {"repo": repo_id, "keys": json.dumps(list(keys))}
        named = f"{self.key} IN (SELECT value FROM json_each(:keys))"
        changed = db.execute(self._shown_of(f"{PUBLISHED} AND {named}"), values).fetchall()
        db.execute(f"DELETE FROM {self.name} WHERE repo_id = :repo AND pending IN (0, 1) AND {named}", values)
        return bool(changed)

    def publish(self, db: Connection, repo_id: int, replaces_all: bool) -> bool:
        """Puts the pending rows in place of those they supersede. Says whether the history changed."""
        values = {"repo": repo_id}
        superseded = f"{self.key} IN (SELECT {self.key} FROM {self.name} WHERE {PENDING})"
        old = PUBLISHED if replaces_all else f"{PUBLISHED} AND {superseded}"
        before, after = self._shown_of(old), self._shown_of(PENDING)
        (changed,) = db.execute(
            f"SELECT EXISTS ({before} EXCEPT {after}) OR EXISTS ({after} EXCEPT {before})", values
        ).fetchone()
        db.execute(f"DELETE FROM {self.name} WHERE {old}", values)
        db.execute(f"UPDATE {self.name} SET pending = 0 WHERE {PENDING}", values)
        return bool(changed)

    def _shown_of(self, where: str) -> str:
        shown = self.shown or f"json_array({self.rows.columns})"
        return f"SELECT {self.key}, {shown} AS shown FROM {self.name} WHERE {where} AND shown IS NOT NULL"


_SHOWN_OF_AN_ISSUE = (
    "CASE WHEN is_pull_request THEN merged_at "
    f"ELSE json_array({', '.join(field.name for field in fields(Issue) if field.compare)}) END"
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
