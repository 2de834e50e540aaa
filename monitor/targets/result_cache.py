"""What the daemon keeps in the store besides records: its settings, assessments and fits.

All of it can be worked out again, so a document that this version cannot read counts as absent.
"""

import hashlib
import logging
from importlib.metadata import version
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from monitor.assessment.growth import StoredFits
from monitor.assessment.results import Assessment
from monitor.series.observations import Frozen
from monitor.settings import Settings
from monitor.store import Store
from monitor.targets.target import Target

log = logging.getLogger(__name__)

Document = TypeVar("Document", bound=BaseModel)

_VERSION = version("relmon")
# Enough to name the targets and read their series. Nothing about signing in.
_KEPT_SETTINGS = {"github": {"url"}, "interval": True, "horizons": True, "defaults": True, "targets": True}


class CachedResult(Frozen):
    assessment: Assessment
    settings_digest: str
    series_digest: str | None
    """None where the fit is to be done again, as after a failure or an upgrade."""
    relmon_version: str = _VERSION


class _CachedFits(Frozen):
    fits: list[dict[str, object]]


def settings_digest(target: Target, settings: Settings) -> str:
    """A digest of what shapes the target's result. Defaults are left out, so new settings change nothing."""
    options = target.options.model_dump_json(
        exclude={"repo", "org", "include", "exclude"}, exclude_defaults=True
    )
    return hashlib.sha256(f"{options}{settings.horizon_days}".encode()).hexdigest()


def is_demo(last_run: Settings) -> bool:
    """Only the demo runs without targets."""
    return not last_run.targets


class ResultCache:
    def __init__(self, store: Store) -> None:
        self._store = store

    def save_settings(self, settings: Settings) -> None:
        document = settings.model_dump(mode="json", include=_KEPT_SETTINGS)  # type: ignore[arg-type]
        self._store.save_result("settings", document)

    def settings(self) -> Settings | None:
        """The settings with which the daemon last ran."""
        return self._read("settings", Settings)

    def save_assessment(self, target: Target, result: CachedResult) -> None:
        self._store.save_result(f"assessment:{target.key}", result.model_dump(mode="json"))

    def assessment(self, target: Target, settings: Settings) -> CachedResult | None:
        """The target's last result, if it was made under these settings."""
        found = self._read(f"assessment:{target.key}", CachedResult)
        if found is None or found.settings_digest != settings_digest(target, settings):
            return None
        return found if found.relmon_version == _VERSION else found.model_copy(update={"series_digest": None})

    def save_fits(self, target: Target, fits: StoredFits) -> None:
        self._store.save_result(f"fits:{target.key}", {"fits": fits})

    def fits(self, target: Target) -> StoredFits:
        found = self._read(f"fits:{target.key}", _CachedFits)
        return found.fits if found else ()

    def _read(self, key: str, kind: type[Document]) -> Document | None:
        document = self._store.result(key)
        try:
            return None if document is None else kind.model_validate(document)
        except ValidationError as error:
            log.warning("The cached %s cannot be read, and is passed over: %s", key, error.errors()[0]["msg"])
            return None
