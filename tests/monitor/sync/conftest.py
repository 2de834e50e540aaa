from contextlib import closing

import pytest

from connectors.github import paging
from tests.fake_github import Clock, FakeGitHub
from tests.monitor.sync.rig import START, Rig, without_sockets, without_waits


@pytest.fixture(autouse=True)
def no_token_and_no_waits(monkeypatch):
    monkeypatch.delenv("GITHUB_TOKEN", raising=False)
    monkeypatch.delenv("GH_TOKEN", raising=False)
    without_waits(monkeypatch.setattr)


@pytest.fixture
def github():
    with FakeGitHub(Clock(START)) as github:
        yield github


@pytest.fixture
def rig(github, tmp_path):
    with closing(Rig(github, tmp_path)) as rig:
        yield rig


@pytest.fixture
def repo(github, rig):
    """An empty repository that the rig watches."""
    rig.start("acme/widget")
    return github.add_repo("acme/widget")


@pytest.fixture
def pages_of_ten(monkeypatch):
    """Several pages then need only a small history."""
    monkeypatch.setattr(paging, "PAGE_SIZES", (10, 5, 1))


@pytest.fixture
def no_sockets(github):
    """For what does not turn on HTTP, which takes half of the time."""
    with without_sockets(github):
        yield
