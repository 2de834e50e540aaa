"""The files in a state folder. New ones are their owner's alone: they name private repositories."""

import os
from pathlib import Path

DATABASE = "relmon.db"
LOCK = "relmon.lock"
_SCHEMA_COOKIE = slice(40, 44)


def of_store(folder: Path) -> tuple[Path, Path, Path]:
    """The database, its write-ahead log and the log's index. SQLite gives all the database's permissions."""
    return folder / DATABASE, folder / f"{DATABASE}-wal", folder / f"{DATABASE}-shm"


def make_folder(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)


def make_private(path: Path) -> None:
    """Creates an empty file, unless there is one."""
    if not path.exists():
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))


def identity(path: Path) -> tuple[int, int] | None:
    """What tells a file from another that takes its name. None where there is none."""
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return status.st_dev, status.st_ino


def generation(database: Path) -> int:
    """The schema cookie in the file itself, whatever its log says.

    Never call this while the process has the store open: closing a file drops SQLite's locks on it.
    """
    with database.open("rb") as file:
        return int.from_bytes(file.read(_SCHEMA_COOKIE.stop)[_SCHEMA_COOKIE])
