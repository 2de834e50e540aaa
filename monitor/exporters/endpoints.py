"""The routes `/metrics`, `/healthz` and `/readyz`. Nothing here computes."""

import gzip
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from typing import Self

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, ProcessCollector, generate_latest
from prometheus_client.exposition import gzip_accepted
from werkzeug.routing import Rule
from werkzeug.wrappers import Request, Response

from monitor.exporters.exposition import render
from monitor.targets.snapshot import Snapshot

METRICS_PATH = "/metrics"
HEALTH_PATHS = ("/healthz", "/readyz")

_PROCESS = ProcessCollector(registry=None)
_NOT_CACHED = {"Cache-Control": "no-store"}


@dataclass(frozen=True)
class Published:
    """A snapshot with its scrape, made once so that serving it costs the same for any fleet."""

    snapshot: Snapshot
    scrape: bytes
    compressed: bytes
    _own_bytes: int

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        metrics = render(snapshot)
        scrape = metrics + generate_latest(_PROCESS)
        return cls(snapshot, scrape, gzip.compress(scrape, compresslevel=3), len(metrics))

    @property
    def metrics(self) -> bytes:
        """The scrape without the process's metrics, which would clash with a Pushgateway's own."""
        return self.scrape[: self._own_bytes]


def monitoring_routes(
    latest: Callable[[], Published], troubles: Callable[[], Sequence[str]], is_ready: Callable[[], bool]
) -> list[Rule]:
    """Their rules, for the router. `troubles` are shown to anyone, so they name no target and no path."""

    def metrics(request: Request) -> Response:
        published, headers = latest(), {**_NOT_CACHED, "Vary": "Accept-Encoding"}
        body = published.scrape
        if gzip_accepted(request.headers.get("Accept-Encoding", "")):
            headers["Content-Encoding"], body = "gzip", published.compressed
        return Response(body, headers=headers, content_type=CONTENT_TYPE_PLAIN_0_0_4)

    def health(request: Request) -> Response:
        found = troubles()
        return _probe(not found, f"not healthy: {'; '.join(found)}" if found else "healthy")

    def readiness(request: Request) -> Response:
        return _probe(True, "ready") if is_ready() else _probe(False, "not ready")

    paths = (METRICS_PATH, *HEALTH_PATHS)
    return [Rule(path, endpoint=one) for path, one in zip(paths, (metrics, health, readiness), strict=True)]


def _probe(passes: bool, text: str) -> Response:
    return Response(f"{text}\n", HTTPStatus.OK if passes else HTTPStatus.SERVICE_UNAVAILABLE, _NOT_CACHED)
