"""What a route is: a pattern, and a function from a request to a reply.

The function never touches the connection, so it can run on any thread.
"""

from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote

from tornado.httputil import HTTPServerRequest

from monitor.web.links import Links
from monitor.web.templating import POLICY

_SAFE_HEADERS = {
    "Content-Security-Policy": f"{POLICY}; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


class Reply(NamedTuple):
    status: HTTPStatus
    headers: dict[str, str]
    parts: list[bytes]


class Route(NamedTuple):
    pattern: str
    """A regular expression for the path. Its groups follow the request as the endpoint's arguments."""
    endpoint: Callable[..., Reply]
    is_page: bool = True
    """Anything else is answered on the event loop, and so must not compute."""
    needs_sign_in: bool = True


class PageRequest:
    def __init__(self, request: HTTPServerRequest) -> None:
        self.path, self.headers = unquote(request.path), request.headers
        self.query = dict(parse_qsl(request.query.encode("latin-1").decode(errors="replace")))
        # To the browser, %2F is no folder.
        encoded_slashes = (request.uri or "").partition("?")[0].lower().count("%2f")
        self.links = Links(depth=self.path.count("/") - 1 - encoded_slashes)


def reply(content_type: str, body: str | bytes, status: HTTPStatus = HTTPStatus.OK) -> Reply:
    """With the headers that keep a browser from running or framing it."""
    content = body if isinstance(body, bytes) else body.encode(errors="replace")
    return Reply(status, {**_SAFE_HEADERS, "Content-Type": content_type}, [content])


def sentence(status: HTTPStatus, text: str, headers: Mapping[str, str] | None = None) -> Reply:
    plain = {"Content-Type": "text/plain; charset=utf-8", "Cache-Control": "no-store"}
    return Reply(status, {**plain, **(headers or {})}, [f"{text}\n".encode()])
