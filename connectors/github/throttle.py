"""Keeps requests within GitHub's secondary limits, of which no header tells how much is left.

In a minute GitHub allows 90 s of response time, 60 s of it for GraphQL, and 900 requests to one endpoint.
"""

import re
import threading
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from connectors.github.errors import Stopped, Unanswered

# 78 s a minute. The rest of the 90 is for the burst, and for replies that take longer than expected.
RESPONSE_SECONDS_A_SECOND = 1.3
_BURST_SECONDS = 1.0
REQUESTS_TO_AN_ENDPOINT = 850
WINDOW_SECONDS = 60.0
# GitHub gives up after this long, so a longer wait is the network's.
_LONGEST_RESPONSE_SECONDS = 10
_SMOOTHING = 0.3
_WAKE_SECONDS = 0.1
_VARIABLE_PARTS = re.compile(r"(?<=/repos)/[^/]+/[^/]+|(?<=/heads)/.*|(?<=/compare)/.*|/\d+")


class Throttle:
    """Safe to share between threads. A request is charged its expected time, and corrected when it ends."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._paid_off_at = 0.0
        self._expected: defaultdict[str, float] = defaultdict(float)
        self._starts: defaultdict[str, deque[float]] = defaultdict(deque)
        self._is_querying = False

    @contextmanager
    def turn(self, resource: str, url: str, stop: threading.Event) -> Iterator[None]:
        """Waits until the request may go out. GraphQL queries go one at a time, which is 60 s a minute."""
        is_query = resource == "graphql"
        with self._changed:
            starts = self._starts[_VARIABLE_PARTS.sub("", urlsplit(url).path)]
            while (wait := self._seconds_to_wait(starts, is_query)) > 0:
                if stop.is_set():
                    raise Stopped
                self._changed.wait(min(wait, _WAKE_SECONDS))
            began, expected = time.monotonic(), self._expected[resource]
            starts.append(began)
            self._paid_off_at = max(self._paid_off_at, began) + expected / RESPONSE_SECONDS_A_SECOND
            self._is_querying |= is_query
        longest = _LONGEST_RESPONSE_SECONDS
        try:
            yield
        except Unanswered:
            # GitHub spent no time on it, and to charge for it would hold up the requests that do get answers.
            longest = 0
            raise
        finally:
            taken = min(time.monotonic() - began, longest)
            with self._changed:
                self._paid_off_at += (taken - expected) / RESPONSE_SECONDS_A_SECOND
                self._expected[resource] += _SMOOTHING * (taken - self._expected[resource])
                self._is_querying &= not is_query
                self._changed.notify_all()

    def _seconds_to_wait(self, starts: deque[float], is_query: bool) -> float:
        now = time.monotonic()
        while starts and starts[0] <= now - WINDOW_SECONDS:
            starts.popleft()
        if len(starts) >= REQUESTS_TO_AN_ENDPOINT:
            return starts[0] + WINDOW_SECONDS - now
        if is_query and self._is_querying:
            return _WAKE_SECONDS
        return self._paid_off_at - _BURST_SECONDS - now
