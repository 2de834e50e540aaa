"""What the daemon keeps in the store besides records: its settings, assessments and fits.

All of it can be worked out again, so a document that this version cannot read counts as absent.
"""

import hashlib
import logging
from importlib.metadata import version
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from monitor.assessment.analysis import WarmStart
from monitor.assessment.results import Assessment
from monitor.series.observations import Frozen
from monitor.settings import Settings
from monitor.store import Store
from monitor.targets.code_state import CodeState
from monitor.targets.target import Target

log = logging.getLogger(__name__)

Document = TypeVar("Document", bound=BaseModel)

_VERSION = version("relmon")
# Enough to name the targets and read their series. Nothing about signing in.
_KEPT_SETTINGS = {
    "github": {"url"},
    "interval": True,
    "horizons": True,
    "defaults": True,
    "targets": True,
    "fitting": {"method", "models"},
}


class _CachedResult(Frozen):
    assessment: Assessment
    settings_digest: str
    relmon_version: str = _VERSION


class _CachedCode(Frozen):
    state: CodeState
    relmon_version: str = _VERSION


class _Run(Frozen):
    once: bool


def settings_digest(target: Target, settings: Settings) -> str:
    """A digest of what shapes the target's result. Defaults are left out, so new settings change nothing."""
    options = target.options.model_dump_json(
        exclude={"repo", "org", "include", "exclude", "code"}, exclude_defaults=True
    )
    fitting = settings.fitting.model_dump(include={"method", "models"}, exclude_defaults=True) or ""
    return hashlib.sha256(f"{options}{settings.horizon_days}{fitting}".encode()).hexdigest()


def is_demo(last_run: Settings) -> bool:
    """Only the demo runs without targets."""
    return not last_run.targets


class ResultCache:
    def __init__(self, store: Store) -> None:
        self._store = store

    def save_run(self, once: bool) -> None:
        """Keeps whether relmon runs for one cycle only. A daemon is expected to go on syncing."""
        self._store.save_result("run", _Run(once=once).model_dump())

    def save_settings(self, settings: Settings) -> None:
        document = settings.model_dump(mode="json", include=_KEPT_SETTINGS)  # type: ignore[arg-type]
        self._store.save_result("settings", document)

    def settings(self) -> Settings | None:
        """The settings with which the daemon last ran."""
        return self._read("settings", Settings)

    def last_ran_as_daemon(self) -> bool:
        run = self._read("run", _Run)
        return run is not None and not run.once

    def save_assessment(self, target: Target, settings_digest: str, assessment: Assessment) -> None:
        result = _CachedResult(assessment=assessment, settings_digest=settings_digest)
        self._store.save_result(f"assessment:{target.key}", result.model_dump(mode="json"))

    def assessment(self, target: Target, settings: Settings) -> Assessment | None:
        """The target's last assessment, if this version made it under these settings."""
        key = f"assessment:{target.key}"
        document = self._store.result(key)
        if not isinstance(document, dict) or document.get("relmon_version") != _VERSION:
            return None
        found = _validated(key, document, _CachedResult)
        return (
            found.assessment if found and found.settings_digest == settings_digest(target, settings) else None
        )

    def save_code(self, target: Target, state: CodeState) -> None:
        self._store.save_result(f"code:{target.key}", _CachedCode(state=state).model_dump(mode="json"))

    def code(self, target: Target) -> CodeState:
        key = f"code:{target.key}"
        document = self._store.result(key)
        is_ours = document and document.get("relmon_version") == _VERSION
        found = _validated(key, document, _CachedCode) if is_ours else None
        return found.state if found else CodeState()

    def save_warm_start(self, target: Target, start: WarmStart) -> None:
        self._store.save_result(f"fits:{target.key}", start.model_dump())

    def warm_start(self, target: Target) -> WarmStart:
        return self._read(f"fits:{target.key}", WarmStart) or WarmStart()

    def _read(self, key: str, kind: type[Document]) -> Document | None:
        return _validated(key, self._store.result(key), kind)


def _validated(key: str, document: object, kind: type[Document]) -> Document | None:
    try:
        return None if document is None else kind.model_validate(document)
    except ValidationError as error:
        log.warning("The cached %s cannot be read, and is passed over: %s", key, error.errors()[0]["msg"])
        return None
