"""The SQLite file: its lock, its checks, its transactions, and its errors in plain words."""

import fcntl
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from monitor.store import schema
from monitor.store.errors import NoStoreError, StoreError, StoreInUseError

FILE_NAME = "relmon.db"
_LOCK_NAME = "relmon.lock"
_BUSY_SECONDS = 10
_LOG_BYTES_KEPT = 16 * 2**20


class Reader:
    """Connects afresh for each transaction, so it follows a daemon that starts or stops meanwhile."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        with _explained(self.path):
            version = _checked_version(self.path)
        if version == 0:
            raise NoStoreError(
                f"There is no store in {folder}. `relmon run` makes one; --state-dir names another folder."
            )
        if version < len(schema.MIGRATIONS):
            raise StoreError(f"{self.path} is from an older relmon. `relmon run` upgrades it.")

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with _explained(self.path), closing(_connect_read_only(self.path)) as connection:
            connection.execute("BEGIN")
            yield connection

    def close(self) -> None:
        """Nothing is held between transactions."""


class Writer:
    """The daemon's one connection. Its threads take turns."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._turn = threading.Lock()
        with _explained(self.path), ExitStack() as held:
            folder.mkdir(parents=True, exist_ok=True)
            held.enter_context(_daemon_lock(folder))
            if _checked_version(self.path):
                _check_pages(self.path)
            self._connection = sqlite3.connect(
                self.path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            held.callback(self._connection.close)
            self._connection.execute("PRAGMA journal_mode = WAL")
            # A power cut may lose the last batches, but loses their cursors with them.
            self._connection.execute("PRAGMA synchronous = NORMAL")
            self._connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES_KEPT}")
            schema.migrate(self._connection)
            self._held = held.pop_all()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._turn, _explained(self.path), self._connection:
            self._connection.execute("BEGIN")
            yield self._connection

    def close(self) -> None:
        with self._turn:
            self._held.close()


@contextmanager
def _daemon_lock(folder: Path) -> Iterator[None]:
    """The kernel frees this lock however the process ends, so it is never stale."""
    with (folder / _LOCK_NAME).open("a+b", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.seek(0)
            holder = file.read(20).decode(errors="replace") or "unknown"
            raise StoreInUseError(
                f"Another relmon (process {holder}) is already running on {folder}. "
                "Stop it, or give this one a --state-dir of its own."
            ) from None
        file.truncate(0)
        file.write(str(os.getpid()).encode())
        yield


def _connect_read_only(path: Path) -> sqlite3.Connection:
    # Without a log there is no daemon, and plain read-only mode would create the log's files.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    uri = f"{path.resolve().as_uri()}?{mode}"
    return sqlite3.connect(uri, uri=True, timeout=_BUSY_SECONDS, isolation_level=None)


def _checked_version(path: Path) -> int:
    """0 where there is no store yet. Refuses a file that this relmon must not write to."""
    if not path.exists():
        return 0
    with closing(_connect_read_only(path)) as connection:
        connection.execute("BEGIN")
        version = schema.version_of(connection)
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        (tables,) = connection.execute("SELECT count(*) FROM sqlite_master").fetchone()
    if application != schema.APPLICATION_ID and (tables or version):
        raise StoreError(f"{path} is not a relmon store, and was left untouched. Choose another --state-dir.")
    if version > len(schema.MIGRATIONS):
        raise StoreError(
            f"{path} was written by a newer relmon (format {version}; this one reads up to "
            f"{len(schema.MIGRATIONS)}), and was left untouched. Upgrade relmon, or use another --state-dir."
        )
    return version


def _check_pages(path: Path) -> None:
    with closing(_connect_read_only(path)) as connection:
        (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise _damaged(path, verdict.splitlines()[-1])


def _damaged(path: Path, detail: object) -> StoreError:
    return StoreError(
        f"The store {path} is damaged ({detail}), and was left untouched. Restore it from a backup, "
        "or move its folder away: relmon then reads everything from GitHub again."
    )


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(f"Cannot use {path.parent} as the state folder: {error.strerror}.") from error
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise _damaged(path, error) from error
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise StoreError(
                f"Cannot write to {path}: the disk is full or failing ({error}). "
                "What was stored is safe, and syncing resumes once there is room."
            ) from error
        raise StoreError(f"Cannot use the store {path}: {error}.") from error
