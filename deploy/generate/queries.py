"""PromQL for the dashboards. All of it drops `job` and `instance`, so that a new pod continues a line."""

from dataclasses import dataclass

from monitor.presentation.status import STATES, state_name

FAULT_SOURCES = 'source=~"issues|file"'
HORIZON = 'horizon="$horizon"'
NEXT = 'line="next"'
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

    def latent(self, metric: str, where: str = "", by: str = "repo") -> str:
        """A gauge of the faults left in the code, where relmon trusts it."""
        return f"{self.now(metric, where, by)} and on (repo) {self.now('relmon_latent_trusted')} == 1"

    def on_latest_release(self, metric: str) -> str:
        """A gauge of the reports to come, by `line`, where relmon trusts it."""
        is_trusted = f"{self.now('relmon_release_residual_trusted', by='repo, line')} == 1"
        is_latest = self.now("relmon_release_info", 'latest="true"', by="repo, line")
        return f"{self.now(metric, by='repo, line')} and {is_trusted} and {is_latest}"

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


def as_day(midnight: str) -> str:
    """A 1 whose label `day` is the date that begins then, as text: Grafana would move a time to its own zone.

    Thirteen hours on, it is that date in UTC too, for a midnight in any zone from UTC−10 to UTC+13.
    """
    later = f"{midnight} + 13 * 3600"
    digits = f'count_values("day", year({later}) * 10000 + month({later}) * 100 + day_of_month({later}))'
    return f'label_replace({digits}, "day", "$1-$2-$3", "day", "(....)(..)(..)")'
