"""The JSON that the pages and the commands give out."""

from dataclasses import asdict
from typing import Any

from monitor.snapshot import Snapshot, TargetState
from monitor.verdict import verdict

Document = dict[str, Any]


def target_document(target: TargetState, with_charts: bool = False) -> Document:
    estimates = target.estimates
    left_out = set() if with_charts else {"charts"}
    return {
        "name": target.name,
        "kind": target.kind,
        "url": target.url,
        "verdict": asdict(verdict(target)),
        "stale": target.stale,
        "sources": {name: source.model_dump(mode="json") for name, source in target.sources.items()},
        "facts": target.assessment.facts.model_dump(mode="json") if target.assessment else None,
        "estimates": estimates.model_dump(mode="json", exclude=left_out) if estimates else None,
        "fit_error": target.assessment.fit_error if target.assessment else None,
    }


def fleet_document(snapshot: Snapshot) -> Document:
    return {
        "taken_at": snapshot.taken_at.isoformat(),
        "targets": [target_document(target) for target in snapshot.targets],
    }
