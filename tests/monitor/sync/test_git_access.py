"""What the sync offers to whoever keeps a clone."""

from dataclasses import replace

import pytest

from connectors.github.client import Client
from connectors.github.errors import GitHubError
from connectors.github.git_access import GitAccess, git_access
from connectors.github.transport import Transport
from connectors.records import Repository
from tests.fake_github import TOKEN
from tests.monitor.sync.rig import START, charged


@pytest.mark.parametrize("target", [{"repo": "acme/widget"}, {"org": "acme"}])
def test_a_push_shows_at_the_next_poll_for_one_request_and_raises_no_revision(rig, repo, target):
    rig.start(target)
    (options,) = rig.settings.targets
    options = options.model_copy(update={"sources": ("issues", "code")})
    rig.settings = rig.settings.model_copy(update={"targets": (options,)})
    rig.restart().poll()
    assert not charged(rig.poll(minutes=15))
    (before,) = rig.service.watched()
    repo.add_commit()
    repo.size_kb += 1
    assert len(charged(rig.poll(minutes=15))) == 1
    (after,) = rig.service.watched()
    assert after.repository == replace(before.repository, pushed_at=repo.head.at, size_kb=1001)
    assert (after.revision, list(after.sources)) == (before.revision, ["issues"])


def test_git_gets_the_present_token(rig, repo, tmp_path):
    repo.git_dir = tmp_path
    rig.poll()
    assert rig.service.git_access(repo.id) == GitAccess(repo.clone_url, TOKEN)
    rig.token_file.write_text("rotated")
    access = rig.service.git_access(repo.id)
    assert access.token == "rotated"
    assert "rotated" not in repr(access)


def access_to(api_url, clone_url):
    """Only the addresses are compared: no request is made."""
    repository = Repository(1, "acme/widget", "main", START, clone_url=clone_url)
    return git_access(Client(Transport(api_url, 1, "2022-11-28"), None, reserve=0), repository)


@pytest.mark.parametrize("api_url", ["https://api.git.example", "https://git.example/api/v3"])
def test_only_an_address_on_the_apis_own_server_is_given(api_url):
    assert access_to(api_url, "https://git.example/acme/widget.git").url.endswith("widget.git")
    others = (
        "https://other.example",
        "http://git.example",
        "https://git.example:8443",
        "https://git.example:x",
    )
    for server in (*others, "https://user@git.example", "ssh://git.example", "/srv"):
        with pytest.raises(GitHubError, match="not on the server"):
            access_to(api_url, f"{server}/acme/widget.git")
    with pytest.raises(GitHubError, match="has not given an address"):
        access_to(api_url, "")
