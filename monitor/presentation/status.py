"""A target's state in plain words, and how urgently it needs a look."""

from dataclasses import dataclass
from typing import Literal

from monitor.assessment.results import AlarmEpisode, Estimates, HorizonForecast
from monitor.formatting import amount, chance, counted, data_reach, residual_range, span, when
from monitor.series.observations import Observations
from monitor.targets.target import Target

Level = Literal["alarm", "warning", "unknown", "ok"]
URGENCY: tuple[Level, ...] = ("alarm", "warning", "unknown", "ok")

# Every state, most urgent first. Pages, badge, commands, gauge and dashboards all take it from here.
STATES: dict[str, Level] = {
    "reliability dropped": "alarm",
    "goal not met": "warning",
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


def state_name(label: str) -> str:
    """The state as the `state` label of `relmon_target_state` spells it."""
    return label.replace(" ", "_")


def status_of(target: Target) -> Status:
    error = target.error
    if target.stale:
        return Status("stale", f"The data are too old to say anything about today. {error or ''}".strip())
    if target.assessment is None:
        if error:
            return Status("no data", f"There are no data yet. {error}")
        return Status("syncing", "The first sync or fit is under way.")
    facts, estimates = target.assessment.facts, target.assessment.estimates
    if target.assessment.fit_error:
        return Status("fit failed", f"The fit failed: {target.assessment.fit_error}")
    if estimates is None:
        return Status(
            "no faults", f"With no faults on record, relmon cannot tell. {facts.note or ''}".strip()
        )
    said = _estimated_status(estimates, facts)
    if error and said.level in ("ok", "unknown"):
        return Status("sync failing", f"The figures are {data_reach(facts)}. {error}")
    return said


def _estimated_status(estimates: Estimates, facts: Observations) -> Status:
    if estimates.alarm:
        return Status("reliability dropped", alarm_sentence(estimates.alarm, facts))
    for check in estimates.goals:
        if check.outcome == "not_met":
            return Status("goal not met", check.explanation)
    ahead = headline_forecast(estimates)
    return Status(
        estimates.trend.replace("_", " "),
        f"{_TRENDS[estimates.trend]}: expect about {amount(ahead.mean)} "
        f"in the next {span(ahead.length, facts)} ({amount(ahead.lower)} to {amount(ahead.upper)}), "
        f"and the chance of none is {chance(ahead.reliability)}.",
    )


def headline_forecast(estimates: Estimates) -> HorizonForecast:
    """The middle horizon, which is a week by default."""
    return estimates.outlooks[len(estimates.outlooks) // 2]


def alarm_sentence(alarm: AlarmEpisode, facts: Observations) -> str:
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
