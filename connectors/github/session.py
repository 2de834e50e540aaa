"""Requests to GitHub that come back as data or as a plain error: retries, redirects, sign-in and pauses."""

import itertools
import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import urlencode, urljoin

from connectors.github import replies
from connectors.github.client import Client
from connectors.github.clocks import Backoff
from connectors.github.errors import GitHubError, Overloaded, Refused, Stopped, TimedOut, Unavailable
from connectors.github.transport import Response

RETRY_BACKOFF = Backoff(timedelta(seconds=0.4), timedelta(seconds=4))
_RETRIES = 2
_LONGEST_PAUSE_SAT_OUT = 5
_MOST_EXCHANGES = 8
_REDIRECTS = (302, 303, 307, 308)


@dataclass(frozen=True)
class Page:
    data: Any
    """None where it has not changed since the ETag that was given."""
    etag: str | None
    next: str | None
    date: datetime
    """By GitHub's clock."""
    as_of: datetime
    """When it was asked for, by the earlier of our clock and GitHub's."""
    is_short: bool = False
    """It holds fewer rows than it should."""
    last: str | None = None


@dataclass(frozen=True)
class _Request:
    resource: str
    url: str
    etag: str | None = None
    body: object = None
    follows_redirects: bool = True


class Session:
    """The requests of one piece of work, which leave `headroom` of the REST quota to more urgent work."""

    def __init__(
        self,
        client: Client,
        stop: threading.Event,
        headroom: Callable[[], int],
        on_outcome: Callable[[Unavailable | None, float], None] = lambda error, asked_at: None,
    ) -> None:
        """`on_outcome` hears each request's error, or None, and the `time.monotonic()` of its start."""
        self._on_outcome = on_outcome
        self.client = client
        self._stop = stop
        self._headroom = headroom
        self.rest_requests = 0

    @property
    def signed_in(self) -> bool:
        return self.client.signed_in

    def now(self) -> datetime:
        """The earlier of our clock and GitHub's."""
        return self.client.now()

    def url(self, path: str, **query: object) -> str:
        given = {name: value for name, value in query.items() if value is not None}
        return self.client.transport.url + path + (f"?{urlencode(given)}" if given else "")

    def get(self, url: str, shape: type, etag: str | None = None, follows_redirects: bool = True) -> Page:
        """One REST reply. `shape` is `list` or `dict`: what a good one holds."""
        asked_at = self.client.clocks.wall()
        response = self._retried(_Request("core", url, etag, follows_redirects=follows_redirects), shape)
        date = response.date or asked_at
        return Page(
            data=response.data if response.status == 200 else None,
            etag=response.headers.get("etag", etag if response.status == 304 else None),
            next=self.client.transport.link("next", url, response),
            date=date,
            as_of=min(asked_at, date),
            last=self.client.transport.link("last", url, response),
        )

    def find(
        self, url: str, gone: Collection[int], etag: str | None = None, follows: bool = True
    ) -> Page | None:
        """One thing, or None where GitHub refuses it with a status that means it is `gone`."""
        try:
            return self.get(url, dict, etag, follows)
        except Refused as refusal:
            if refusal.status in gone:
                return None
            raise

    def graphql(self, query: str, **variables: object) -> dict[str, Any]:
        """The reply's data, in which whatever GitHub could not give is None."""
        body = {"query": query, "variables": variables}
        response = self._retried(_Request("graphql", self.client.transport.graphql_url, body=body), dict)
        if not isinstance(response.data.get("data"), dict):
            raise replies.query_failure(response)
        return response.data["data"]

    def _retried(self, request: _Request, shape: type) -> Response:
        """A good reply. What timed out is not sent again, nor is what met a bad gateway twice."""
        client, failures = self.client, 0
        while True:
            asked_at = time.monotonic()
            try:
                response = self._settled(request)
                if not (response.status == 304 and request.etag) and not isinstance(response.data, shape):
                    raise Unavailable("GitHub's reply was cut off, or not the API's JSON (see github.url).")
            except Unavailable as error:
                self._on_outcome(error, asked_at)
                retries = (
                    0 if isinstance(error, TimedOut) else 1 if isinstance(error, Overloaded) else _RETRIES
                )
                if failures >= retries or client.is_in_outage:
                    # Whether a request that was too large shows an outage is for the pager to find out.
                    client.failures_in_a_row += not isinstance(error, Overloaded)
                    raise
                self._wait(RETRY_BACKOFF.delay(failures).total_seconds())
                failures += 1
            else:
                self._on_outcome(None, asked_at)
                client.failures_in_a_row = 0
                return response

    def _settled(self, request: _Request) -> Response:
        """The reply after redirects, one renewal of the token, and pauses short enough to sit out."""
        client, url = self.client, request.url
        rejected: list[str | None] = []
        trouble: GitHubError = Unavailable("GitHub kept redirecting.")
        for _ in range(_MOST_EXCHANGES):
            self._sit_out_pause(request.resource)
            token = client.token(*rejected)
            response = self._with_time_for_a_new_token(request, url, token)
            if replies.is_rate_limit(response):
                trouble = client.limits.refused(request.resource, response)
                if not client.limits.pause_left(request.resource) and "retry-after" not in response.headers:
                    break
            elif response.status == 401:
                if rejected:
                    raise client.give_up_on(token)
                rejected.append(token)
            elif (
                response.status in _REDIRECTS and "location" in response.headers and request.follows_redirects
            ):
                url = urljoin(url, response.headers["location"])
            elif response.status >= 500 or response.status == 408:
                raise replies.server_error(response, request.resource)
            elif response.status not in (200, 304):
                raise replies.refusal(response, token, client.transport.api_version)
            else:
                return response
        raise trouble

    def _with_time_for_a_new_token(self, request: _Request, url: str, token: str | None) -> Response:
        """GitHub may refuse a token until all its servers know it. Another would only be newer still."""
        for failures in itertools.count():
            is_new = self.client.is_new(token)
            response = self._exchange(request, url, token)
            if not (is_new and response.status in (401, 403)) or replies.is_rate_limit(response):
                break
            self._wait(RETRY_BACKOFF.delay(failures).total_seconds())
        return response

    def _exchange(self, request: _Request, url: str, token: str | None) -> Response:
        client, resource = self.client, request.resource
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        if request.etag:
            headers["If-None-Match"] = request.etag
        while True:
            self._sit_out_pause(resource)
            with (
                client.limits.spending(resource, self._headroom() if resource == "core" else 0),
                client.throttle.turn(resource, url, self._stop),
            ):
                # Another thread may have been told to pause while this one waited for its turn.
                if not client.limits.pause_left(resource):
                    self.rest_requests += resource == "core"
                    return client.send(resource, url, headers, request.body)

    def _sit_out_pause(self, resource: str) -> None:
        pause = self.client.limits.pause_left(resource)
        if pause > _LONGEST_PAUSE_SAT_OUT:
            raise self.client.limits.paused(resource)
        self._wait(pause)

    def _wait(self, seconds: float) -> None:
        if self._stop.wait(seconds):
            raise Stopped
