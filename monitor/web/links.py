"""Addresses, all relative, so that the pages work under any path prefix."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode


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
