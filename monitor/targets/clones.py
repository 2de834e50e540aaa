"""Where a target's code is read from. A clone is its own store: it gives a revision and a history."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

from connectors import git
from connectors.records import Repository
from monitor.assessment.code import assess_code
from monitor.assessment.code_results import CodeAssessment
from monitor.settings import TargetOptions

OnProgress = Callable[[int, int], None]
"""Hears how many changes of how many are traced."""


class CodeSource(Protocol):
    @property
    def stamp(self) -> str | None:
        """Costs nothing, and changes whenever the code may have. None while there is none to read."""

    def revision(self) -> str: ...

    def history(
        self, reading: "CodeReading", progress: OnProgress | None, should_stop: Callable[[], bool] | None
    ) -> git.CodeHistory: ...


@dataclass(frozen=True)
class Clone:
    folder: Path
    cache_dir: Path | None
    stamp: str | None = None
    repository: Repository | None = None
    """What the daemon fetches it from. None for a user's own clone, which is only read."""
    at: str | None = None
    """The ref or date to replay."""

    @property
    def exists(self) -> bool:
        """Git looks upwards from a folder, and the state folder may lie in some other clone."""
        return is_there(self.folder / "HEAD") if self.repository else git.is_clone(self.folder)

    def revision(self) -> str:
        return git.revision(self._checked_folder())

    def history(
        self, reading: "CodeReading", progress: OnProgress | None, should_stop: Callable[[], bool] | None
    ) -> git.CodeHistory:
        code, repository = reading.options.code, self.repository
        history = git.read_history(
            self._checked_folder(),
            git.CodeRules(code.paths, code.exclude_paths, code.fix_messages),
            cache_dir=self.cache_dir,
            at=self.at,
            fault_issues=reading.fault_issues,
            repository=repository.name if repository else None,
            progress=progress,
            should_stop=should_stop,
        )
        return replace(history, web_url=(repository and repository.html_url) or history.web_url)

    def _checked_folder(self) -> Path:
        if self.repository and not self.exists:
            raise git.NotAClone(f"There is no clone in {self.folder}. `relmon run` makes it.")
        return self.folder


@dataclass(frozen=True)
class CodeReading:
    """All that the figures of a target's code rest on. The daemon sends it to a worker process."""

    source: CodeSource
    name: str
    options: TargetOptions
    fault_issues: frozenset[int]
    now: datetime

    def basis(self) -> str:
        """While this stays the same, so do the figures."""
        day = self.now.astimezone(UTC).date()
        return digest(self.source.revision(), self.name, self.options_digest, sorted(self.fault_issues), day)

    @property
    def options_digest(self) -> str:
        return code_settings_digest(self.options)

    def history(
        self, progress: OnProgress | None = None, should_stop: Callable[[], bool] | None = None
    ) -> git.CodeHistory:
        return self.source.history(self, progress, should_stop)

    def assess(
        self, progress: OnProgress | None = None, should_stop: Callable[[], bool] | None = None
    ) -> CodeAssessment:
        return assess_code(self.history(progress, should_stop), self.options, self.name, self.now)


def code_settings_digest(options: TargetOptions) -> str:
    code, goals = options.code, options.goals
    rules = code.paths, code.exclude_paths, code.fix_messages
    return digest(rules, code.checked, options.releases.tags, goals.max_latent, goals.release)


def digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:24]


def users_cache(clone: Path) -> Path | None:
    """The folder for the traces of a command. None with no home, or where that lies in the clone."""
    with suppress(RuntimeError, OSError):
        given = Path(os.environ.get("XDG_CACHE_HOME", ""))
        folder = (given if given.is_absolute() else Path.home() / ".cache") / "relmon"
        if not folder.resolve().is_relative_to(top_of(clone)):
            return folder
    return None


def top_of(folder: Path) -> Path:
    """The work tree or bare clone that a folder lies in, or else the folder."""
    folder = folder.resolve()
    return next((one for one in (folder, *folder.parents) if is_top(one)), folder)


def is_top(folder: Path) -> bool:
    is_bare = folder.name != ".git" and all(is_there(folder / name) for name in ("HEAD", "objects"))
    return is_bare or is_there(folder / ".git")


def is_there(path: Path) -> bool:
    """Unlike `Path.exists`, it is no error where a folder above may not be read."""
    return os.access(path, os.F_OK)
