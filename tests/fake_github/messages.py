"""Requests and replies as the fake's parts and its faults see them."""

from dataclasses import dataclass, field
from datetime import UTC
from functools import lru_cache

# Faults that are not replies: hang up, or send only half of the right reply's JSON.
DROP = "drop"
CUT_OFF = "cut off"
# Replies without an end: a byte at a time in the headers or in the body, or as fast as it is read.
TRICKLING_HEADERS = "trickling headers"
TRICKLING_BODY = "trickling body"
FLOOD = "flood"


@dataclass(slots=True)
class Request:
    path: str
    """Without the query, and without Enterprise Server's prefix."""
    query: dict
    token: str | None
    repo: str | None = None
    """The current name of the repository that a REST path is about."""
    body: dict | None = None
    api_version: str | None = None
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


TOO_SLOW = error(504, "We couldn't respond to your request in time.")


@lru_cache(maxsize=2**16)
def stamp(moment):
    return moment and moment.astimezone(UTC).isoformat()[:19] + "Z"
