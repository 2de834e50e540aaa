"""What the gauges would have said at the end of each past day, as OpenMetrics."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import UTC, datetime, timedelta
from itertools import chain

from prometheus_client.openmetrics.exposition import generate_latest

from monitor.assessment.assess import assess
from monitor.assessment.growth import StoredFits
from monitor.assessment.results import Assessment
from monitor.exporters.catalogue import CI, ESTIMATES, FACTS
from monitor.exporters.exposition import Families, Labels, Row, families
from monitor.series.days import local_day, midnight
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions

# Prometheus keeps about this much in memory, and blocks must not overlap it.
_HEAD_BLOCK = timedelta(hours=3)


def ends_of_days(first: datetime, last: datetime, days: int, options: TargetOptions) -> list[datetime]:
    """The last second of each of the latest whole days between the two."""
    today = local_day(min(last, datetime.now(UTC) - _HEAD_BLOCK), options.timezone)
    days = min(days, (today - local_day(first, options.timezone)).days)
    midnights = (midnight(today - timedelta(days=back), options.timezone) for back in reversed(range(days)))
    return [moment.astimezone(UTC) - timedelta(seconds=1) for moment in midnights]


def past_assessments(
    series_at: Callable[[datetime], TargetSeries | None],
    moments: Iterable[datetime],
    options: TargetOptions,
    horizons: Mapping[str, float],
) -> Iterator[tuple[datetime, Assessment]]:
    fits: StoredFits = ()
    for moment in moments:
        if series := series_at(moment):
            assessment, fits = assess(series, options, horizons, fits)
            yield moment, assessment


def open_metrics(assessments: Iterable[tuple[datetime, Assessment]], labels: Labels) -> bytes:
    facts: list[Row] = []
    ci: list[Row] = []
    estimates: list[Row] = []
    for moment, one in assessments:
        for rows, subject in ((facts, one.facts), (ci, one.facts.ci), (estimates, one.estimates)):
            if subject:
                rows.append((labels, subject, moment.timestamp()))
    finished = list(chain(families(FACTS, facts), families(CI, ci), families(ESTIMATES, estimates)))
    for family in finished:
        # OpenMetrics wants each series in one piece. The sort is stable, so time still rises.
        family.samples.sort(key=lambda sample: sorted(sample.labels.items()))
    return generate_latest(Families(finished))
