"""A target's one state, in plain words, and how urgently it needs a look."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from monitor.assessment.results import (
    Assessment,
    Estimates,
    HorizonForecast,
    LineEstimate,
    ResidualEstimate,
    SliceEstimate,
)
from monitor.formatting import amount, chance, data_reach, span
from monitor.presentation.sentences import comparison_sentence, doubt_sentence, drop_sentence, flooding_bot
from monitor.series.observations import Observations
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
    "worsening": "warning",
    "stale": "warning",
    "fit failed": "warning",
    "sync failing": "warning",
    "no data": "warning",
    "syncing": "unknown",
    "no faults": "unknown",
    "too few faults": "unknown",
    "steady": "ok",
    "improving": "ok",
}

_TRENDS = {
    "improving": "Faults are arriving more and more slowly",
    "steady": "Faults are arriving at a steady rate",
    "worsening": "Faults are arriving more and more quickly",
    "too_few_faults": "There are too few faults to tell a trend",
}


@dataclass(frozen=True)
class Status:
    label: str
    """One of `STATES`."""
    sentence: str

    @property
    def level(self) -> Level:
        return STATES[self.label]


class FaultsLeft(NamedTuple):
    residual: ResidualEstimate
    line: LineEstimate | None
    """None where the residual is the window's."""


def state_name(label: str) -> str:
    """The state as the `state` label of `relmon_target_state` spells it."""
    return label.replace(" ", "_")


def status_of(target: Target) -> Status:
    error, assessment = target.error, target.assessment
    if target.stale:
        return Status("stale", f"The data are too old to say anything about today. {error or ''}".strip())
    if assessment is None:
        if error:
            return Status("no data", f"There are no data yet. {error}")
        return Status("syncing", "The first sync or fit is under way.")
    if alarm := _alarm_status(assessment):
        return alarm
    facts, estimates = assessment.facts, assessment.estimates
    if assessment.fit_error:
        return Status("fit failed", f"The fit failed: {assessment.fit_error}")
    if estimates is None:
        return Status(
            "no faults", f"With no faults on record, relmon cannot tell. {facts.note or ''}".strip()
        )
    failing = Status("sync failing", f"The figures are {data_reach(facts)}. {error}") if error else None
    if failing and [doubt.reason for doubt in facts.doubts] == ["old_data"]:
        return failing
    if facts.doubts:
        return Status(
            "cannot tell", f"relmon cannot tell, as the counts are in doubt. {doubt_sentence(facts)}"
        )
    said = _estimated_status(estimates, facts)
    return failing if failing and said.level in ("ok", "unknown") else said


def headline_forecast(figures: Estimates | LineEstimate | SliceEstimate) -> HorizonForecast:
    """The middle horizon, which is a week by default."""
    return figures.outlooks[len(figures.outlooks) // 2]


def faults_left(estimates: Estimates) -> FaultsLeft:
    """The residual to lead with: the window's, or the latest line's where the window cannot tell."""
    line = estimates.line_in_focus
    if line and line.residual.trusted and not estimates.residual.trusted:
        return FaultsLeft(line.residual, line)
    return FaultsLeft(estimates.residual, None)


def _alarm_status(assessment: Assessment) -> Status | None:
    drop, facts = assessment.drop, assessment.facts
    # A label that is only partly read makes a rise of its own.
    if drop is None or any(doubt.reason == "label_renamed" for doubt in facts.doubts):
        return None
    if flooding_bot(drop):
        return Status("bot flood", drop_sentence(drop, facts))
    return Status("reliability dropped", f"{drop_sentence(drop, facts)} {doubt_sentence(facts)}".strip())


def _estimated_status(estimates: Estimates, facts: Observations) -> Status:
    for check in estimates.goals:
        if check.outcome == "not_met":
            return Status("goal not met", check.explanation)
    if (line := estimates.latest_line) and line.is_worse:
        return Status("release worse", comparison_sentence(line))
    ahead = headline_forecast(estimates)
    return Status(
        estimates.trend.replace("_", " "),
        f"{_TRENDS[estimates.trend]}: expect about {amount(ahead.mean)} "
        f"in the next {span(ahead.length, facts)} ({amount(ahead.lower)} to {amount(ahead.upper)}), "
        f"and the chance of none is {chance(ahead.reliability)}.",
    )
