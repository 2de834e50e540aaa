"""The store as the rest of relmon sees it: histories to read, and results to keep."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from sqlite3 import Connection
from typing import Any, Self

from connectors.history import History
from connectors.records import Repository
from monitor.store.database import Reader, Writer
from monitor.store.errors import StoreError
from monitor.store.history import read_history
from monitor.store.syncs import REPOSITORIES, Syncs

log = logging.getLogger(__name__)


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

    def is_in_place(self) -> bool:
        """False once the file that was opened has been deleted, or for a daemon also replaced."""
        return self._database.is_in_place()

    def has_daemon(self) -> bool:
        """Whether a daemon, or a `run --once`, has the store open at this moment."""
        return self._database.has_daemon()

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
            return read_history(db, found[0])

    def save_result(self, key: str, document: dict[str, Any]) -> None:
        text = json.dumps(document, separators=(",", ":"))
        with self._database.transaction() as db:
            db.execute("INSERT OR REPLACE INTO results VALUES (?, ?)", (key, text))

    def result(self, key: str) -> dict[str, Any] | None:
        """None where there is none, or it is damaged: results can be worked out again."""
        with self._database.transaction() as db:
            row = db.execute("SELECT CAST(document AS BLOB) FROM results WHERE key = ?", (key,)).fetchone()
        if row is None:
            return None
        with suppress(ValueError, AttributeError, RecursionError):
            if isinstance(document := json.loads(row[0].decode()), dict):
                return document
        log.warning("The stored result for %s is damaged, and will be worked out again.", key)
        return None


def _repositories(db: Connection, where: str, *values: object) -> list[Repository]:
    query = f"SELECT {REPOSITORIES.columns} FROM repositories WHERE {where} ORDER BY lower(name), id"
    return [REPOSITORIES.read(row) for row in db.execute(query, values)]
