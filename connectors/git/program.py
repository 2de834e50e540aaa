"""Runs the git program in an environment of relmon's own making."""

import errno
import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import IO

from connectors.git.errors import DiskFull, GitError, NoGit
from connectors.versions.scrubbing import scrubbed

_CHUNK = 1 << 16
_FIXED = {
    "LC_ALL": "C",
    "HOME": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_ATTR_NOSYSTEM": "1",
    "GIT_TERMINAL_PROMPT": "0",
    "GIT_OPTIONAL_LOCKS": "0",
    "GIT_NO_LAZY_FETCH": "1",
    "GIT_ALLOW_PROTOCOL": "none",
    "GIT_LITERAL_PATHSPECS": "1",
    "GIT_FLUSH": "0",
}
# Only what it takes to find and start git itself.
_INHERITED = ("PATH", "LD_LIBRARY_PATH", "SYSTEMROOT", "TMPDIR")


class Git:
    """The git program, for one git directory. Naming that directory skips git's check of who owns it."""

    def __init__(
        self,
        git_dir: os.PathLike[str],
        config: Mapping[str, str] | None = None,
        variables: Mapping[str, str] | None = None,
    ) -> None:
        settings = {"core.fsmonitor": "false", "core.hooksPath": os.devnull, **(config or {})}
        self._command = ["git", *(part for item in settings.items() for part in ("-c", "=".join(item)))]
        self._environment = {
            **{name: os.environ[name] for name in _INHERITED if name in os.environ},
            **_FIXED,
            "GIT_DIR": os.fspath(git_dir),
            **(variables or {}),
        }

    @contextmanager
    def started(
        self,
        *arguments: str,
        stdin: IO[bytes] | int,
        stdout: IO[bytes] | int,
        stderr: IO[bytes] | int,
        keep: Sequence[int] = (),
    ) -> Iterator[subprocess.Popen[bytes]]:
        """The process, which is killed afterwards with all that it started. It inherits the files `keep`."""
        try:
            process = subprocess.Popen(
                [*self._command, *arguments],
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                env=self._environment,
                cwd=self._environment["GIT_DIR"],
                pass_fds=keep,
                start_new_session=True,
            )
        except (FileNotFoundError, PermissionError) as error:
            if error.filename == "git":
                raise NoGit from None
            raise GitError(f"Cannot open {error.filename}: {error.strerror}.") from None
        with process:
            try:
                yield process
            finally:
                if process.poll() is None:
                    with suppress(ProcessLookupError):
                        os.killpg(process.pid, signal.SIGKILL)

    def chunks(self, *arguments: str, lines: Sequence[str] = ()) -> Iterator[bytes]:
        """The output as it comes, given these lines of input."""
        with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as complaints:
            given.write(os.fsencode("".join(f"{line}\n" for line in lines)))
            given.seek(0)
            with self.started(*arguments, stdin=given, stdout=subprocess.PIPE, stderr=complaints) as process:
                assert process.stdout
                while chunk := process.stdout.read(_CHUNK):
                    yield chunk
                if process.wait():
                    complaints.seek(0)
                    raise Failed(arguments[0], complaints.read().decode(errors="replace"))

    def records(self, *arguments: str, separator: bytes, lines: Sequence[str] = ()) -> Iterator[bytes]:
        """The output as it comes, cut at each separator."""
        pending, searched = bytearray(), 0
        for chunk in self.chunks(*arguments, lines=lines):
            pending += chunk
            end = pending.rfind(separator, searched)
            if end >= 0:
                yield from bytes(pending[:end]).split(separator)
                del pending[: end + len(separator)]
            searched = max(0, len(pending) - len(separator))
        if pending:
            yield bytes(pending)

    def output(self, *arguments: str, lines: Sequence[str] = ()) -> bytes:
        return b"".join(self.chunks(*arguments, lines=lines))

    def text(self, *arguments: str, lines: Sequence[str] = ()) -> str:
        return os.fsdecode(self.output(*arguments, lines=lines)).strip("\n")

    def answer(self, *arguments: str) -> str | None:
        """For a question that git answers with no by failing."""
        try:
            return self.text(*arguments)
        except Failed:
            return None


class Failed(GitError):
    def __init__(self, command: str, complaint: str) -> None:
        last = scrubbed(" ".join(complaint.strip().splitlines()[-2:]))[:300].removeprefix("fatal: ")
        super().__init__(f"git {command} failed: {last.rstrip('.') or 'it gave no reason'}.")
        self.complaint = complaint


@contextmanager
def plain_errors(folder: object) -> Iterator[None]:
    """Turns the system's errors into this package's."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise disk_full(error.filename or folder) from None
        raise GitError(f"Cannot use {error.filename or folder}: {error.strerror or error}.") from None


def disk_full(folder: object) -> DiskFull:
    return DiskFull(f"The disk that holds {folder} is full. Make room on it.")
