"""Keeps the number of open connections within a limit, without ever turning a new one away."""

import logging
import math
import resource
import time

from tornado.iostream import IOStream

log = logging.getLogger(__name__)

_MOST_CONNECTIONS = 1000
_SECONDS_BETWEEN_WARNINGS = 600


class Connections:
    """Past the limit, the address that holds the most loses its longest idle connection."""

    def __init__(self) -> None:
        open_files, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
        # The store, the syncs and the fit workers need files too.
        is_unlimited = open_files == resource.RLIM_INFINITY
        self._limit = _MOST_CONNECTIONS if is_unlimited else min(_MOST_CONNECTIONS, open_files // 2)
        self._addresses: dict[IOStream, str] = {}
        self._longest_idle_first: dict[str, dict[IOStream, None]] = {}
        self._warned_at = -math.inf

    def add(self, stream: IOStream, address: str) -> None:
        if len(self._addresses) >= self._limit:
            self._make_room()
        self._addresses[stream] = address
        self._longest_idle_first.setdefault(address, {})[stream] = None

    def note_request(self, stream: IOStream) -> None:
        if address := self.remove(stream):
            self.add(stream, address)

    def remove(self, stream: IOStream) -> str | None:
        """Its address, unless it was gone already."""
        if address := self._addresses.pop(stream, None):
            del self._longest_idle_first[address][stream]
            if not self._longest_idle_first[address]:
                del self._longest_idle_first[address]
        return address

    def _make_room(self) -> None:
        most = max(self._longest_idle_first.values(), key=len)
        stream = next(iter(most))
        address = self.remove(stream)
        stream.close()
        if time.monotonic() - self._warned_at >= _SECONDS_BETWEEN_WARNINGS:
            self._warned_at = time.monotonic()
            log.warning("%d connections are open: closing the longest idle of %s", self._limit, address)
