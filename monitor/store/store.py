"""The store as the rest of relmon sees it: histories to read, and results to keep."""

import json
from datetime import UTC, datetime
from pathlib import Path
from sqlite3 import Connection
from typing import Any, Self

from connectors.history import History
from connectors.records import Repository
from monitor.store.database import Reader, Writer
from monitor.store.errors import StoreError
from monitor.store.syncs import REPOSITORIES, Syncs, coverage_of, revision_of
from monitor.store.tables import PUBLISHED, TABLES


class Store:
    """Safe to share between threads. Every failure is a `StoreError`."""

    def __init__(self, database: Reader | Writer) -> None:
        self._database = database
        self.syncs = Syncs(database)

    @classmethod
    def open(cls, state_dir: Path) -> Self:
        """For the daemon: creates or upgrades the store, and keeps other daemons out."""
        return cls(Writer(state_dir))

    @classmethod
    def open_read_only(cls, state_dir: Path) -> Self:
        """For commands and workers, whether or not a daemon is running. Creates nothing."""
        return cls(Reader(state_dir))

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def repositories(self) -> list[Repository]:
        """Every repository ever seen, by name. Those no longer watched keep their history."""
        with self._database.transaction() as db:
            return _repositories(db, "TRUE")

    def find(self, name: str) -> Repository | None:
        """By its current or a former `owner/name`, in any letter case."""
        with self._database.transaction() as db:
            found = _repositories(db, "id = (SELECT repo_id FROM names WHERE names.name = ?)", name)
        return found[0] if found else None

    def history(self, repo_id: int) -> History:
        with self._database.transaction() as db:
            found = _repositories(db, "id = ?", repo_id)
            if not found:
                raise StoreError(f"{self._database.path} has no repository with the id {repo_id}.")
            merges = db.execute(
                f"SELECT merged_at FROM issues WHERE {PUBLISHED} AND merged_at NOT NULL ORDER BY merged_at",
                {"repo": repo_id},
            )
            return History(
                repository=found[0],
                merged_at=tuple(datetime.fromtimestamp(merged, UTC) for (merged,) in merges),
                issues=TABLES["issues"].read(db, repo_id, "NOT is_pull_request"),
                commits=TABLES["commits"].read(db, repo_id),
                runs=TABLES["runs"].read(db, repo_id),
                releases=TABLES["releases"].read(db, repo_id),
                coverage=coverage_of(db, repo_id),
                revision=revision_of(db, repo_id),
            )

    def save_result(self, key: str, document: dict[str, Any]) -> None:
        text = json.dumps(document, separators=(",", ":"))
        with self._database.transaction() as db:
            db.execute("INSERT OR REPLACE INTO results VALUES (?, ?)", (key, text))

    def result(self, key: str) -> dict[str, Any] | None:
        with self._database.transaction() as db:
            row = db.execute("SELECT document FROM results WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else None


def _repositories(db: Connection, where: str, *values: object) -> list[Repository]:
    query = f"SELECT {REPOSITORIES.columns} FROM repositories WHERE {where} ORDER BY lower(name), id"
    return [REPOSITORIES.read(row) for row in db.execute(query, values)]
