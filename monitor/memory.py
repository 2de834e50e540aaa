"""What the daemon keeps in the store besides records: its settings, assessments and fits.

All of it can be worked out again, so a document that this version cannot read counts as absent.
"""

import hashlib
from contextlib import suppress
from importlib.metadata import version

from pydantic import ValidationError

from monitor.assessment.growth import StoredFits
from monitor.assessment.results import Assessment, Result
from monitor.feeds.subject import Subject
from monitor.settings import Settings
from monitor.store import Store

_VERSION = version("relmon")
# Enough to name the targets and read their series. Nothing about signing in.
_KEPT_SETTINGS = {"github": {"url"}, "interval": True, "horizons": True, "defaults": True, "targets": True}


class Remembered(Result):
    assessment: Assessment
    settings_digest: str
    series_digest: str | None
    """None where the fit is to be done again, as after a failure or an upgrade."""
    relmon_version: str = _VERSION


def settings_digest(subject: Subject, settings: Settings) -> str:
    """Defaults are left out, so that a setting added by an upgrade changes nothing."""
    options = subject.options.model_dump_json(
        exclude={"repo", "org", "include", "exclude"}, exclude_defaults=True
    )
    return hashlib.sha256(f"{options}{settings.horizon_days}".encode()).hexdigest()


def is_demo(last_run: Settings) -> bool:
    """Only the demo runs without targets."""
    return not last_run.targets


class Memory:
    def __init__(self, store: Store) -> None:
        self._store = store

    def save_settings(self, settings: Settings) -> None:
        document = settings.model_dump(mode="json", include=_KEPT_SETTINGS)  # type: ignore[arg-type]
        self._store.save_result("settings", document)

    def settings(self) -> Settings | None:
        """Those with which the daemon last ran."""
        with suppress(ValidationError):
            return Settings.model_validate(self._store.result("settings"))
        return None

    def save_assessment(self, subject: Subject, remembered: Remembered) -> None:
        self._store.save_result(f"assessment:{subject.key}", remembered.model_dump(mode="json"))

    def assessment(self, subject: Subject, settings: Settings) -> Remembered | None:
        """Only one that was made under these settings."""
        with suppress(ValidationError):
            found = Remembered.model_validate(self._store.result(f"assessment:{subject.key}"))
            if found.settings_digest == settings_digest(subject, settings):
                return (
                    found
                    if found.relmon_version == _VERSION
                    else found.model_copy(update={"series_digest": None})
                )
        return None

    def save_fits(self, subject: Subject, fits: StoredFits) -> None:
        self._store.save_result(f"fits:{subject.key}", {"fits": fits})

    def fits(self, subject: Subject) -> StoredFits:
        return (self._store.result(f"fits:{subject.key}") or {}).get("fits", ())
