"""The routes, as a WSGI application. Every answer comes from the latest snapshot."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from io import BytesIO
from typing import Self
from urllib.parse import parse_qsl
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment
from wsgiref.util import FileWrapper

from monitor.presentation.json_views import target_document
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target
from monitor.web.api import FleetJson, encoded
from monitor.web.badge import badge_svg
from monitor.web.fleet import listing, similar_names
from monitor.web.links import Links
from monitor.web.templating import POLICY
from monitor.web.views import fleet_html, not_found_html, repository_html

_HTML, _JSON, _SVG = "text/html; charset=utf-8", "application/json", "image/svg+xml"
_ALWAYS = {
    "Content-Security-Policy": f"{POLICY}; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
_RELOAD_SOON = {"Refresh": "5"}


@dataclass(frozen=True)
class _Request:
    path: str
    query: Mapping[str, str]
    links: Links

    @classmethod
    def of(cls, environ: WSGIEnvironment) -> Self:
        path = _text(environ.get("PATH_INFO", "")) or "/"
        # The server has decoded %2F to a slash, but to the browser it is no folder.
        encoded_slashes = environ.get("REQUEST_URI", "").partition("?")[0].lower().count("%2f")
        query = dict(parse_qsl(_text(environ.get("QUERY_STRING", ""))))
        return cls(path, query, Links(depth=path.count("/") - 1 - encoded_slashes))

    def name_under(self, folder: str) -> str | None:
        if not self.path.startswith(folder):
            return None
        return self.path.removeprefix(folder) or self.query.get("name")


@dataclass(frozen=True)
class _Reply:
    content_type: str
    body: str | bytes
    status: HTTPStatus = HTTPStatus.OK
    headers: Mapping[str, str] = field(default_factory=dict)


_NOT_ALLOWED = _Reply(
    "text/plain; charset=utf-8",
    "relmon's pages are read-only: use GET or HEAD.\n",
    HTTPStatus.METHOD_NOT_ALLOWED,
    {"Allow": "GET, HEAD"},
)


def pages(latest: Callable[[], Snapshot]) -> WSGIApplication:
    fleet_json = FleetJson(latest)

    def application(environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        method = environ["REQUEST_METHOD"]
        allowed = method in ("GET", "HEAD")
        reply = _route(_Request.of(environ), latest(), fleet_json) if allowed else _NOT_ALLOWED
        body = reply.body if isinstance(reply.body, bytes) else reply.body.encode(errors="replace")
        headers = {"Content-Type": reply.content_type, "Content-Length": str(len(body))}
        respond(
            f"{reply.status.value} {reply.status.phrase}", [*{**headers, **_ALWAYS, **reply.headers}.items()]
        )
        # The server sends a file with no copy and without holding a thread, however slow the reader.
        return [] if method == "HEAD" else environ.get("wsgi.file_wrapper", FileWrapper)(BytesIO(body))

    return application


def _route(request: _Request, snapshot: Snapshot, fleet_json: FleetJson) -> _Reply:
    if request.path == "/":
        return _fleet_page(request, snapshot)
    if name := request.name_under("/repos/"):
        return _repository_page(name, snapshot, request.links)
    if name := request.name_under("/api/repos/"):
        return _target_json(name, snapshot)
    if request.path in ("/api/repos", "/api/repos/"):
        return _Reply(_JSON, fleet_json.body())
    if name := request.name_under("/badge/"):
        target = _find(snapshot, name if request.path == "/badge/" else name.removesuffix(".svg"))
        return _Reply(_SVG, badge_svg(target), HTTPStatus.OK if target else HTTPStatus.NOT_FOUND)
    if request.path.split("/")[1] == "api":
        problem = {"error": "There is no such route. Use /api/repos or /api/repos/NAME.", "similar": []}
        return _Reply(_JSON, encoded(problem), HTTPStatus.NOT_FOUND)
    suggestions = similar_names(snapshot, request.path.strip("/"))
    return _Reply(_HTML, not_found_html(None, suggestions, request.links), HTTPStatus.NOT_FOUND)


def _fleet_page(request: _Request, snapshot: Snapshot) -> _Reply:
    search, level, page = (request.query.get(key, "") for key in ("q", "level", "page"))
    html = fleet_html(snapshot, listing(snapshot, search, level, page), request.links)
    return _Reply(_HTML, html, headers=_RELOAD_SOON if all(map(_is_syncing, snapshot.targets)) else {})


def _repository_page(name: str, snapshot: Snapshot, links: Links) -> _Reply:
    if target := _find(snapshot, name):
        return _Reply(
            _HTML, repository_html(target, links), headers=_RELOAD_SOON if _is_syncing(target) else {}
        )
    return _Reply(_HTML, not_found_html(name, similar_names(snapshot, name), links), HTTPStatus.NOT_FOUND)


def _target_json(name: str, snapshot: Snapshot) -> _Reply:
    if target := _find(snapshot, name):
        return _Reply(_JSON, encoded(target_document(target, with_charts=True)))
    problem = {"error": f"No target is named {name!r}.", "similar": similar_names(snapshot, name)}
    return _Reply(_JSON, encoded(problem), HTTPStatus.NOT_FOUND)


def _find(snapshot: Snapshot, name: str) -> Target | None:
    return snapshot.find(name) or snapshot.find(name.removesuffix("/"))


def _is_syncing(target: Target) -> bool:
    return target.assessment is None and not target.error


def _text(from_server: str) -> str:
    """WSGI hands over an address's bytes as Latin-1."""
    return from_server.encode("latin-1").decode(errors="replace")
