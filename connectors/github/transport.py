"""One HTTP exchange through PyGithub's Requester, with the configured server and no other."""

import json
import logging
from dataclasses import dataclass
from datetime import datetime
from email.utils import parsedate_to_datetime
from queue import Empty, SimpleQueue
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
from github.Requester import HTTPRequestsConnectionClass, Requester, RequestsResponse
from requests.utils import parse_header_links
from urllib3.exceptions import NewConnectionError, ReadTimeoutError

from connectors.github.errors import GitHubError, TimedOut, Unavailable, Unreachable

_API_VERSION = "2022-11-28"
_DEFAULT_PORTS = {"http": 80, "https": 443}

# At debug level PyGithub logs whole requests and replies, tokens and issue bodies among them.
logging.getLogger("github.Requester").setLevel(logging.WARNING)


@dataclass(frozen=True)
class Response:
    status: int
    headers: dict[str, str]
    """Names are in lower case."""
    data: Any
    """None where the body is not JSON."""

    @property
    def message(self) -> str:
        return str(self.data.get("message", "")) if isinstance(self.data, dict) else ""

    @property
    def date(self) -> datetime | None:
        try:
            date = parsedate_to_datetime(self.headers.get("date", ""))
        except ValueError:
            return None
        return date if date.tzinfo else None

    def number(self, header: str) -> int | None:
        try:
            return int(float(self.headers[header]))
        except (KeyError, ValueError, OverflowError):
            return None


class _Connection(HTTPRequestsConnectionClass):
    def getresponse(self) -> RequestsResponse:
        # PyGithub repeats these two by itself and without end. Their nearest kin come back to us.
        response = super().getresponse()
        response.status = {301: 308, 202: 503}.get(response.status, response.status)
        return response


class Transport:
    """Safe to share: a Requester is not, so each exchange borrows one of its own."""

    def __init__(self, url: str, timeout: float) -> None:
        self.url = url
        self.timeout = timeout
        parts = urlsplit(url)
        self.graphql_url = parts._replace(path=Requester.get_graphql_prefix(parts.path)).geturl()
        self._origin = _origin(url)
        self._idle: SimpleQueue[tuple[Requester, _Connection]] = SimpleQueue()

    def send(self, url: str, headers: dict[str, str], body: object = None) -> Response:
        """A GET, or with a body a POST."""
        if _origin(url) != self._origin:
            scheme, host, port = _origin(url)
            raise GitHubError(
                f"{self.url} pointed to {scheme}://{host}:{port}, which relmon does not follow. "
                "If that is the API's real address, set github.url to it."
            )
        requester, connection = self._borrow()
        connection.timeout = self.timeout  # type: ignore[assignment]
        try:
            status, reply_headers, text = requester.requestJson(
                "GET" if body is None else "POST",
                url,
                headers={"Accept": "application/vnd.github+json", **headers},
                input=body,
                cnx=connection,
            )
        except requests.RequestException as error:
            raise self._explain(error) from None
        finally:
            self._idle.put((requester, connection))
        try:
            return Response(status, reply_headers, json.loads(text))
        except ValueError:
            return Response(status, reply_headers, None)

    def next_page(self, url: str, response: Response) -> str | None:
        """Behind a proxy or an alias, links name the server by another address. Their query still holds."""
        links = parse_header_links(response.headers.get("link", ""))
        link = next((urljoin(url, link["url"]) for link in links if link.get("rel") == "next"), None)
        if link is None or _origin(link) == self._origin:
            return link
        return urlsplit(url)._replace(query=urlsplit(link).query).geturl()

    def _borrow(self) -> tuple[Requester, _Connection]:
        try:
            return self._idle.get_nowait()
        except Empty:
            scheme, host, port = self._origin
            connection = _Connection(f"[{host}]" if ":" in host else host, port)
            connection.protocol = scheme
            requester = Requester(
                auth=None,
                base_url=self.url,
                timeout=round(self.timeout),
                user_agent="relmon",
                per_page=100,
                verify=True,
                retry=None,
                pool_size=None,
                api_version=_API_VERSION,
            )
            return requester, connection

    def _explain(self, error: requests.RequestException) -> Unavailable:
        cause = error.args[0] if error.args else None
        cause = getattr(cause, "reason", cause)
        if isinstance(error, requests.exceptions.SSLError):
            return Unreachable(
                f"No secure connection to {self.url} could be made. If its certificate comes from "
                "your own authority, name that authority's file in REQUESTS_CA_BUNDLE."
            )
        if isinstance(error, requests.ConnectTimeout | requests.exceptions.ProxyError) or isinstance(
            cause, NewConnectionError
        ):
            return Unreachable(f"Cannot connect to {self.url}. Check the network, the proxy and github.url.")
        if isinstance(error, requests.Timeout) or isinstance(cause, ReadTimeoutError):
            return TimedOut(f"GitHub did not answer within {self.timeout:g} s (github.timeout).")
        return Unavailable("The connection to GitHub was dropped.")


def _origin(url: str) -> tuple[str, str, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname or "", parts.port or _DEFAULT_PORTS.get(parts.scheme, 0)
