"""The routes `/metrics`, `/healthz` and `/readyz`. Nothing here computes."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from typing import Self

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, ProcessCollector, generate_latest
from prometheus_client.exposition import gzip_accepted
from werkzeug.routing import Rule
from werkzeug.wrappers import Request, Response

from monitor.targets.snapshot import Snapshot

METRICS_PATH = "/metrics"
HEALTH_PATHS = ("/healthz", "/readyz")

_PROCESS = ProcessCollector(registry=None)
_GZIP_FORMAT = 16 + zlib.MAX_WBITS
_NOT_CACHED = {"Cache-Control": "no-store"}


@dataclass(frozen=True)
class Published:
    """A snapshot with its scrape, made once so that serving it costs the same for any fleet."""

    snapshot: Snapshot
    metrics: bytes
    process_metrics: bytes
    """Apart, since they would clash with a Pushgateway's own."""
    compressed: bytes

    @classmethod
    def of(cls, snapshot: Snapshot, metrics: bytes) -> Self:
        process = generate_latest(_PROCESS)
        packer = zlib.compressobj(zlib.Z_BEST_SPEED, wbits=_GZIP_FORMAT)
        compressed = b"".join([packer.compress(metrics), packer.compress(process), packer.flush()])
        return cls(snapshot, metrics, process, compressed)


def monitoring_routes(
    latest: Callable[[], Published], troubles: Callable[[], Sequence[str]], is_ready: Callable[[], bool]
) -> list[Rule]:
    """Their rules, for the router. `troubles` are shown to anyone, so they name no target and no path."""

    def metrics(request: Request) -> Response:
        published, headers = latest(), {**_NOT_CACHED, "Vary": "Accept-Encoding"}
        body = [published.metrics, published.process_metrics]
        if gzip_accepted(request.headers.get("Accept-Encoding", "")):
            headers["Content-Encoding"], body = "gzip", [published.compressed]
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
