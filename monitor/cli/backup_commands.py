"""`backup` and `restore`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from monitor.cli.options import Config, StateDir
from monitor.errors import UserError

_SQLITE_HEADER = b"SQLite format 3\0"


def backup(
    file: Annotated[Path, Argument(metavar="FILE", help="Where to write. An older backup is replaced.")],
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Copy the store to one file, also while relmon runs."""
    from monitor.cli.output import say
    from monitor.store.backup import backup as back_up

    _refuse_to_replace_other_content(file)
    folder = _state_folder(config, state_dir)
    back_up(folder, file)
    say(f"The store in {folder} is backed up in {file}.")


def restore(
    file: Annotated[Path, Argument(metavar="FILE", help="A file that `relmon backup` wrote.")],
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Make a backup the store, while relmon is stopped.

    The backup is checked first, and the store that it replaces is kept.
    """
    from monitor.cli.output import say
    from monitor.store.backup import restore as put_back

    folder = _state_folder(config, state_dir)
    kept = put_back(file, folder)
    say(f"{file} is restored to {folder}. The next `relmon run` catches up with GitHub.")
    if kept:
        say(f"The store that it replaced is in {kept}. Delete that folder once all is well.")


def _state_folder(config: Path | None, state_dir: Path | None) -> Path:
    from monitor.settings import Flags, load_settings

    return load_settings(Flags(config=config, state_dir=state_dir)).state_dir


def _refuse_to_replace_other_content(file: Path) -> None:
    """Such as the settings, where `--config` was left out before their name."""
    try:
        if not file.is_file():
            return
        with file.open("rb") as existing:
            header = existing.read(len(_SQLITE_HEADER))
    except OSError as error:
        raise UserError(f"Cannot write {file}: {error.strerror}.") from None
    if header not in (b"", _SQLITE_HEADER):
        raise UserError(f"{file} exists and is no backup, so it was left untouched. Name another file.")
