"""Copies of the store: made beside a running daemon, and put back safely after any crash."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from monitor.store import files, locks, schema
from monitor.store.database import Reader, alone, connect_read_only
from monitor.store.errors import StoreError


def backup(state_dir: Path, file: Path) -> None:
    """Writes the store in `state_dir` to `file`, whether or not a daemon is running.

    The copy is one checked file that only its owner can read. It appears whole or not at all.
    """
    reader = Reader(state_dir)
    if file.resolve() in [path.resolve() for path in (*files.of_store(state_dir), state_dir / files.LOCK)]:
        raise StoreError(f"{file} is part of the store itself. Name another file for the backup.")
    if file.exists() and not file.is_file():
        raise StoreError(f"{file} is not a plain file. Name a file for the backup, such as relmon-backup.db.")
    with _failing_as(f"Cannot back up {reader.path} to {file}"), _draft_in(file.parent) as draft:
        with reader.connection() as source:
            _copy(source, draft)
        _put_in_place(draft, file)


def restore(file: Path, state_dir: Path) -> Path | None:
    """Makes the backup in `file` the store of `state_dir`, on which no daemon may be running.

    Returns the new folder, inside `state_dir`, that keeps the store that was there; None if none was.
    """
    if not file.is_file():
        raise StoreError(f"There is no backup file {file}.")
    with _failing_as(f"Cannot restore {file} to {state_dir}"), closing(connect_read_only(file)) as source:
        _check_format(source, file)
        files.make_folder(state_dir)
        with locks.only_daemon(state_dir) as lock, alone(state_dir), _draft_in(state_dir) as draft:
            _copy(source, draft)
            files.hand_over(draft, state_dir)
            kept = _keep_store(state_dir)
            database, *logs = files.of_store(state_dir)
            # The old log goes first: SQLite would apply it to whichever file it finds beside it.
            for log in logs:
                log.unlink(missing_ok=True)
            lock.note_generation(None)
            _put_in_place(draft, database)
    return kept


def _check_format(source: sqlite3.Connection, file: Path) -> None:
    if source.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
        raise StoreError(f"{file} is not a backup of a relmon store. Nothing was changed.")
    if schema.version_of(source) > len(schema.MIGRATIONS):
        raise StoreError(f"{file} was written by a newer relmon. Upgrade relmon first. Nothing was changed.")


def _copy(source: sqlite3.Connection, draft: Path) -> None:
    with closing(sqlite3.connect(draft)) as copy:
        source.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")
        (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        raise sqlite3.DatabaseError(f"it is damaged ({verdict.splitlines()[-1]})")


def _keep_store(folder: Path) -> Path | None:
    """The old files stay where they are until all are kept, so a crash at any point loses none."""
    present = [path for path in files.of_store(folder) if path.exists()]
    if not present:
        return None
    kept = Path(tempfile.mkdtemp(prefix=f"{files.REPLACED}{datetime.now(UTC):%Y%m%dT%H%M%SZ}-", dir=folder))
    for path in present:
        try:
            (kept / path.name).hardlink_to(path)
        except OSError:
            shutil.copy2(path, kept)
            _flush(kept / path.name)
    _flush(kept)
    return kept


@contextmanager
def _draft_in(folder: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix=".relmon-draft-", dir=folder) as drafts:
        draft = Path(drafts, files.DATABASE)
        files.make_private(draft)
        yield draft


def _put_in_place(draft: Path, path: Path) -> None:
    _flush(draft)
    draft.replace(path)
    _flush(path.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _failing_as(what: str) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        raise StoreError(f"{what}: {getattr(error, 'strerror', None) or error}.") from error
