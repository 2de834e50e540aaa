"""Builds Prometheus's metric families from the catalogue."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from prometheus_client import generate_latest
from prometheus_client.metrics_core import Metric as Family
from prometheus_client.registry import Collector

from monitor.exporters.catalogue import CI, DAEMON, ESTIMATES, FACTS, FIT, TARGET, Metric
from monitor.targets.snapshot import Snapshot

Labels = Mapping[str, str]
Row = tuple[Labels, Any, float | None]
"""Labels, what the metrics are read from, and the time of the samples if it is not now."""

_LONGEST_LABEL = 200


def families(metrics: Iterable[Metric[Any]], rows: list[Row]) -> Iterator[Family]:
    for metric in metrics:
        family = Family(metric.name.removesuffix("_total"), metric.help, metric.type)
        for labels, subject, timestamp in rows:
            for own_labels, value in _samples(metric, subject).items():
                named = dict(zip(metric.labels, own_labels, strict=True))
                family.add_sample(metric.name, {**labels, **named}, value, timestamp)
        if family.samples:
            yield family


def _samples(metric: Metric[Any], subject: Any) -> dict[tuple[str, ...], float]:
    reading = metric.read(subject)
    readings = reading if isinstance(reading, Mapping) else {(): reading}
    return {
        tuple(label[:_LONGEST_LABEL] for label in (key if isinstance(key, tuple) else (key,))): float(value)
        for key, value in readings.items()
        if value is not None and not math.isnan(value)
    }


class Families(Collector):
    """Finished families, in the form that the client library's encoders take."""

    def __init__(self, finished: Iterable[Family]) -> None:
        self._finished = finished

    def collect(self) -> Iterable[Family]:
        return self._finished


def render(snapshot: Snapshot) -> bytes:
    """The scrape, in the text format."""
    return generate_latest(Families(_all_families(snapshot)))


def _all_families(snapshot: Snapshot) -> Iterator[Family]:
    def rows(subjects: Iterable[Any]) -> list[Row]:
        pairs = zip(snapshot.targets, subjects, strict=True)
        return [({"repo": target.name}, subject, None) for target, subject in pairs if subject]

    current = [target.current for target in snapshot.targets]
    yield from families(FACTS, rows(one and one.facts for one in current))
    yield from families(CI, rows(one and one.facts.ci for one in current))
    yield from families(ESTIMATES, rows(target.estimates for target in snapshot.targets))
    yield from families(FIT, rows(t.assessment and t.assessment.estimates for t in snapshot.targets))
    yield from families(TARGET, rows(snapshot.targets))
    yield from families(DAEMON, [({}, snapshot, None)])
