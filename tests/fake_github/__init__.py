"""A GitHub on loopback, with the awkward parts of the real one.

with FakeGitHub() as github:
    widget = github.add_repo("acme/widget")
    widget.add_issue(["bug"], created_at=github.clock.ago(days=3))
    ...  # point relmon at github.url, with the token TOKEN
    github.fault = lambda request: error(502) if "/issues" in request.path else None
    github.add_repo("acme/engine", git_dir=folder, private=True).clone_url  # the password is TOKEN
    github.requests  # all that it was asked
"""

from tests.fake_github.access import APP_ID, INSTALLATION_ID, TOKEN
from tests.fake_github.lies import CUT_SHORT, EMPTY, HOLED, LIES, MISORDERED, STALE
from tests.fake_github.messages import (
    CUT_OFF,
    DROP,
    FLOOD,
    TRICKLING_BODY,
    TRICKLING_HEADERS,
    Reply,
    Request,
    error,
)
from tests.fake_github.repo import Clock, Repo
from tests.fake_github.server import FakeGitHub

__all__ = [
    "APP_ID",
    "CUT_OFF",
    "CUT_SHORT",
    "DROP",
    "EMPTY",
    "FLOOD",
    "HOLED",
    "INSTALLATION_ID",
    "LIES",
    "MISORDERED",
    "STALE",
    "TOKEN",
    "TRICKLING_BODY",
    "TRICKLING_HEADERS",
    "Clock",
    "FakeGitHub",
    "Reply",
    "Repo",
    "Request",
    "error",
]
