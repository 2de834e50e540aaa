"""Builds Prometheus's metric families from the catalogue."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from prometheus_client import generate_latest
from prometheus_client.metrics_core import Metric as MetricFamily
from prometheus_client.registry import Collector

from monitor.exporters.catalogue import DAEMON, FIT, OF_ASSESSMENT, TARGET, Metric
from monitor.presentation.verdict import Verdict
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target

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


class _Samples(NamedTuple):
    """One target's lines of a scrape, by their metric's name."""

    verdict: Verdict
    assessed: dict[str, bytes]
    health: dict[str, bytes]


class Renderer:
    """Writes scrapes in the text format, redoing only what has changed of each target."""

    def __init__(self) -> None:
        self._last: dict[str, _Samples] = {}

    def render(self, snapshot: Snapshot) -> bytes:
        self._last = {target.name: self._samples_of(target) for target in snapshot.targets}
        by_metric: dict[str, list[bytes]] = {name: [] for name in _HEADERS}
        for one in self._last.values():
            for name, lines in (*one.assessed.items(), *one.health.items()):
                by_metric[name].append(lines)
        chunks = [b"".join([_HEADERS[name], *lines]) for name, lines in by_metric.items() if lines]
        return b"".join([*chunks, generate_latest(Families(families(DAEMON, [({}, snapshot, None)])))])

    def _samples_of(self, target: Target) -> _Samples:
        last = self._last.get(target.name)
        if last and last.verdict.target == target:
            return last
        verdict, labels = Verdict(target), {"repo": target.name}
        if last and last.verdict.has_the_grounds_of(verdict):
            assessed = last.assessed
        else:
            assessed = _lines(assessment_families([(labels, verdict, None)]))
        health = _lines(families(TARGET, [(labels, target, None)]))
        if estimates := target.assessment and target.assessment.estimates:
            health |= _lines(families(FIT, [(labels, estimates, None)]))
        return _Samples(verdict, assessed, health)


def _lines(finished: Iterable[MetricFamily]) -> dict[str, bytes]:
    return {one.name: generate_latest(Families([one])).removeprefix(_HEADERS[one.name]) for one in finished}


def render(snapshot: Snapshot) -> bytes:
    """One scrape, in the text format."""
    return Renderer().render(snapshot)


def assessment_families(rows: list[Row]) -> Iterator[MetricFamily]:
    """The families of every gauge that is read from a verdict."""
    for group in OF_ASSESSMENT:
        sources = [(labels, source, time) for labels, one, time in rows if (source := group.source(one))]
        yield from families(group.metrics, sources)


_HEADERS = {
    metric.name: generate_latest(Families([MetricFamily(metric.name, metric.help, metric.type)]))
    for metrics in (*(group.metrics for group in OF_ASSESSMENT), FIT, TARGET)
    for metric in metrics
}
