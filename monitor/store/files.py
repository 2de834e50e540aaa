"""The files in a state folder. New ones are their owner's alone: they name private repositories.

What root makes there goes to the folder's owner, or the service could not open it.
"""

import logging
import os
from pathlib import Path

log = logging.getLogger(__name__)

DATABASE = "relmon.db"
LOCK = "relmon.lock"
CLONES = "clones"
REPLACED = "replaced-"
_SCHEMA_COOKIE = slice(40, 44)


def of_store(folder: Path) -> tuple[Path, Path, Path]:
    """The database, its write-ahead log and the log's index. SQLite gives all the database's permissions."""
    return folder / DATABASE, folder / f"{DATABASE}-wal", folder / f"{DATABASE}-shm"


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        hand_over(folder, folder.parent)


def make_private(path: Path) -> None:
    """Creates an empty file, unless there is one."""
    if not path.exists():
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))


def hand_over_all(folder: Path) -> None:
    """Only relmon's own files: the folder may hold others."""
    for path in (*of_store(folder), folder / LOCK, folder / CLONES, *folder.glob(f"{REPLACED}*")):
        hand_over(path, folder)


def hand_over(path: Path, folder: Path) -> None:
    """As root, gives the path and all below it to the folder's owner. No link is followed."""
    try:
        if os.geteuid() != 0 or (owner := folder.stat()).st_uid == 0:
            return
        os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)
        for _, folders, names, descriptor in os.fwalk(path) if path.is_dir() else ():
            for name in (*folders, *names):
                os.chown(name, owner.st_uid, owner.st_gid, dir_fd=descriptor, follow_symlinks=False)
    except FileNotFoundError:
        pass
    except OSError as error:
        log.warning("%s stays root's, so the owner of %s cannot use it: %s", path, folder, error.strerror)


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
