"""Failures in plain words, each logged once rather than at every attempt, and those that spread."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from datetime import datetime, timedelta

from connectors.github import SOURCES
from connectors.github.credentials import HOW_TO_SIGN_IN
from connectors.github.errors import (
    GitHubError,
    NotSignedIn,
    RateLimited,
    Refused,
    Unavailable,
    Unreachable,
    Untrusted,
)
from monitor.store import StoreError
from monitor.sync.watchlist import LOOKUP, Task

log = logging.getLogger(__name__)

_AFFECT_EVERY_TASK = (RateLimited, NotSignedIn, Unreachable, StoreError)
_REMIND_AFTER = timedelta(hours=1)
_TASKS_THAT_SHOW_AN_OUTAGE = 3


def explain(task: Task, error: Exception, signed_in: bool) -> str:
    if isinstance(error, Refused) and error.status in (403, 404):
        return f"{error} {_remedy(task, error.status, signed_in)}"
    if isinstance(error, Refused) and error.status == 410:
        return (
            f"{error} It answers so to a version of its API that has been retired: check github.api_version."
        )
    if isinstance(error, Unavailable) and not isinstance(error, Untrusted):
        return f"{error} relmon retries by itself."
    if isinstance(error, GitHubError | StoreError):
        return str(error)
    return f"relmon could not make sense of GitHub's reply ({type(error).__name__}), and will try again."


def _remedy(task: Task, status: int, signed_in: bool) -> str:
    if task.source == LOOKUP:
        if signed_in:
            return f"Check the spelling of {task.name}, and that the token has access to it."
        return f"Check the spelling of {task.name}. If it is private, it needs a token. {HOW_TO_SIGN_IN}"
    gone = "The repository may have been deleted or made private. " if status == 404 else ""
    if not signed_in:
        return gone + HOW_TO_SIGN_IN
    otherwise = "" if task.source == "issues" else f", or leave {task.source} out of the target's sources"
    return f"{gone}Give the token read access to {SOURCES[task.source].permission}{otherwise}."


class Outages:
    """Which sources GitHub has stopped answering.

    A large fleet would take hours to time out one task after another, and look well meanwhile. So once a few
    tasks of a source have timed out, with none answered in that time, all that wait behind them count as
    failed. They keep their turns, and the first page that each gets clears its failure.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._answered_at: dict[str, float] = {}
        self._timed_out: defaultdict[str, set[Task]] = defaultdict(set)
        self._waiting: defaultdict[str, set[Task]] = defaultdict(set)

    def is_out(self, source: str) -> bool:
        return len(self._timed_out[source]) >= _TASKS_THAT_SHOW_AN_OUTAGE

    def waits(self, task: Task) -> None:
        with self._lock:
            self._waiting[task.source].add(task)

    def ended(self, task: Task) -> None:
        with self._lock:
            self._waiting[task.source].discard(task)

    def answered(self, source: str) -> None:
        with self._lock:
            self._answered_at[source] = time.monotonic()
            self._timed_out[source].clear()

    def timed_out(self, task: Task, asked_at: float, fail: Callable[[Task], None]) -> None:
        """If that shows an outage, calls `fail` for each task that waits."""
        with self._lock:
            if asked_at >= self._answered_at.get(task.source, 0):
                self._timed_out[task.source].add(task)
                for waiting in self._waiting[task.source] if self.is_out(task.source) else ():
                    fail(waiting)


class FailureLog:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._by_task: dict[Task, str] = {}
        self._shared: dict[str, datetime] = {}

    def failed(
        self, task: Task, subject: str, error: Exception, message: str, now: datetime, is_outage: bool
    ) -> None:
        with self._lock:
            if is_outage or isinstance(error, _AFFECT_EVERY_TASK):
                self._shared = {text: at for text, at in self._shared.items() if now - at < _REMIND_AFTER}
                if message not in self._shared:
                    self._shared[message] = now
                    log.warning("%s", message)
            elif self._by_task.get(task) != message:
                self._by_task[task] = message
                log.warning("%s: %s", subject, message)
                if not isinstance(error, GitHubError):
                    log.debug("%s: the cause was", subject, exc_info=error)

    def succeeded(self, task: Task, subject: str) -> None:
        with self._lock:
            if self._by_task.pop(task, None):
                log.info("%s: syncing again", subject)
