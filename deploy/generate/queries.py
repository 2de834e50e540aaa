"""PromQL for the dashboards. All of it drops `job` and `instance`, so that a new pod continues a line."""

from dataclasses import dataclass

from monitor.presentation.status import STATES, state_name

FAULT_SOURCES = 'source=~"issues|file"'
HORIZON = 'horizon="$horizon"'
SEVERE = 'kind="severity"'

URGENCY = {label: len(STATES) - place for place, label in enumerate(STATES)}
"""A number for each of relmon's states, by which a table sorts them."""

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

    def faults_left(self, end: str = "") -> str:
        """The window's residual or, where that is not trusted, the latest line's. `what` says which.

        `end` is `_lower` or `_upper` for an end of its interval.
        """
        is_trusted = f"{self.now('relmon_residual_trusted')} == 1"
        of_window = f"{self.now(f'relmon_residual_faults{end}')} < Inf and {is_trusted}"
        residual, line_is_trusted, is_latest = (
            self.now(metric, where, by="repo, line")
            for metric, where in (
                (f"relmon_release_residual_faults{end}", ""),
                ("relmon_release_residual_trusted", ""),
                ("relmon_release_info", 'latest="true"'),
            )
        )
        of_line = f"{residual} and {line_is_trusted} == 1 and {is_latest} unless on (repo) {is_trusted}"
        worded = f'label_replace({of_line}, "what", "Reports still to come on $1", "line", "(.*)")'
        return f"{labelled(of_window, 'what', 'Faults left to find')} or max by (repo, what) ({worded})"

    def data_age(self) -> str:
        return f"time() - {self.now('relmon_last_sync_timestamp_seconds', FAULT_SOURCES)}"

    def in_state(self, *labels: str) -> str:
        """A 1 for each repository that is in one of those `STATES`."""
        names = "|".join(map(state_name, labels))
        return self.now("relmon_target_state", f'state=~"{names}"')


def urgency(scope: Scope) -> str:
    return " or ".join(f"{rank} * {scope.in_state(label)}" for label, rank in URGENCY.items())


def labelled(expression: str, label: str, value: str) -> str:
    return f'label_replace({expression}, "{label}", "{value}", "", "")'
