"""One HTTP exchange, with the configured server and no other."""

import json
import re
import time
from dataclasses import dataclass
from datetime import datetime
from email.utils import parsedate_to_datetime
from functools import cached_property
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any
from urllib.parse import urljoin, urlsplit

from connectors.github.errors import GitHubError

if TYPE_CHECKING:
    from connectors.github.connection import Connection

_DEFAULT_PORTS = {"http": 80, "https": 443}
_LINK = r"""<([^<>]*)>[^<>]*\brel=["']?%s\b"""


@dataclass(frozen=True)
class Response:
    status: int
    headers: dict[str, str]
    """Names are in lower case."""
    data: Any
    """None where the body is not JSON."""
    seconds: float = 0
    """How long it took."""

    @property
    def message(self) -> str:
        return str(self.data.get("message", "")) if isinstance(self.data, dict) else ""

    @cached_property
    def date(self) -> datetime | None:
        return self._time("date")

    @property
    def retry_after(self) -> float | None:
        """The seconds that it asks to wait, whether it gives a number or a time."""
        until = self._time("retry-after")
        return (until - self.date).total_seconds() if until and self.date else self.number("retry-after")

    def number(self, header: str) -> int | None:
        try:
            return int(float(self.headers[header]))
        except (KeyError, ValueError, OverflowError):
            return None

    def _time(self, header: str) -> datetime | None:
        try:
            moment = parsedate_to_datetime(self.headers.get(header, ""))
        except ValueError:
            return None
        return moment if moment.tzinfo else None


class Transport:
    """Safe to share: a `Connection` is not, so each exchange borrows one of its own."""

    def __init__(self, url: str, timeout: float, api_version: str) -> None:
        self.url = url
        self.api_version = api_version
        # Enterprise Server has REST at /api/v3 and GraphQL at /api/graphql.
        self.graphql_url = url.removesuffix("/v3") + "/graphql"
        self._timeout = timeout
        self._origin = origin_of(url)
        self._idle: SimpleQueue[Connection] = SimpleQueue()

    def send(self, url: str, headers: dict[str, str], body: object = None) -> Response:
        """A GET, or with a body a POST."""
        if origin_of(url) != self._origin:
            scheme, host, port = origin_of(url)
            raise GitHubError(
                f"{self.url} pointed to {scheme}://{host}:{port}, which relmon does not follow. "
                "If that is the API's real address, set github.url to it."
            )
        usual = {"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": self.api_version}
        connection, began = self._borrow(), time.monotonic()
        try:
            status, reply_headers, text = connection.exchange(url, usual | headers, body)
        finally:
            self._idle.put(connection)
        try:
            data = json.loads(text)
        except (ValueError, RecursionError):
            data = None
        return Response(status, reply_headers, data, time.monotonic() - began)

    def link(self, relation: str, url: str, response: Response) -> str | None:
        """Behind a proxy or an alias, links name the server by another address. Their query still holds."""
        found = re.search(_LINK % relation, response.headers.get("link", ""))
        link = urljoin(url, found[1]) if found else None
        if link is None or origin_of(link) == self._origin:
            return link
        return urlsplit(url)._replace(query=urlsplit(link).query).geturl()

    def _borrow(self) -> "Connection":
        try:
            return self._idle.get_nowait()
        except Empty:
            # PyGithub is slow to import, and commands that only read the store do not need it.
            from connectors.github.connection import Connection

            return Connection(self.url, self._timeout)


def origin_of(url: str) -> tuple[str, str, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname or "", parts.port or _DEFAULT_PORTS.get(parts.scheme, 0)
