"""Addresses: relmon's own, all relative so that they work under any path prefix, and those on GitHub."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode

from monitor.targets.target import Target


@dataclass(frozen=True)
class Links:
    depth: int
    """How many folders below the root the present page lies."""

    def fleet(self, **query: object) -> str:
        given = urlencode({key: value for key, value in query.items() if value})
        return self._root + (f"?{given}" if given else "")

    def fleet_json(self) -> str:
        return f"{self._root}api/repos"

    def metrics(self) -> str:
        return f"{self._root}metrics"

    def page(self, name: str) -> str:
        return self._named("repos", name)

    def json(self, name: str) -> str:
        return self._named("api/repos", name)

    def badge(self, name: str) -> str:
        return self._named("badge", name, ".svg")

    @property
    def _root(self) -> str:
        return "../" * self.depth or "./"

    def _named(self, folder: str, name: str, ending: str = "") -> str:
        """Browsers and proxies tidy dots and doubled slashes out of a path, so such names go in the query."""
        if {"", ".", ".."} & set(name.split("/")):
            return f"{self._root}{folder}/?name={quote(name, safe='', errors='replace')}"
        return f"{self._root}{folder}/{quote(name, errors='replace')}{ending}"


def badge_markdown(name: str, address: str) -> str:
    badge, page = (address + link(name).removeprefix(".") for link in (Links(0).badge, Links(0).page))
    return f"[![reliability]({badge})]({page})"


@dataclass(frozen=True)
class GitHubLinks:
    home: str

    def issue(self, key: str) -> str:
        return f"{self.home}/issues/{quote(key, safe='', errors='replace')}"

    def search(self, query: str) -> str:
        return f"{self.home}/issues?q={quote(query, safe='', errors='replace')}"


def github_links(target: Target) -> GitHubLinks | None:
    """None for any other kind of target, and for an address that is not on the web."""
    if target.kind == "github" and target.url and target.url.startswith(("https://", "http://")):
        return GitHubLinks(target.url.rstrip("/"))
    return None
