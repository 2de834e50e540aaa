"""Local clones as targets. They have code and no issues."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from connectors.git import GitError
from monitor.errors import UserError
from monitor.series.series import TargetSeries
from monitor.settings import GitTarget, Settings, TargetOptions
from monitor.store import SourceHealth
from monitor.store.files import CLONES
from monitor.targets.clones import Clone, digest
from monitor.targets.target import Target

log = logging.getLogger(__name__)

TRACES = "traces-"


class GitFeed:
    def __init__(self, settings: Settings, on_update: Callable[[], None] = lambda: None) -> None:
        self._on_update = on_update
        self._seen: dict[GitTarget, Target] = {}
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        self._unseen = {
            one: unread_clone(one, daemons_cache(one, settings.state_dir))
            for one in settings.targets
            if isinstance(one, GitTarget)
        }

    def poll(self, stop: threading.Event, once: bool = False) -> None:
        self._seen = seen = {one: self._seen.get(one, unseen) for one, unseen in self._unseen.items()}
        for options, last in seen.items():
            if stop.is_set():
                return
            seen[options] = target = looked_at(last)
            if target.error and target.error != last.error:
                log.error("%s: %s", target.name, target.error)
            self._on_update()

    def targets(self) -> list[Target]:
        return [self._seen.get(one, unseen) for one, unseen in self._unseen.items()]


def daemons_cache(options: GitTarget, state_dir: Path) -> Path:
    return state_dir / CLONES / f"{TRACES}{digest(options.git)}"


def unread_clone(options: GitTarget, cache_dir: Path | None) -> Target:
    def read(_: TargetOptions) -> TargetSeries:
        raise UserError(f"{options.label} is a clone, which has no issues.")

    clone = Clone(options.git, cache_dir)
    return Target(
        f"git:{options.git}",
        options.label,
        "git",
        options,
        {"code": SourceHealth()},
        read,
        clone=clone,
    )


def looked_at(target: Target) -> Target:
    """The target with the revision that its clone has now."""
    clone = target.clone
    assert isinstance(clone, Clone)
    try:
        stamp, health = clone.revision(), SourceHealth(True, datetime.now(UTC), whole=True)
    except GitError as error:
        stamp, health = None, replace(target.fault_source, ok=False, error=str(error))
    return replace(target, clone=replace(clone, stamp=stamp), sources={"code": health})
