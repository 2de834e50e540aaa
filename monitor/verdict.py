"""A target's state in plain words, and how urgently it needs a look."""

from dataclasses import dataclass
from typing import Literal

from monitor.assessment.results import Alarm, Estimates, Facts, Outlook
from monitor.formatting import amount, chance, counted, data_reach, residual_range, when
from monitor.snapshot import TargetState

Level = Literal["alarm", "warning", "unknown", "ok"]
URGENCY: tuple[Level, ...] = ("alarm", "warning", "unknown", "ok")

_TRENDS: dict[str, tuple[Level, str, str]] = {
    "improving": ("ok", "improving", "Faults are arriving more and more slowly"),
    "steady": ("ok", "steady", "Faults are arriving at a steady rate"),
    "worsening": ("warning", "worsening", "Faults are arriving more and more quickly"),
    "too_few_faults": ("unknown", "too few faults", "There are too few faults to tell a trend"),
}


@dataclass(frozen=True)
class Verdict:
    level: Level
    label: str
    sentence: str


def verdict(target: TargetState) -> Verdict:
    error = target.error
    if target.stale:
        return Verdict(
            "warning", "stale", f"The data are too old to say anything about today. {error or ''}".strip()
        )
    if target.assessment is None:
        if error:
            return Verdict("warning", "no data", f"There are no data yet. {error}")
        return Verdict("unknown", "syncing", "The first sync or fit is under way.")
    facts, estimates = target.assessment.facts, target.assessment.estimates
    if target.assessment.fit_error:
        return Verdict("warning", "fit failed", f"The fit failed: {target.assessment.fit_error}")
    if estimates is None:
        return Verdict(
            "unknown",
            "no faults",
            f"With no faults on record, relmon cannot tell. {facts.note or ''}".strip(),
        )
    said = _estimated_verdict(estimates, facts)
    if error and said.level in ("ok", "unknown"):
        return Verdict("warning", "sync failing", f"The figures are {data_reach(facts)}. {error}")
    return said


def _estimated_verdict(estimates: Estimates, facts: Facts) -> Verdict:
    if estimates.alarm:
        return Verdict("alarm", "reliability dropped", alarm_sentence(estimates.alarm, facts))
    for check in estimates.goals:
        if check.outcome == "not_met":
            return Verdict("warning", "goal not met", check.explanation)
    level, label, opening = _TRENDS[estimates.trend]
    outlook = headline_outlook(estimates)
    return Verdict(
        level,
        label,
        f"{opening}: expect about {amount(outlook.mean)} in the next {counted(outlook.length, facts.unit)} "
        f"({amount(outlook.lower)} to {amount(outlook.upper)}), and the chance of none is "
        f"{chance(outlook.reliability)}.",
    )


def headline_outlook(estimates: Estimates) -> Outlook:
    """The middle horizon, which is a week by default."""
    return estimates.outlooks[len(estimates.outlooks) // 2]


def alarm_sentence(alarm: Alarm, facts: Facts) -> str:
    release = f" Release {alarm.after_release} came just before the alarm." if alarm.after_release else ""
    return (
        f"Reliability has dropped: faults have been arriving at {alarm.rate_factor:.1f} times the usual rate "
        f"since {when(alarm.since, facts)}.{release}"
    )


def residual_sentence(estimates: Estimates) -> str:
    left = estimates.residual
    if left.trusted and left.estimate is not None:
        return f"About {counted(left.estimate, 'fault')} left to find ({residual_range(left)}). {left.reason}"
    return f"relmon cannot tell how many faults are left. {left.reason}"
