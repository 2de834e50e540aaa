"""The JSON routes' bodies."""

import json
import threading
import weakref
from collections.abc import Callable
from dataclasses import replace

from monitor.presentation.json_views import fleet_document, target_document
from monitor.targets.snapshot import Snapshot


def encoded(document: object) -> bytes:
    """A target within the document is described only when its turn comes, which keeps memory flat."""
    return json.dumps(document, default=target_document, allow_nan=False, separators=(",", ":")).encode()


class FleetJson:
    """Megabytes for a large fleet, so it is made once for a snapshot and shared by all who ask."""

    def __init__(self, latest: Callable[[], Snapshot]) -> None:
        self._latest = latest
        self._lock = threading.Lock()
        self._made_from: weakref.ref[Snapshot] | None = None
        self._body = b""

    def body(self) -> bytes:
        with self._lock:
            snapshot = self._latest()
            if self._made_from is None or self._made_from() is not snapshot:
                heading = fleet_document(replace(snapshot, targets=()))
                self._body = encoded(heading | {"targets": snapshot.targets})
                self._made_from = weakref.ref(snapshot)
            return self._body
