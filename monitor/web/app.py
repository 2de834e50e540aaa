"""The routes of the pages, their JSON and the badge. Every answer comes from the latest snapshot."""

from collections.abc import Callable, Iterable, Sequence
from http import HTTPStatus

from monitor.presentation.json_views import target_document
from monitor.presentation.status import is_incomplete
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target
from monitor.web.api import FleetJson, encoded
from monitor.web.badge import badge_svg
from monitor.web.fleet import listing, similar_names
from monitor.web.router import PageRequest, Reply, Route, reply
from monitor.web.views import fleet_html, not_found_html, repository_html

_HTML, _JSON, _SVG = "text/html; charset=utf-8", "application/json", "image/svg+xml"


def pages(latest: Callable[[], Snapshot], beside: Iterable[Route] = ()) -> list[Route]:
    """The routes `beside` the pages, then theirs. The first match counts, and the last takes any path."""
    site = _Site(latest)
    endpoints: dict[str, Callable[..., Reply]] = {
        "/": site.fleet_page,
        "/repos/(.*)": site.repository_page,
        "/badge/(.*)": site.badge,
        "/api/repos": site.fleet_json,
        "/api/repos/(.*)": site.target_json,
        "/api(?:/.*)?": site.unknown_json,
        "/(.*)": site.unknown_page,
    }
    return [*beside, *(Route(pattern, endpoint) for pattern, endpoint in endpoints.items())]


class _Site:
    """A name that a path cannot hold comes as `?name=`: see `Links`."""

    def __init__(self, latest: Callable[[], Snapshot]) -> None:
        self._latest = latest
        self._fleet_json = FleetJson(latest)

    def fleet_page(self, request: PageRequest) -> Reply:
        snapshot = self._latest()
        search, level, page = (request.query.get(key, "") for key in ("q", "level", "page"))
        html = fleet_html(snapshot, listing(snapshot, search, level, page), request.links)
        return _page(html, snapshot.targets)

    def repository_page(self, request: PageRequest, name: str) -> Reply:
        snapshot, name = self._latest(), name or request.query.get("name", "")
        if not name:
            return self.unknown_page(request, request.path)
        if target := _find(snapshot, name):
            return _page(repository_html(target, request.links, snapshot), [target])
        html = not_found_html(name, similar_names(snapshot, name), request.links, snapshot.settings_refusal)
        return reply(_HTML, html, HTTPStatus.NOT_FOUND)

    def badge(self, request: PageRequest, name: str) -> Reply:
        if not name and "name" not in request.query:
            return self.unknown_page(request, request.path)
        target = _find(self._latest(), name.removesuffix(".svg") if name else request.query["name"])
        return reply(_SVG, badge_svg(target), HTTPStatus.OK if target else HTTPStatus.NOT_FOUND)

    def fleet_json(self, request: PageRequest) -> Reply:
        return reply(_JSON, self._fleet_json.body())

    def target_json(self, request: PageRequest, name: str) -> Reply:
        snapshot, name = self._latest(), name or request.query.get("name", "")
        if not name:
            return self.fleet_json(request)
        if target := _find(snapshot, name):
            return reply(_JSON, encoded(target_document(target, with_charts=True)))
        problem = {"error": f"No target is named {name!r}.", "similar": similar_names(snapshot, name)}
        return reply(_JSON, encoded(problem), HTTPStatus.NOT_FOUND)

    def unknown_json(self, request: PageRequest) -> Reply:
        problem = {"error": "There is no such route. Use /api/repos or /api/repos/NAME.", "similar": []}
        return reply(_JSON, encoded(problem), HTTPStatus.NOT_FOUND)

    def unknown_page(self, request: PageRequest, path: str) -> Reply:
        snapshot = self._latest()
        html = not_found_html(
            None, similar_names(snapshot, path.strip("/")), request.links, snapshot.settings_refusal
        )
        return reply(_HTML, html, HTTPStatus.NOT_FOUND)


def _page(html: str, shown: Sequence[Target]) -> Reply:
    """It reloads itself until every source is in, and fitted."""
    response = reply(_HTML, html)
    incomplete = sum(map(is_incomplete, shown))
    if incomplete or not shown:
        # Someone may be reading the rows that are there.
        response.headers["Refresh"] = "5" if incomplete == len(shown) else "20"
    return response


def _find(snapshot: Snapshot, name: str) -> Target | None:
    return snapshot.find(name) or snapshot.find(name.removesuffix("/"))
