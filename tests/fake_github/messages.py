"""Requests and replies as the fake's parts and its faults see them."""

from dataclasses import dataclass, field
from datetime import UTC

# Faults that are not replies: hang up, or send only half of the right reply's JSON.
DROP = "drop"
CUT_OFF = "cut off"


@dataclass(slots=True)
class Request:
    path: str
    """Without the query, and without Enterprise Server's prefix."""
    query: dict
    token: str | None
    repo: str | None = None
    """The current name of the repository that a REST path is about."""
    body: dict | None = None
    status: int | None = None
    """Of the reply, once it is sent."""


@dataclass
class Reply(Exception):
    """Raise it or return it."""

    status: int
    body: object
    headers: dict = field(default_factory=dict)


def error(status, message="Injected fault", headers=None):
    return Reply(status, {"message": message, "status": str(status)}, headers or {})


def stamp(moment):
    return moment and moment.astimezone(UTC).isoformat()[:19] + "Z"
