"""The routes `/metrics`, `/healthz` and `/readyz`. Nothing here computes."""

from collections.abc import Callable, Sequence
from http import HTTPStatus

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from prometheus_client.exposition import gzip_accepted

from monitor.exporters.published import Published
from monitor.web.router import PageRequest, Reply, Route, sentence

_SCRAPE_HEADERS = {
    "Content-Type": CONTENT_TYPE_PLAIN_0_0_4,
    "Cache-Control": "no-store",
    "Vary": "Accept-Encoding",
}


def monitoring_routes(
    latest: Callable[[], Published], troubles: Callable[[], Sequence[str]], is_ready: Callable[[], bool]
) -> list[Route]:
    """`troubles` are shown to anyone, so they name no target and no path."""

    def metrics(request: PageRequest) -> Reply:
        scrape = latest()
        if gzip_accepted(request.headers.get("Accept-Encoding", "")):
            return Reply(HTTPStatus.OK, _SCRAPE_HEADERS | {"Content-Encoding": "gzip"}, [scrape.compressed])
        return Reply(HTTPStatus.OK, _SCRAPE_HEADERS, [scrape.metrics, scrape.process_metrics])

    def health(request: PageRequest) -> Reply:
        found = troubles()
        return _probe(not found, f"not healthy: {'; '.join(found)}" if found else "healthy")

    def readiness(request: PageRequest) -> Reply:
        return _probe(True, "ready") if is_ready() else _probe(False, "not ready")

    return [
        Route("/metrics", metrics, is_page=False),
        Route("/healthz", health, is_page=False, needs_sign_in=False),
        Route("/readyz", readiness, is_page=False, needs_sign_in=False),
    ]


def _probe(passes: bool, text: str) -> Reply:
    return sentence(HTTPStatus.OK if passes else HTTPStatus.SERVICE_UNAVAILABLE, text)
