"""The SQLite file: its checks, its transactions, and its errors in plain words."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from monitor.store import locks, schema
from monitor.store.errors import NoStoreError, StoreError, StoreInUseError

FILE_NAME = "relmon.db"
_BUSY_SECONDS = 10
_READERS_WAIT_AT_START = 30
_READERS_WAIT_AT_END = 1
_LOG_BYTES_KEPT = 16 * 2**20


class Reader:
    """Connects afresh for each transaction, so it follows a daemon that starts or stops meanwhile."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        version = 0
        with _explained(self.path), suppress(FileNotFoundError), locks.reading(folder):
            version = _checked_version(self.path)
        if version == 0:
            raise NoStoreError(
                f"There is no store in {folder}. `relmon run` makes one; --state-dir names another folder."
            )

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with (
            _explained(self.path),
            locks.reading(self.path.parent),
            closing(_connect_read_only(self.path)) as connection,
        ):
            connection.execute("BEGIN")
            schema.view_as_current(connection)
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
            held.enter_context(locks.only_daemon(folder))
            if _checked_version(self.path):
                _check_pages(self.path)
            with locks.between_reads(folder, _READERS_WAIT_AT_START) as is_alone:
                if not is_alone:
                    raise StoreInUseError(
                        f"Another relmon command has been reading {self.path} for a long time. "
                        "End it, or let it finish, and start again."
                    )
                self._connection = sqlite3.connect(
                    self.path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
                )
                held.callback(self._connection.close)
                _prepare(self._connection)
            self._held = held.pop_all()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._turn, _explained(self.path), self._connection:
            self._connection.execute("BEGIN")
            yield self._connection

    def close(self) -> None:
        with self._turn, ExitStack() as apart:
            # Closing removes the log, which a reader may just have decided to use.
            with suppress(OSError):
                apart.enter_context(locks.between_reads(self.path.parent, _READERS_WAIT_AT_END))
            self._held.close()


def _prepare(connection: sqlite3.Connection) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
    # A power cut may lose the last batches, but loses their cursors with them.
    connection.execute("PRAGMA synchronous = NORMAL")
    connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES_KEPT}")
    # Sorting then needs no writable folder besides the store's.
    connection.execute("PRAGMA temp_store = MEMORY")
    schema.migrate(connection)


def _connect_read_only(path: Path) -> sqlite3.Connection:
    # Without a log there is no daemon, and plain read-only mode would create the log's files.
    # SQLite does not lock an immutable file, so the caller must keep a daemon from starting.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    uri = f"{path.resolve().as_uri()}?{mode}"
    connection = sqlite3.connect(uri, uri=True, timeout=_BUSY_SECONDS, isolation_level=None)
    connection.execute("PRAGMA temp_store = MEMORY")
    return connection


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
