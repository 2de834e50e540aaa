"""Requests to GitHub that come back as data or as a plain error: sign-in, retries, redirects and limits."""

import re
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from urllib.parse import urlencode, urljoin

from connectors.github.credentials import HOW_TO_SIGN_IN, Credentials
from connectors.github.errors import (
    GitHubError,
    NotSignedIn,
    Refused,
    Stopped,
    TimedOut,
    Unavailable,
)
from connectors.github.quota import Clock, Limits, utc_now
from connectors.github.transport import Response, Transport

RETRY_WAITS = (0.2, 1.0)
_LONGEST_PAUSE_SAT_OUT = 5
_MOST_EXCHANGES = 8
# After this many requests in a row have failed for good, GitHub is down and quick retries only add load.
_OUTAGE_FAILURES = 8
_LIMIT_WORDS = re.compile(r"(?i:rate limit|abuse detection)|'RATE_LIMIT")


@dataclass(frozen=True)
class Page:
    data: Any
    """None where it has not changed since the ETag that was given."""
    etag: str | None
    next: str | None
    date: datetime
    """By GitHub's clock."""


@dataclass(frozen=True, repr=False)
class _Refusal:
    token: str | None
    """None where there was none to send."""
    message: str


class Client:
    """One server and one identity. Threads share it, and each makes its requests through a `Session`."""

    def __init__(
        self,
        url: str,
        credentials: Credentials | None,
        timeout: float,
        reserve: float,
        clock: Clock = utc_now,
    ) -> None:
        self.transport = Transport(url, timeout)
        self.credentials = credentials
        self.signed_in = credentials is not None
        self.limits = Limits(reserve, not self.signed_in, clock)
        self.clock = clock
        self.failures_in_a_row = 0
        self._lock = threading.Lock()
        self._requests: Counter[tuple[str, str]] = Counter()
        self._token: str | None = None
        self._refusal: _Refusal | None = None

    def requests(self) -> Counter[tuple[str, str]]:
        """By resource and outcome: `ok`, `not_modified`, `rate_limited` or `error`."""
        with self._lock:
            return self._requests.copy()

    def count(self, resource: str, outcome: str) -> None:
        with self._lock:
            self._requests[resource, outcome] += 1

    def token(self, rejected: str | None = None) -> str | None:
        refusal = self._refusal
        if refusal and refusal.token is None:
            raise NotSignedIn(refusal.message)
        try:
            token = self.credentials.token(self.transport, rejected) if self.credentials else None
        except NotSignedIn as error:
            self._refusal = _Refusal(None, str(error))
            raise
        if refusal and refusal.token == token:
            raise NotSignedIn(refusal.message)
        if token != self._token:
            self._token = token
            self.limits.forget_quotas()
        return token

    def give_up_on(self, token: str | None) -> NotSignedIn:
        """GitHub bans addresses that keep sending a bad token, so it is not sent again for now."""
        error = NotSignedIn(
            f"GitHub rejected the token (401): it is wrong, expired or revoked. {self.credentials.remedy}"
            if self.credentials
            else f"This server answers nobody without a token (401). {HOW_TO_SIGN_IN}"
        )
        self._refusal = _Refusal(token, str(error))
        return error

    def try_signing_in_again(self) -> None:
        self._refusal = None


class Session:
    """The requests of one piece of work, which leave `headroom` of the REST quota to more urgent work."""

    def __init__(self, client: Client, stop: threading.Event, headroom: Callable[[], int]) -> None:
        self._client = client
        self._stop = stop
        self._headroom = headroom
        self.rest_requests = 0

    @property
    def signed_in(self) -> bool:
        return self._client.signed_in

    def now(self) -> datetime:
        return self._client.clock()

    def url(self, path: str, **query: object) -> str:
        given = {name: value for name, value in query.items() if value is not None}
        return self._client.transport.url + path + (f"?{urlencode(given)}" if given else "")

    def get(self, url: str, shape: type, etag: str | None = None) -> Page:
        """`shape` is `list` or `dict`: what a good reply holds."""
        response = self._request("core", url, shape, etag=etag)
        return Page(
            data=response.data if response.status == 200 else None,
            etag=response.headers.get("etag", etag),
            next=self._client.transport.next_page(url, response),
            date=response.date or self.now(),
        )

    def graphql(self, query: str, **variables: object) -> dict[str, Any]:
        """The reply's data, in which whatever GitHub could not give is None."""
        body = {"query": query, "variables": variables}
        reply = self._request("graphql", self._client.transport.graphql_url, dict, body=body).data
        if not isinstance(reply.get("data"), dict):
            raise Unavailable("GitHub's GraphQL API gave no data.")
        return reply["data"]

    def _request(
        self, resource: str, url: str, shape: type, etag: str | None = None, body: object = None
    ) -> Response:
        client = self._client
        waits = list(RETRY_WAITS) if client.failures_in_a_row < _OUTAGE_FAILURES else []
        while True:
            try:
                response = self._settled(resource, url, etag, body)
                if not (response.status == 304 and etag) and not isinstance(response.data, shape):
                    raise Unavailable("GitHub's reply was cut off, or not the API's JSON (see github.url).")
            except Unavailable as error:
                if not waits or isinstance(error, TimedOut):
                    client.failures_in_a_row += 1
                    raise
                self._stop.wait(waits.pop(0))
            else:
                client.failures_in_a_row = 0
                return response

    def _settled(self, resource: str, url: str, etag: str | None, body: object) -> Response:
        """The reply after redirects, one renewal of the token, and pauses short enough to sit out."""
        limits, rejections, token = self._client.limits, 0, self._client.token()
        trouble: GitHubError = Unavailable("GitHub kept redirecting.")
        for _ in range(_MOST_EXCHANGES):
            response = self._exchange(resource, url, token, etag, body)
            if _is_rate_limit(response):
                retry_after = response.number("retry-after")
                if retry_after is None and response.number("x-ratelimit-remaining") == 0:
                    raise limits.used_up(resource)
                limits.pause(resource, retry_after)
                trouble = limits.paused(resource)
            elif response.status == 401:
                rejections += 1
                if rejections > 1:
                    raise self._client.give_up_on(token)
                token = self._client.token(rejected=token)
            elif response.status in (302, 303, 307, 308) and "location" in response.headers:
                url = urljoin(url, response.headers["location"])
            elif response.status >= 500 or response.status == 408:
                raise Unavailable(f"GitHub had a server error ({response.status}).")
            elif response.status not in (200, 304):
                raise Refused(response.status, _reason(response, token))
            else:
                return response
        raise trouble

    def _exchange(
        self, resource: str, url: str, token: str | None, etag: str | None, body: object
    ) -> Response:
        client = self._client
        pause = client.limits.pause_left(resource)
        if pause > _LONGEST_PAUSE_SAT_OUT:
            raise client.limits.paused(resource)
        if self._stop.wait(pause):
            raise Stopped
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        if etag:
            headers["If-None-Match"] = etag
        outcome = "error"
        with client.limits.spending(resource, self._headroom() if resource == "core" else 0):
            try:
                self.rest_requests += resource == "core"
                response = client.transport.send(url, headers, body)
                outcome = _outcome(response)
            finally:
                client.count(resource, outcome)
            # A rejected token is told the quota of an anonymous caller.
            if response.status != 401:
                client.limits.observe(resource, response)
        return response


def _reason(response: Response, token: str | None) -> str:
    if response.data is None:
        return "not a reply of its API: check github.url, which ends in /api/v3 for Enterprise Server"
    reason = response.message.replace(token, "***") if token else response.message
    return " ".join(reason.encode(errors="replace").decode().split())[:200] or "no reason given"


def _is_rate_limit(response: Response) -> bool:
    if response.status == 200:
        errors = response.data.get("errors") if isinstance(response.data, dict) else None
        return bool(errors and _LIMIT_WORDS.search(str(errors)))
    return response.status == 429 or (
        response.status == 403
        and (
            "retry-after" in response.headers
            or response.number("x-ratelimit-remaining") == 0
            or bool(_LIMIT_WORDS.search(response.message))
        )
    )


def _outcome(response: Response) -> str:
    if _is_rate_limit(response):
        return "rate_limited"
    if response.status == 304:
        return "not_modified"
    is_good = response.status < 400 and (response.data is not None or response.status >= 300)
    return "ok" if is_good or response.status == 409 else "error"
