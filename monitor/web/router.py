"""The one router. A route is a Werkzeug rule whose endpoint turns a request into a response."""

from collections.abc import Iterable
from functools import cached_property
from http import HTTPStatus
from urllib.parse import parse_qsl
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.exceptions import MethodNotAllowed
from werkzeug.routing import BaseConverter, Map, Rule
from werkzeug.wrappers import Request, Response

from monitor.web.links import Links
from monitor.web.templating import POLICY

_SAFE_HEADERS = {
    "Content-Security-Policy": f"{POLICY}; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


class PageRequest(Request):
    @cached_property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(self.query_string.decode(errors="replace")))

    @property
    def links(self) -> Links:
        # The server has decoded %2F to a slash, but to the browser it is no folder.
        encoded_slashes = self.environ.get("REQUEST_URI", "").partition("?")[0].lower().count("%2f")
        return Links(depth=self.path.count("/") - 1 - encoded_slashes)


class _Rest(BaseConverter):
    """`<rest:name>` is the rest of the path, whatever it holds: a file's name may be any text, or missing."""

    regex = "(?s:.*)"
    part_isolating = False


def reply(content_type: str, body: str | bytes, status: HTTPStatus = HTTPStatus.OK) -> Response:
    """A response with the headers that keep a browser from running or framing it."""
    content = body if isinstance(body, bytes) else body.encode(errors="replace")
    return Response(content, status, _SAFE_HEADERS, content_type=content_type)


def router(rules: Iterable[Rule]) -> WSGIApplication:
    """The application that calls a matching rule's endpoint with the request and the path's variables.

    One of the rules must match any path.
    """
    routes = Map(rules, converters={"rest": _Rest}, merge_slashes=False).bind("")

    def application(environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        request = PageRequest(environ)
        try:
            endpoint, variables = routes.match(request.path, request.method)
        except MethodNotAllowed:
            advice = "relmon's pages are read-only: use GET or HEAD.\n"
            response = reply("text/plain; charset=utf-8", advice, HTTPStatus.METHOD_NOT_ALLOWED)
            response.headers["Allow"] = "GET, HEAD"
        else:
            response = endpoint(request, **variables)
        return response(environ, respond)

    return application
