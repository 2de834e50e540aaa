"""The JSON that the pages and the commands give out."""

from typing import Any

from monitor.presentation.status import status_of
from monitor.store import SourceHealth
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target

Document = dict[str, Any]

_PLOT_DATA: Any = {"charts": True, "lines": {"__all__": {"by_age", "fan"}}, "slices": {"__all__": {"weekly"}}}


def target_document(target: Target, with_charts: bool = False) -> Document:
    estimates, status = target.estimates, status_of(target)
    left_out = None if with_charts else _PLOT_DATA
    return {
        "name": target.name,
        "kind": target.kind,
        "url": target.url,
        "verdict": {"level": status.level, "label": status.label, "sentence": status.sentence},
        "stale": target.stale,
        "sources": {name: _source_document(source) for name, source in target.sources.items()},
        "facts": target.assessment.facts.model_dump(mode="json") if target.assessment else None,
        "estimates": estimates.model_dump(mode="json", exclude=left_out) if estimates else None,
        "drop": current.drop.model_dump(mode="json")
        if (current := target.current) and current.drop
        else None,
        "fit_error": target.assessment.fit_error if target.assessment else None,
    }


def _source_document(source: SourceHealth) -> Document:
    last_success = source.last_success and source.last_success.isoformat().replace("+00:00", "Z")
    return {"ok": source.ok, "last_success": last_success, "error": source.error}


def fleet_document(snapshot: Snapshot) -> Document:
    return {
        "taken_at": snapshot.taken_at.isoformat(),
        "targets": [target_document(target) for target in snapshot.targets],
    }
