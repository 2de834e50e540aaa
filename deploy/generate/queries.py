"""PromQL for the dashboards. All of it drops `job` and `instance`, so that a new pod continues a line."""

from dataclasses import dataclass

from deploy.generate.thresholds import CI_FAILURE_STREAK

FAULT_SOURCES = 'source=~"issues|file"'

# A day, and the hour that a change of the clocks can add.
_BETWEEN_BACKFILLED_SAMPLES = "25h"


@dataclass(frozen=True)
class Scope:
    """The repositories that a dashboard is about."""

    matcher: str

    def select(self, metric: str, where: str = "") -> str:
        return f"{metric}{{{', '.join(filter(None, (self.matcher, where)))}}}"

    def now(self, metric: str, where: str = "", by: str = "repo") -> str:
        return f"max by ({by}) ({self.select(metric, where)})"

    def history(self, metric: str, where: str = "", by: str = "repo") -> str:
        """Scraped values, and before scraping began the daily ones of `relmon backfill`.

        A step shows its last scrape, so that a month's graph has a point minutes after the start.
        Only backfilled samples are held for a day: a withdrawn estimate or an outage stays a gap.
        """
        series, day = self.select(metric, where), _BETWEEN_BACKFILLED_SAMPLES
        scraped = f"last_over_time({series}[$__interval] offset -$__interval)"
        was_scraped = f"last_over_time({self.select('relmon_target_info')}[{day}])"
        backfilled = f"last_over_time({series}[{day}]) unless on (repo) {was_scraped}"
        return f"(max by ({by}) ({scraped}) or max by ({by}) ({backfilled}))"

    def trusted(self, metric: str) -> str:
        return f"{self.now(metric)} < Inf and {self.now('relmon_residual_trusted')} == 1"

    def data_age(self) -> str:
        return f"time() - {self.now('relmon_last_sync_timestamp_seconds', FAULT_SOURCES)}"


@dataclass(frozen=True)
class State:
    label: str
    color: str
    condition: str


def states(scope: Scope) -> dict[int, State]:
    """By urgency, most urgent first. A target is in the first one whose condition it meets."""
    select = scope.select

    def trend(state: str) -> str:
        return select("relmon_trend_state", f'state="{state}"') + " == 1"

    fit, faults = select("relmon_fit_success"), select("relmon_faults_observed")
    unreadable = f"{select('relmon_sync_success', FAULT_SOURCES)} == 0"
    ordered = (
        State("Reliability dropped", "red", f"{select('relmon_reliability_drop')} == 1"),
        State("Goal not met", "orange", f"{select('relmon_goal_met')} == 0"),
        State("CI failing", "orange", f"{select('relmon_ci_failure_streak')} >= {CI_FAILURE_STREAK}"),
        State("Worsening", "orange", trend("worsening")),
        State("Stale", "yellow", f"{fit} unless on (repo) {faults}"),
        State("Fit failed", "yellow", f"{fit} == 0"),
        State("Sync failing", "yellow", unreadable),
        State("Syncing", "gray", f"{select('relmon_target_info')} unless on (repo) ({fit} or {unreadable})"),
        State("No faults", "gray", f"{faults} == 0"),
        State("Too few faults", "gray", trend("too_few_faults")),
        State("Steady", "blue", trend("steady")),
        State("Improving", "green", trend("improving")),
    )
    return {len(ordered) - place: state for place, state in enumerate(ordered)}


def urgency(scope: Scope) -> str:
    return " or ".join(f"{rank} * group by (repo) ({one.condition})" for rank, one in states(scope).items())


def labelled(expression: str, label: str, value: str) -> str:
    return f'label_replace({expression}, "{label}", "{value}", "", "")'
