"""What the gauges would have said at the end of each past day, as OpenMetrics."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from prometheus_client.openmetrics.exposition import generate_latest

from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import assess
from monitor.exporters.exposition import Families, Labels, assessment_families
from monitor.presentation.verdict import Verdict
from monitor.series.days import local_day, midnight
from monitor.series.series import TargetSeries
from monitor.settings import Settings, TargetOptions
from monitor.targets.target import Target

# Prometheus keeps about this much in memory, and blocks must not overlap it.
_HEAD_BLOCK = timedelta(hours=3)


def ends_of_days(first: datetime, last: datetime, days: int, options: TargetOptions) -> list[datetime]:
    """The last second of each of the latest whole days between the two."""
    today = local_day(min(last, datetime.now(UTC) - _HEAD_BLOCK), options.timezone)
    days = min(days, (today - local_day(first, options.timezone)).days)
    midnights = (midnight(today - timedelta(days=back), options.timezone) for back in reversed(range(days)))
    return [moment.astimezone(UTC) - timedelta(seconds=1) for moment in midnights]


def past_verdicts(
    series_at: Callable[[datetime], TargetSeries | None],
    moments: Iterable[datetime],
    target: Target,
    settings: Settings,
) -> Iterator[tuple[datetime, Verdict]]:
    start = WarmStart()
    for moment in moments:
        if series := series_at(moment):
            assessment, start = assess(
                Analysis(series, target.options, settings.horizon_days, settings.fitting, start)
            )
            # Today's failed sync says nothing of that day.
            yield moment, Verdict(replace(target, assessment=assessment, sources={}))


def open_metrics(verdicts: Iterable[tuple[datetime, Verdict]], labels: Labels) -> bytes:
    finished = list(assessment_families([(labels, one, moment.timestamp()) for moment, one in verdicts]))
    for family in finished:
        # OpenMetrics wants each series in one piece. The sort is stable, so time still rises.
        family.samples.sort(key=lambda sample: sorted(sample.labels.items()))
    return generate_latest(Families(finished))
