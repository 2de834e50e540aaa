"""A target's one state, in plain words, and how urgently it needs a look."""

from typing import Literal, NamedTuple

from monitor.assessment.code_results import CodeAssessment
from monitor.assessment.results import CurrentDrop, Estimates
from monitor.formatting import chance, data_reach, expected, span
from monitor.presentation.code_sentences import CANNOT_TELL, COUNTS_FIXES, latent_sentence
from monitor.presentation.goals import worst
from monitor.presentation.readiness import asks_about_next
from monitor.presentation.sentences import (
    comparison_sentence,
    drop_sentences,
    flooding_bot,
    progress_of_sources,
)
from monitor.presentation.verdict import Verdict
from monitor.series.observations import Observations
from monitor.series.subjects import TARGET
from monitor.targets.target import Target

Level = Literal["alarm", "warning", "unknown", "ok"]
URGENCY: tuple[Level, ...] = ("alarm", "warning", "unknown", "ok")

# Every state, most urgent first. Pages, badge, commands, gauge and dashboards all take it from here.
STATES: dict[str, Level] = {
    "reliability dropped": "alarm",
    "bot flood": "warning",
    "cannot tell": "warning",
    "goal not met": "warning",
    "release worse": "warning",
    "patch suspect": "warning",
    "worsening": "warning",
    "stale": "warning",
    "fit failed": "warning",
    "sync failing": "warning",
    "no data": "warning",
    "syncing": "unknown",
    "no faults": "unknown",
    "code only": "unknown",
    "too few faults": "unknown",
    "steady": "ok",
    "improving": "ok",
}

_TRIED_AGAIN = "It is tried again by itself, and the log says more."
_SYNC_AGAIN = "Sync again with relmon run."

_TRENDS = {
    "improving": "Bugs are arriving more and more slowly",
    "steady": "Bugs are arriving at a steady rate",
    "worsening": "Bugs are arriving more and more quickly",
    "too_few_faults": "There are too few bugs to tell a trend",
}


class Status(NamedTuple):
    label: str
    """One of `STATES`."""
    headline: str
    detail: str = ""
    doubts: str = ""
    """Their causes and remedies, which a page sets apart."""

    @property
    def level(self) -> Level:
        return STATES[self.label]

    @property
    def sentence(self) -> str:
        return " ".join(filter(None, (self.headline, self.detail, self.doubts)))


def state_name(label: str) -> str:
    """The state as the `state` label of `relmon_target_state` spells it."""
    return label.replace(" ", "_")


def status_of(target: Target) -> Status:
    verdict = Verdict(target)
    facts, estimates = verdict.facts, target.estimates
    error, doubts = target.error or "", " ".join(one.sentence for one in verdict.doubts)
    if target.stale:
        return Status("stale", "The data are too old to say anything about today.", error or _SYNC_AGAIN)
    if target.kind == "git" and verdict.code:
        return _of_code(verdict, verdict.code)
    if not (target.assessment and facts):
        if target.fault_source.ok is False:
            return Status("no data", "There are no data yet.", error)
        return Status("syncing", "The first sync or fit is under way.", _progress(target) or error)
    if unread := next(
        (one for one in verdict.caveats if one.code == "being_read" and one.subject == TARGET), None
    ):
        return Status("syncing", "The first sync is under way.", _progress(target) or unread.cause)
    if verdict.drop:
        return _alarmed(verdict.drop, facts, doubts)
    if target.assessment.fit_error:
        return Status(
            "fit failed", "The fit failed:", f"{target.assessment.fit_error.rstrip('.')}. {_TRIED_AGAIN}"
        )
    if estimates is None:
        if verdict.code and verdict.code.latent.trusted:
            detail = f"There is no forecast of reports. {facts.note or ''}"
            return _missed(verdict) or Status("no faults", latent_sentence(verdict.code), detail.strip())
        return _missed(verdict) or Status(
            "no faults", "With no bugs on record, relmon cannot tell.", facts.note or ""
        )
    failing = Status("sync failing", f"The figures are {data_reach(facts)}.", error) if error else None
    if failing and [one.code for one in verdict.doubts] == ["old_data"]:
        return failing
    if doubts:
        return Status("cannot tell", "relmon cannot tell, as the counts are in doubt.", doubts=doubts)
    said = _estimated(verdict, estimates, facts)
    return failing if failing and said.level in ("ok", "unknown") else said


def is_incomplete(target: Target) -> bool:
    """Whether a first reading of any source is still to come, or the fit that follows it."""
    is_unread = any(one.is_being_read for one in target.sources.values())
    return (
        is_unread
        or any(one.code == "being_read" for one in Verdict(target).caveats)
        or status_of(target).label == "syncing"
    )


def _progress(target: Target) -> str:
    if target.kind == "git":
        return " ".join(one.cause for one in target.caveats)
    return " ".join(progress_of_sources(target.sources))


def _alarmed(drop: CurrentDrop, facts: Observations, doubts: str) -> Status:
    if flooding_bot(drop):
        return Status("bot flood", *drop_sentences(drop, facts))
    return Status("reliability dropped", *drop_sentences(drop, facts), doubts=doubts)


def _of_code(verdict: Verdict, code: CodeAssessment) -> Status:
    if missed := _missed(verdict):
        return missed
    if verdict.target.error or not code.latent.trusted:
        return Status("cannot tell", CANNOT_TELL, " ".join(one.sentence for one in verdict.of_the_code))
    return Status("code only", latent_sentence(code), COUNTS_FIXES)


def _missed(verdict: Verdict) -> Status | None:
    """Nobody asked for the checks that need no goal, unless the goals name their release."""
    is_asked = verdict.goals or asks_about_next(verdict.target) or verdict.asked_patch
    missed = next((one for one in verdict.checks if one.outcome == "not_met"), None) if is_asked else None
    return Status("goal not met", missed.explanation) if missed else None


def _estimated(verdict: Verdict, estimates: Estimates, facts: Observations) -> Status:
    if missed := _missed(verdict):
        return missed
    if (line := estimates.latest_line) and line.is_worse:
        return Status("release worse", comparison_sentence(line))
    if (patch := verdict.newest_patch) and worst(checks := verdict.of_patch(patch)) == "not_met":
        why = " ".join(one.explanation for one in checks if one.outcome == "not_met")
        return Status("patch suspect", f"Patch {patch.name} may have broken something.", why)
    headline = _TRENDS[estimates.trend]
    if ahead := estimates.outlook:
        headline += (
            f": expect {expected(ahead)} in the next {span(ahead.length, facts)}, "
            f"and the chance of none is {chance(ahead.reliability)}"
        )
    return Status(estimates.trend.replace("_", " "), f"{headline}.")
