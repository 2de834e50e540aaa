"""PromQL for the dashboards. All of it drops `job` and `instance`, so that a new pod continues a line."""

from dataclasses import dataclass

from monitor.presentation.status import STATES, state_name

FAULT_SOURCES = 'source=~"issues|file"'

_COLORS = {"alarm": "red", "warning": "orange", "unknown": "gray", "ok": "green"}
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
    """relmon's own states, by urgency, most urgent first."""
    return {
        len(STATES) - place: State(
            label.capitalize(),
            _COLORS[level],
            scope.select("relmon_target_state", f'state="{state_name(label)}"'),
        )
        for place, (label, level) in enumerate(STATES.items())
    }


def urgency(scope: Scope) -> str:
    return " or ".join(f"{rank} * group by (repo) ({one.condition})" for rank, one in states(scope).items())


def labelled(expression: str, label: str, value: str) -> str:
    return f'label_replace({expression}, "{label}", "{value}", "", "")'
