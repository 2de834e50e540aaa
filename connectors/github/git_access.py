"""What git needs to fetch a repository from the GitHub that relmon is signed in to."""

import os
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
    ca_bundle: str | None
    """The file or folder of authorities that the API's requests trust. None: the usual ones."""
    proxy: str | None = field(repr=False)
    """None: connect directly. It may hold a password."""


def git_access(client: Client, repository: Repository) -> GitAccess:
    # Slow to import, and commands that only read the store do not need it.
    from requests.utils import get_environ_proxies, select_proxy

    url = repository.clone_url
    if not url:
        raise GitHubError(f"GitHub has not given an address from which to clone {repository.name}.")
    if not _is_on_server(url, client.transport.url):
        raise GitHubError(
            f"GitHub gave an address for cloning {repository.name} that is not on the server of github.url "
            f"({client.transport.url}), so relmon does not use it. Set github.url to the server's own name."
        )
    ca_bundle = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE") or None
    return GitAccess(url, client.token(), ca_bundle, select_proxy(url, get_environ_proxies(url)))


def _is_on_server(url: str, api_url: str) -> bool:
    """Enterprise Server has both on one host. github.com and ghe.com have the API on `api.` before it."""
    scheme, host, port = origin_of(api_url)
    hosts = {host} if urlsplit(api_url).path.strip("/") else {host, host.removeprefix("api.")}
    try:
        is_plain = url.isprintable() and url.startswith(f"{scheme}://") and "@" not in urlsplit(url).netloc
        return is_plain and origin_of(url) in {(scheme, one, port) for one in hosts}
    except ValueError:
        return False
