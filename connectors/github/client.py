"""What all requests to one server share: the token, the limits, GitHub's clock and the counts."""

import threading
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

from connectors.github import replies
from connectors.github.clocks import SYSTEM_CLOCKS, Clocks
from connectors.github.credentials import HOW_TO_SIGN_IN, AppInstallation, Credentials, TokenRateLimited
from connectors.github.errors import NotSignedIn
from connectors.github.quota import Limits
from connectors.github.throttle import Throttle
from connectors.github.transport import Response, Transport

# After this many requests in a row have failed for good, GitHub is down and quick retries only add load.
_OUTAGE_FAILURES = 8
_DATE_RESOLUTION = timedelta(seconds=1)


@dataclass(frozen=True, repr=False)
class _Refusal:
    token: str | None
    """None where there was none to send."""
    message: str


class Client:
    """One server and one identity. Threads share it, and each makes its requests through a `Session`."""

    def __init__(
        self,
        transport: Transport,
        credentials: Credentials | None,
        reserve: float,
        clocks: Clocks = SYSTEM_CLOCKS,
    ) -> None:
        self.transport = transport
        self.credentials = credentials
        self.signed_in = credentials is not None
        self.renews_token = isinstance(credentials, AppInstallation)
        """Its ETags then lapse now and again."""
        self.limits = Limits(reserve, not self.signed_in, clocks.steady)
        self.throttle = Throttle()
        self.clocks = clocks
        self.failures_in_a_row = 0
        self._lock = threading.Lock()
        self._requests: Counter[tuple[str, str]] = Counter()
        self._token: str | None = None
        self._refusal: _Refusal | None = None
        self._server_less_steady: timedelta | None = None

    @property
    def is_in_outage(self) -> bool:
        return self.failures_in_a_row >= _OUTAGE_FAILURES

    def clock_error(self) -> timedelta:
        """How far our wall clock is ahead of GitHub's, going by its latest reply."""
        if self._server_less_steady is None:
            return timedelta()
        return self.clocks.wall() - (self.clocks.steady() + self._server_less_steady)

    def now(self) -> datetime:
        """The earlier of our clock and GitHub's."""
        error = self.clock_error()
        return self.clocks.wall() - (error if error > _DATE_RESOLUTION else timedelta())

    def requests(self) -> Counter[tuple[str, str]]:
        """By resource and outcome: `ok`, `not_modified`, `rate_limited` or `error`."""
        with self._lock:
            return self._requests.copy()

    def send(self, resource: str, url: str, headers: dict[str, str], body: object) -> Response:
        """One exchange, which is counted, and from which the quota and GitHub's time are noted."""
        outcome = "error"
        try:
            response = self.transport.send(url, headers, body)
            outcome = replies.outcome(response)
        finally:
            with self._lock:
                self._requests[resource, outcome] += 1
        if date := response.date:
            self._server_less_steady = date - self.clocks.steady()
        # A token that GitHub does not know is told the quota of an anonymous caller.
        is_unknown = response.status == 403 and outcome == "error" and self.is_new(self._token)
        if response.status != 401 and not is_unknown:
            self.limits.observe(resource, response)
        return response

    def token(self, rejected: str | None = None) -> str | None:
        refusal = self._refusal
        if refusal and refusal.token is None:
            raise NotSignedIn(refusal.message)
        try:
            token = self.credentials.token(self.transport, rejected) if self.credentials else None
        except NotSignedIn as error:
            self._refusal = _Refusal(None, str(error))
            raise
        except TokenRateLimited as limit:
            self.limits.pause(limit.response.retry_after)
            raise self.limits.paused("core") from None
        if refusal and refusal.token == token:
            raise NotSignedIn(refusal.message)
        if token != self._token:
            self.renews_token |= self._token is not None
            self._token = token
            self.limits.forget_quotas()
        return token

    def is_new(self, token: str | None) -> bool:
        """Whether it was issued so lately that some of GitHub's servers may not know it yet."""
        return isinstance(self.credentials, AppInstallation) and self.credentials.is_new(token)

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
