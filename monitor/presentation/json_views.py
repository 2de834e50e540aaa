"""The JSON that the pages and the commands give out."""

from typing import Any

from monitor.presentation.gate import decide
from monitor.presentation.goals import Check
from monitor.presentation.sentences import progress_sentence
from monitor.presentation.status import status_of
from monitor.presentation.verdict import Verdict
from monitor.series.caveats import Caveat
from monitor.store import SourceHealth
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target

Document = dict[str, Any]

_PLOT_DATA: Any = {"charts": True, "lines": {"__all__": {"by_age", "fan"}}, "slices": {"__all__": {"weekly"}}}
_FOR_THE_VERDICT: Any = {"focus": True, "caveats": True, "fitted": True}


def target_document(target: Target, with_charts: bool = False) -> Document:
    verdict, assessment = Verdict(target), target.assessment
    status, decision, drop = status_of(target), decide(target), target.current and target.current.drop
    return {
        "name": target.name,
        "kind": target.kind,
        "url": target.url,
        "verdict": {"level": status.level, "label": status.label, "sentence": status.sentence},
        "stale": target.stale,
        "caveats": [_caveat_document(one) for one in verdict.caveats],
        "goals": [_check_document(one) for one in verdict.goals],
        "ready": {"outcome": decision.outcome, "reasons": decision.reasons},
        "sources": {name: _source_document(source) for name, source in target.sources.items()},
        "facts": _facts_document(verdict),
        "estimates": _estimates_document(verdict, with_charts),
        "code": _code_document(verdict, with_charts),
        "drop": drop.model_dump(mode="json") if drop else None,
        "fit_error": assessment.fit_error if assessment else None,
    }


def _facts_document(verdict: Verdict) -> Document | None:
    """Stale counts stay, as of their own time."""
    if not (assessment := verdict.target.assessment):
        return None
    document = assessment.facts.model_dump(mode="json", exclude={"caveats"})
    if document["versioning"]:
        document["versioning"]["obstacle"] = verdict.obstacle()
    doubts = verdict.doubts or assessment.facts.doubts
    return document | {
        "doubts": [{"reason": one.code, "cause": one.cause, "remedy": one.remedy} for one in doubts]
    }


def _estimates_document(verdict: Verdict, with_charts: bool) -> Document | None:
    if not (estimates := verdict.estimates):
        return None
    document = estimates.model_dump(
        mode="json", exclude=_FOR_THE_VERDICT | ({} if with_charts else _PLOT_DATA)
    )
    for one, described in zip(estimates.slices, document["slices"], strict=True):
        described["obstacle"] = verdict.obstacle(one.subject)
    if with_charts:
        document["charts"]["fitted"] = [one.model_dump(mode="json") for one in estimates.fitted]
    advice = verdict.advice and verdict.advice.model_dump(exclude={"reason"})
    return document | {
        "goals": [_check_document(one) for one in verdict.goals],
        "advice": advice and advice | {"sentences": verdict.advice_sentences},
    }


def _code_document(verdict: Verdict, with_charts: bool) -> Document | None:
    """Its caveats stand with the target's."""
    left_out = {"caveats"} if with_charts else {"caveats", "curve"}
    return verdict.code.model_dump(mode="json", exclude=left_out) if verdict.code else None


def _check_document(check: Check) -> Document:
    return {key: getattr(check, key) for key in ("goal", "outcome", "value", "explanation")}


def _caveat_document(caveat: Caveat) -> Document:
    return caveat._asdict() | {"subject": caveat.subject._asdict()}


def _source_document(source: SourceHealth) -> Document:
    last_success = source.last_success and source.last_success.isoformat().replace("+00:00", "Z")
    return {
        "ok": source.ok,
        "last_success": last_success,
        "error": source.error,
        "progress": progress_sentence(source) or None,
    }


def fleet_document(snapshot: Snapshot) -> Document:
    return {
        "taken_at": snapshot.taken_at.isoformat(),
        "targets": [target_document(target) for target in snapshot.targets],
    }
