"""Keeps a bare clone of one branch and the tags. It is a cache, and is made anew if damaged."""

import fcntl
import os
import re
import select
import shutil
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from connectors.git.clone import is_git_dir
from connectors.git.errors import GitError, Hung, Stopped, TooLarge
from connectors.git.program import Failed, Git, disk_full, plain_errors
from connectors.git.remote import SILENCE, Remote

_LOCK = "relmon-lock"
"""Git inherits the lock on this file, so it is held for as long as anything may write to the clone."""
_TOO_LARGE = "relmon-too-large"
"""Holds the limit that a fresh clone went past, which spares downloading that much after every push."""
_TOO_LARGE_FOR = 7 * 86_400
_POLL = 0.1
_SETTINGS = {
    "fetch.unpackLimit": "1",
    "maintenance.auto": "false",
    "gc.autoDetach": "false",
    "gc.pruneExpire": "now",
    "gc.writeCommitGraph": "false",
    "repack.writeBitmaps": "false",
    "pack.threads": "1",
    "pack.windowMemory": "64m",
}
_FULL = re.compile(r"No space left on device|Disk quota exceeded|Out of diskspace")
_DAMAGED = re.compile(
    r"^(?!remote:).*(?:corrupt|bad object|bad config|not a git repo|cannot lock ref"
    r"|unable to (?:read|resolve)|packed-refs|did not send all necessary|unresolved delta"
    r"|does not match index|index file|inflate)",
    re.MULTILINE,
)


def update_clone(
    folder: Path,
    clone_url: str,
    branch: str,
    *,
    api_url: str,
    token: str | None,
    max_bytes: int,
    size_hint: int | None = None,
    timeout: float = 3600,
    should_stop: Callable[[], bool] | None = None,
) -> None:
    """Makes the clone or brings it up to date. If a fetch fails, what an earlier one brought stays.

    The token is used only if the clone's address is on the GitHub of `api_url`. `size_hint` is the size in
    bytes that GitHub states. `timeout` is in seconds for all of it; a minute of silence also ends it.
    """
    remote, folder = Remote.of(clone_url, api_url, token), folder.absolute()
    with plain_errors(folder):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (folder / _LOCK).exists() and any(folder.iterdir()):
            raise GitError(f"{folder} holds files that are not relmon's, so no clone is made there.")
        with (folder / _LOCK).open("ab") as lock:
            update = _Update(folder, remote, branch, lock.fileno(), timeout, should_stop or (lambda: False))
            update.wait_for_lock()
            if (size_hint or 0) > max_bytes or _was_too_large(folder, max_bytes):
                _empty(folder, _TOO_LARGE)
                raise _too_large(max_bytes)
            try:
                update.fetch(max_bytes)
            except _Damaged:
                _empty(folder)
                update.fetch(max_bytes)


def remove_clone(folder: Path) -> None:
    """Removes a clone that `update_clone` made, and nothing else."""
    if (folder / _LOCK).exists():
        with plain_errors(folder):
            _empty(folder)
            shutil.rmtree(folder)


class _Damaged(Failed):
    pass


class _Update:
    def __init__(
        self,
        folder: Path,
        remote: Remote,
        branch: str,
        lock: int,
        timeout: float,
        should_stop: Callable[[], bool],
    ) -> None:
        self._folder, self._remote, self._branch, self._lock = folder, remote, branch, lock
        self._deadline, self._should_stop = time.monotonic() + timeout, should_stop
        self._local = Git(folder, _SETTINGS)

    def wait_for_lock(self) -> None:
        while True:
            self._check(time.monotonic())
            with suppress(BlockingIOError):
                return fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            time.sleep(_POLL)

    def fetch(self, max_bytes: int) -> None:
        folder, ref = self._folder, f"refs/heads/{self._branch}"
        if not self._branch.isprintable() or self._local.answer("check-ref-format", ref) is None:
            raise GitError(f"{self._branch!r} is not a name that a branch can have.")
        _remove_leftovers(folder)
        is_new = not (is_git_dir(folder) and self._local.answer("cat-file", "-t", "HEAD"))
        git = Git(folder, {**_SETTINGS, "gc.auto": "0", **self._remote.config()}, self._remote.variables())
        try:
            if is_new:
                _empty(folder)
                self._run(self._local, "init", "--bare", "--template=")
            refspecs = (f"+{ref}:{ref}", "+refs/tags/*:refs/tags/*")
            self._run(git, "fetch", "--progress", "--prune", self._remote.url, *refspecs, max_bytes=max_bytes)
            self._run(self._local, "config", "remote.origin.url", self._remote.url)
            self._run(self._local, "symbolic-ref", "HEAD", ref)
        except (GitError, Stopped) as error:
            if is_new or isinstance(error, TooLarge):
                _empty(folder)
            # An older clone may owe its size to commits that force pushes left behind.
            if is_new and isinstance(error, TooLarge):
                (folder / _TOO_LARGE).write_text(str(max_bytes))
            _remove_leftovers(folder)
            raise
        with suppress(GitError):
            for other in set(
                self._local.text("for-each-ref", "--format=%(refname)", "refs/heads").split("\n")
            ) - {ref}:
                self._run(self._local, "update-ref", "-d", other)
            self._run(self._local, "gc", "--auto")

    def _run(self, git: Git, *arguments: str, max_bytes: int | None = None) -> None:
        said, heard_at, measured_at = b"", time.monotonic(), 0.0
        quiet = subprocess.DEVNULL
        with git.started(
            *arguments, stdin=quiet, stdout=quiet, stderr=subprocess.PIPE, keep=[self._lock]
        ) as process:
            assert process.stderr
            is_over = False
            while not is_over:
                self._check(heard_at if max_bytes is not None else time.monotonic())
                if select.select([process.stderr], [], [], _POLL)[0]:
                    more = os.read(process.stderr.fileno(), 1 << 16)
                    said, heard_at, is_over = (said + more)[-4000:], time.monotonic(), not more
                if max_bytes is not None and (is_over or time.monotonic() - measured_at > _POLL):
                    measured_at = time.monotonic()
                    if _size(self._folder / "objects") > max_bytes:
                        raise _too_large(max_bytes)
            if not process.wait():
                return
        complaint = said.decode(errors="replace")
        if _FULL.search(complaint):
            raise disk_full(self._folder)
        if _DAMAGED.search(complaint) and "unable to access" not in complaint:
            raise _Damaged(arguments[0], complaint)
        raise self._remote.explained(complaint, self._branch)

    def _check(self, heard_at: float) -> None:
        if self._should_stop():
            raise Stopped
        # Git is silent while it checks a large download, so this is longer than its own limit.
        if time.monotonic() > min(self._deadline, heard_at + 10 * SILENCE):
            raise Hung(
                f"Fetching the code from {self._remote.origin} took too long and was ended. "
                "Check the network and the proxy."
            )


def _too_large(max_bytes: int) -> TooLarge:
    unit, name = next(
        ((unit, name) for unit, name in ((1e9, "GB"), (1e6, "MB")) if max_bytes >= unit), (1e3, "kB")
    )
    return TooLarge(
        f"The repository is larger than code.max_size ({max_bytes / unit:.3g} {name}), "
        "so its code is not read. Raise that setting to read it."
    )


def _was_too_large(folder: Path, max_bytes: int) -> bool:
    note = folder / _TOO_LARGE
    with suppress(OSError, ValueError):
        return max_bytes <= int(note.read_text()) and time.time() - note.stat().st_mtime < _TOO_LARGE_FOR
    return False


def _size(folder: Path) -> int:
    total = 0
    for path in folder.rglob("*"):
        with suppress(FileNotFoundError):
            total += path.stat().st_size if path.is_file() else 0
    return total


def _remove_leftovers(folder: Path) -> None:
    """What a killed git leaves behind."""
    for pattern in (
        "**/*.lock",
        "objects/**/tmp_*",
        "objects/pack/.tmp-*",
        "objects/pack/*.keep",
        "gc.*",
        "*.new",
    ):
        for path in list(folder.glob(pattern)):
            _remove(path)


def _empty(folder: Path, *kept: str) -> None:
    """HEAD goes first, so that a half-removed clone is not taken for a whole one."""
    for path in [folder / "HEAD", *folder.iterdir()]:
        if path.name not in (_LOCK, *kept):
            _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
