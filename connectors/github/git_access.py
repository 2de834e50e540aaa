"""What git needs to fetch a repository from the GitHub that relmon is signed in to."""

from dataclasses import dataclass, field
from urllib.parse import urlsplit

from connectors.github.client import Client
from connectors.github.errors import GitHubError
from connectors.github.transport import origin_of
from connectors.records import Repository


@dataclass(frozen=True)
class GitAccess:
    url: str
    token: str | None = field(repr=False)
    """The password of the user `x-access-token`. An App's expires, so ask again for each fetch."""


def git_access(client: Client, repository: Repository) -> GitAccess:
    url = repository.clone_url
    if not url:
        raise GitHubError(f"GitHub has not given an address from which to clone {repository.name}.")
    if not _is_on_server(url, client.transport.url):
        raise GitHubError(
            f"GitHub gave an address for cloning {repository.name} that is not on the server of github.url "
            f"({client.transport.url}), so relmon does not use it. Set github.url to the server's own name."
        )
    return GitAccess(url, client.token())


def _is_on_server(url: str, api_url: str) -> bool:
    """Enterprise Server has both on one host. github.com and ghe.com have the API on `api.` before it."""
    scheme, host, port = origin_of(api_url)
    hosts = {host} if urlsplit(api_url).path.strip("/") else {host, host.removeprefix("api.")}
    try:
        is_plain = url.isprintable() and url.startswith(f"{scheme}://") and "@" not in urlsplit(url).netloc
        return is_plain and origin_of(url) in {(scheme, one, port) for one in hosts}
    except ValueError:
        return False
