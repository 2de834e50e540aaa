"""The SQLite file: its checks, its transactions, and its errors in plain words."""

import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from monitor.store import files, locks, schema
from monitor.store.errors import NoStoreError, StoreError, StoreInUseError

_BUSY_SECONDS = 10
_READERS_WAIT_AT_START = 30
_READERS_WAIT_AT_END = 1
_LOG_BYTES_KEPT = 16 * 2**20


class Reader:
    """Connects afresh for each transaction, so it follows a daemon that starts or stops meanwhile."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / files.DATABASE
        version = 0
        with _explained(self.path), suppress(FileNotFoundError), locks.reading(folder):
            if self.path.exists() and not locks.has_daemon(folder):
                _check_log_belongs(folder)
            version = _checked_version(self.path)
        if version == 0:
            raise NoStoreError(
                f"There is no store in {folder}. `relmon run` makes one; --state-dir names another folder."
            )

    @contextmanager
    def connection(self) -> Iterator[sqlite3.Connection]:
        with locks.reading(self.path.parent), closing(connect_read_only(self.path)) as connection:
            yield connection

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with _explained(self.path), self.connection() as connection:
            connection.execute("BEGIN")
            schema.view_as_current(connection)
            yield connection

    def is_in_place(self) -> bool:
        return self.path.exists()

    def has_daemon(self) -> bool:
        with _explained(self.path):
            return locks.has_daemon(self.path.parent)

    def close(self) -> None:
        """Nothing is held between transactions."""


class Writer:
    """The daemon's one connection. Its threads take turns."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / files.DATABASE
        self._turn = threading.Lock()
        with _explained(self.path), ExitStack() as held:
            files.make_folder(folder)
            lock = held.enter_context(locks.only_daemon(folder))
            _check_log_belongs(folder)
            if _checked_version(self.path):
                _check_pages(self.path)
            with alone(folder):
                lock.note_generation(None)
                held.callback(_forget_generation, lock, folder)
                files.make_private(self.path)
                files.hand_over(self.path, folder)
                self._connection = sqlite3.connect(
                    self.path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
                )
                held.callback(self._connection.close)
                _prepare(self._connection)
                lock.note_generation(_next_generation(self._connection))
            self._identity = files.identity(self.path)
            self._held = held.pop_all()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._turn, _explained(self.path), self._connection:
            changes = self._connection.total_changes
            self._connection.execute("BEGIN")
            yield self._connection
            # SQLite would go on writing to a file that no longer has a name.
            if self._connection.total_changes != changes and not self.is_in_place():
                raise StoreError(
                    f"The store {self.path} was deleted or replaced while relmon was running, "
                    "so nothing can be saved. Restart relmon."
                )

    def is_in_place(self) -> bool:
        with suppress(OSError):
            return files.identity(self.path) == self._identity
        return False

    def has_daemon(self) -> bool:
        return True

    def close(self) -> None:
        with self._turn, ExitStack() as apart:
            # Closing removes the log, which a reader may just have decided to use.
            with suppress(OSError):
                apart.enter_context(locks.between_reads(self.path.parent, _READERS_WAIT_AT_END))
            self._held.close()


@contextmanager
def alone(folder: Path) -> Iterator[None]:
    """No command reads the store meanwhile."""
    with locks.between_reads(folder, _READERS_WAIT_AT_START) as is_alone:
        if not is_alone:
            raise StoreInUseError(
                f"Another relmon command has been reading {folder / files.DATABASE} for a long time. "
                "End it, or let it finish, and start again."
            )
        yield


def _prepare(connection: sqlite3.Connection) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
    # A power cut may lose the last batches, but loses their cursors with them.
    connection.execute("PRAGMA synchronous = NORMAL")
    connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES_KEPT}")
    # Sorting then needs no writable folder besides the store's.
    connection.execute("PRAGMA temp_store = MEMORY")
    schema.migrate(connection)


def _next_generation(connection: sqlite3.Connection) -> int | None:
    """Gives the database's file a schema cookie that no earlier copy of it has, and returns that.

    SQLite cannot tell whose log it finds, so this is how a file that was copied over the store is noticed.
    """
    connection.executescript("BEGIN; CREATE VIEW generation AS SELECT 1; DROP VIEW generation; COMMIT;")
    is_busy, _, _ = connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    return None if is_busy else connection.execute("PRAGMA schema_version").fetchone()[0]


def _forget_generation(lock: locks.DaemonLock, folder: Path) -> None:
    """After a clean stop there is no log, and any that is put there later came with its database."""
    _, log, _ = files.of_store(folder)
    with suppress(OSError):
        if not log.exists():
            lock.note_generation(None)


def _check_log_belongs(folder: Path) -> None:
    (database, log, index), noted = files.of_store(folder), locks.noted_generation(folder)
    if (
        noted
        and database.exists()
        and log.exists()
        and log.stat().st_size
        and files.generation(database) != noted
    ):
        raise StoreError(
            f"{database} was replaced after a crash, and {log.name} beside it belongs to the store that was "
            f"there before. Both were left untouched. Move {log.name} and {index.name} away, "
            "or use `relmon restore FILE`, which does that."
        )


def connect_read_only(path: Path) -> sqlite3.Connection:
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
    with closing(connect_read_only(path)) as connection:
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
    with closing(connect_read_only(path)) as connection:
        (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise _damaged(path, verdict.splitlines()[-1])


def _damaged(path: Path, detail: object) -> StoreError:
    _, log, _ = files.of_store(path.parent)
    stray_log = f" If you copied a backup over it, move {log.name} away first." if log.exists() else ""
    return StoreError(
        f"The store {path} is damaged ({detail}), and was left untouched. Use `relmon restore FILE`, "
        f"or move its folder away: relmon then reads everything from GitHub again.{stray_log}"
    )


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(f"Cannot use {path.parent} as the state folder: {error.strerror}.") from error
    except json.JSONDecodeError as error:
        # SQLite's own check does not look inside a value.
        raise _damaged(path, "a record cannot be read") from error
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
