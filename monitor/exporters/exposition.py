"""Builds Prometheus's metric families from the catalogue."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from prometheus_client import generate_latest
from prometheus_client.metrics_core import Metric as MetricFamily
from prometheus_client.registry import Collector

from monitor.exporters.catalogue import DAEMON, FIT, OF_ASSESSMENT, TARGET, Metric
from monitor.presentation.verdict import Verdict
from monitor.targets.snapshot import Snapshot

Labels = Mapping[str, str]
Row = tuple[Labels, Any, float | None]
"""Labels, what the metrics are read from, and the time of the samples if it is not now."""

_LONGEST_LABEL = 200


def families(metrics: Iterable[Metric[Any]], rows: list[Row]) -> Iterator[MetricFamily]:
    for metric in metrics:
        family = MetricFamily(metric.name.removesuffix("_total"), metric.help, metric.type)
        for labels, source, timestamp in rows:
            for own_labels, value in _samples(metric, source).items():
                named = dict(zip(metric.labels, own_labels, strict=True))
                family.add_sample(metric.name, {**labels, **named}, value, timestamp)
        if family.samples:
            yield family


def _samples(metric: Metric[Any], source: Any) -> dict[tuple[str, ...], float]:
    reading = metric.read(source)
    readings = reading if isinstance(reading, Mapping) else {(): reading}
    return {
        tuple(label[:_LONGEST_LABEL] for label in (key if isinstance(key, tuple) else (key,))): float(value)
        for key, value in readings.items()
        if value is not None and not math.isnan(value)
    }


class Families(Collector):
    """Finished families, in the form that the client library's encoders take."""

    def __init__(self, finished: Iterable[MetricFamily]) -> None:
        self._finished = finished

    def collect(self) -> Iterable[MetricFamily]:
        return self._finished


class Renderer:
    """Writes scrapes in the text format, redoing only the targets whose verdict rests on something new."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Verdict, dict[str, bytes]]] = {}

    def render(self, snapshot: Snapshot) -> bytes:
        self._last = {target.name: self._samples_of(Verdict(target)) for target in snapshot.targets}
        chunks = []
        for name, header in _HEADERS.items():
            if samples := [by_metric[name] for _, by_metric in self._last.values() if name in by_metric]:
                chunks += [header, *samples]
        return b"".join([*chunks, generate_latest(Families(_health_families(snapshot)))])

    def _samples_of(self, verdict: Verdict) -> tuple[Verdict, dict[str, bytes]]:
        """The lines of samples, by their metric's name."""
        name = verdict.target.name
        if (last := self._last.get(name)) and last[0].has_the_grounds_of(verdict):
            return last
        return verdict, {
            family.name: generate_latest(Families([family])).removeprefix(_HEADERS[family.name])
            for family in assessment_families([({"repo": name}, verdict, None)])
        }


def render(snapshot: Snapshot) -> bytes:
    """One scrape, in the text format."""
    return Renderer().render(snapshot)


def assessment_families(rows: list[Row]) -> Iterator[MetricFamily]:
    """The families of every gauge that is read from a verdict."""
    for group in OF_ASSESSMENT:
        sources = [(labels, source, time) for labels, one, time in rows if (source := group.source(one))]
        yield from families(group.metrics, sources)


def _health_families(snapshot: Snapshot) -> Iterator[MetricFamily]:
    targets: list[Row] = [({"repo": target.name}, target, None) for target in snapshot.targets]
    fitted: list[Row] = [
        (labels, estimates, None)
        for labels, one, _ in targets
        if (estimates := one.assessment and one.assessment.estimates)
    ]
    yield from families(FIT, fitted)
    yield from families(TARGET, targets)
    yield from families(DAEMON, [({}, snapshot, None)])


_HEADERS = {
    metric.name: generate_latest(Families([MetricFamily(metric.name, metric.help, metric.type)]))
    for group in OF_ASSESSMENT
    for metric in group.metrics
}
