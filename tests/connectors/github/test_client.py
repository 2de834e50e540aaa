"""Requests that threads share, and those that must not go out."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from connectors.github.client import Client
from connectors.github.errors import GitHubError, Stopped, Unavailable
from connectors.github.session import Session
from connectors.github.transport import Transport
from tests.fake_github import FakeGitHub, Reply, error
from tests.monitor.sync.rig import without_waits


@pytest.fixture
def github():
    with FakeGitHub(quota=None) as github:
        yield github


@pytest.fixture
def stop():
    return threading.Event()


@pytest.fixture
def session(github, stop, monkeypatch):
    without_waits(monkeypatch.setattr)
    return Session(
        Client(Transport(github.url, 120, "2022-11-28"), None, reserve=0), stop, headroom=lambda: 0
    )


def test_threads_each_get_their_own_reply(github, session):
    names = [github.add_repo(f"acme/part{index}").name for index in range(60)]
    with ThreadPoolExecutor(8) as pool:
        pages = pool.map(lambda name: session.get(session.url(f"/repos/{name}"), dict), names)
    assert [page.data["full_name"] for page in pages] == names


def test_another_scheme_is_another_server(github, session):
    with pytest.raises(GitHubError, match="does not follow"):
        session.get(github.url.replace("http:", "https:"), dict)
    assert github.requests == []


def test_a_redirect_loop_ends(github, session):
    github.fault = lambda request: error(301, "Moved", {"location": request.path})
    with pytest.raises(Unavailable, match="kept redirecting"):
        session.get(session.url("/repos/acme/widget"), dict)


def test_nothing_is_sent_after_a_stop(github, session, stop):
    stop.set()
    with pytest.raises(Stopped):
        session.get(session.url("/repos/acme/widget"), dict)
    assert github.requests == []


def test_a_repository_named_after_rate_limits_is_not_one(github, session):
    missing = {"type": "NOT_FOUND", "message": "No Repository with the name 'acme/rate_limit-abuse'."}
    github.fault = lambda request: Reply(200, {"data": {"repository": None}, "errors": [missing]})
    assert session.graphql("{}") == {"repository": None}
