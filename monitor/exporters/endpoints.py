"""`/metrics`, `/healthz` and `/readyz`, in front of the pages. Nothing here computes."""

import gzip
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, ProcessCollector, generate_latest
from prometheus_client.exposition import gzip_accepted

from monitor.exporters.exposition import render
from monitor.targets.snapshot import Snapshot

_PROCESS = ProcessCollector(registry=None)


@dataclass(frozen=True)
class Published:
    """A snapshot with its scrape, made once so that serving it costs the same for any fleet."""

    snapshot: Snapshot
    metrics: bytes
    process_metrics: bytes
    compressed: bytes

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        metrics, process = render(snapshot), generate_latest(_PROCESS)
        return cls(snapshot, metrics, process, gzip.compress(metrics + process, compresslevel=3))


def with_endpoints(
    pages: WSGIApplication,
    latest: Callable[[], Published],
    is_healthy: Callable[[], bool],
    is_ready: Callable[[], bool],
) -> WSGIApplication:
    probes = {"/healthz": (is_healthy, "healthy"), "/readyz": (is_ready, "ready")}

    def application(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        path, status = request["PATH_INFO"], "200 OK"
        headers = {"Content-Type": "text/plain; charset=utf-8", "Cache-Control": "no-store"}
        if path == "/metrics":
            published = latest()
            headers |= {"Content-Type": CONTENT_TYPE_PLAIN_0_0_4, "Vary": "Accept-Encoding"}
            if gzip_accepted(request.get("HTTP_ACCEPT_ENCODING", "")):
                headers["Content-Encoding"], body = "gzip", published.compressed
            else:
                body = published.metrics + published.process_metrics
        elif path in probes:
            holds, word = probes[path]
            status, body = (
                (status, f"{word}\n".encode())
                if holds()
                else ("503 Service Unavailable", f"not {word}\n".encode())
            )
        else:
            return pages(request, respond)
        respond(status, [*headers.items(), ("Content-Length", str(len(body)))])
        return [] if request["REQUEST_METHOD"] == "HEAD" else [body]

    return application
