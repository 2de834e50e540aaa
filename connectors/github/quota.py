"""GitHub's rate limits: what is left, and whether a request may go out now."""

import math
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from connectors.batch import BEGINNING
from connectors.github.clocks import Backoff, Clock
from connectors.github.credentials import HOW_TO_SIGN_IN
from connectors.github.errors import RateLimited
from connectors.github.replies import is_secondary_limit
from connectors.github.transport import Response

# GitHub's advice for a limit that names no time.
_PAUSES = Backoff(timedelta(minutes=1), timedelta(hours=1))
_LEAST_WAIT = timedelta(seconds=1)
_ALL_RESOURCES = "all"


class Quota(NamedTuple):
    remaining: int
    limit: int
    reset: datetime


@dataclass
class _Pause:
    until: datetime = BEGINNING
    repeats: int = 0


class Limits:
    """The limits of one identity, by resource (`core`, `graphql`). Safe to share between threads.

    All its times are by the steady clock.
    """

    def __init__(self, reserve: float, is_anonymous: bool, clock: Clock) -> None:
        # Nobody else uses a token that does not exist.
        self.reserve = 0 if is_anonymous else reserve
        self._is_anonymous = is_anonymous
        self._clock = clock
        self._lock = threading.Lock()
        self._quotas: dict[str, Quota] = {}
        self._server_resets: dict[str, int] = {}
        self._in_flight: Counter[str] = Counter()
        self._pauses: defaultdict[str, _Pause] = defaultdict(_Pause)

    def quotas(self) -> dict[str, Quota]:
        """As last reported. A server with its limits turned off reports none."""
        with self._lock:
            return dict(self._quotas)

    def forget_quotas(self) -> None:
        with self._lock:
            self._quotas.clear()

    def pause_left(self, resource: str) -> float:
        """Seconds for which a secondary limit still forbids every request."""
        return max(0, (self._paused_until(resource) - self._clock()).total_seconds())

    @contextmanager
    def spending(self, resource: str, headroom: int) -> Iterator[None]:
        """Refuses a request that would eat into the reserve, or into `headroom` more requests above it."""
        with self._lock:
            quota, now = self._quotas.get(resource), self._clock()
            if quota and quota.reset > now:
                kept = min(math.ceil(quota.limit * self.reserve) + headroom, quota.limit - 1)
                if quota.remaining - self._in_flight[resource] <= kept:
                    # Requests in flight may yet turn out to be free.
                    raise RateLimited(self._quota_message(), quota.reset if quota.remaining <= kept else now)
            self._in_flight[resource] += 1
        try:
            yield
        finally:
            with self._lock:
                self._in_flight[resource] -= 1

    def observe(self, resource: str, response: Response) -> None:
        remaining, limit, reset = (
            response.number(f"x-ratelimit-{name}") for name in ("remaining", "limit", "reset")
        )
        if remaining is None or limit is None or reset is None:
            return
        # The reset is by GitHub's clock, which ours may not agree with.
        now = self._clock()
        wait = timedelta(seconds=min(reset - (response.date or now).timestamp(), 2 * 3600))
        quota = Quota(remaining, limit, now + max(wait, _LEAST_WAIT))
        with self._lock:
            known = self._quotas.get(resource)
            if known and known.reset > now and self._server_resets[resource] == reset:
                # Replies overtake each other, and within one hour the count only falls.
                quota = Quota(min(remaining, known.remaining), limit, min(quota.reset, known.reset))
            self._quotas[resource], self._server_resets[resource] = quota, reset

    def refused(self, resource: str, response: Response) -> RateLimited:
        """Notes a reply that is a rate limit, and returns the error that tells of it."""
        is_used_up = response.number("x-ratelimit-remaining") == 0 and response.retry_after is None
        if is_secondary_limit(response):
            self.pause(response.retry_after)
        elif not is_used_up:
            self.pause(None, resource)
        return self.used_up(resource) if is_used_up else self.paused(resource)

    def pause(self, seconds: float | None, resource: str = _ALL_RESOURCES) -> None:
        """Stops requests for as long as GitHub said, or else for a minute and then ever longer."""
        with self._lock:
            pause, now = self._pauses[resource], self._clock()
            if seconds is not None:
                asked = timedelta(seconds=min(max(seconds, 0), _PAUSES.longest.total_seconds()))
                pause.until = max(pause.until, now + asked)
            elif pause.until <= now:
                if now - pause.until > _PAUSES.delay(pause.repeats):
                    pause.repeats = 0
                pause.until = now + _PAUSES.delay(pause.repeats)
                pause.repeats += 1

    def used_up(self, resource: str) -> RateLimited:
        quota = self._quotas.get(resource)
        return RateLimited(self._quota_message(), quota.reset if quota else self._clock() + _PAUSES.first)

    def paused(self, resource: str) -> RateLimited:
        message = "Waiting: GitHub's rate limit asked relmon to slow down. What was read is kept."
        return RateLimited(message, self._paused_until(resource))

    def _paused_until(self, resource: str) -> datetime:
        return max(self._pauses[resource].until, self._pauses[_ALL_RESOURCES].until)

    def _quota_message(self) -> str:
        if self._is_anonymous:
            return (
                "Waiting for quota: without a token GitHub allows only 60 requests an hour. "
                f"It is refilled within the hour, and what was read is kept. {HOW_TO_SIGN_IN}"
            )
        return (
            "Waiting for quota: relmon's share of GitHub's hourly rate limit is used up. It is refilled "
            "within the hour, and what was read is kept. If this is common, watch fewer repositories."
        )
