"""What git needs to reach a GitHub, and what its complaints mean."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from connectors.git.errors import EmptyRepository, GitError, Hung, NoPermission
from connectors.git.program import Failed

SILENCE = 60
"""Seconds without a byte after which a fetch is given up."""

_TOKEN_VARIABLE = "RELMON_GIT_TOKEN"
# printf is built into the shell, so the token is in no process's arguments.
_HELPER = (
    '!f() { test "$1" != get || '
    rf"""printf 'username=x-access-token\npassword=%s\n' "${_TOKEN_VARIABLE}"; }}; f"""
)
_PROXIES = ("http_proxy", "https_proxy", "all_proxy", "no_proxy")
_AUTHORITIES = ("GIT_SSL_CAINFO", "GIT_SSL_CAPATH", "SSL_CERT_FILE", "SSL_CERT_DIR")
_DENIED = re.compile(
    r"could not read Username|Authentication failed|error: 40[134]|repository '.*' not found"
)


@dataclass(frozen=True)
class Remote:
    url: str
    origin: str
    is_own: bool
    """Whether it is on the API's own GitHub."""
    token: str | None = field(repr=False)

    @classmethod
    def of(cls, clone_url: str, api_url: str, token: str | None) -> "Remote":
        try:
            (scheme, host, port), api = _origin(clone_url), _origin(api_url)
        except ValueError:
            raise GitError("The repository's address for cloning is not an HTTP or HTTPS address.") from None
        # github.com and its regional twins under ghe.com have their API on a host of its own.
        has_api_host = host == "github.com" or host.endswith(".ghe.com")
        is_own = api == (scheme, host, port) or (has_api_host and api == (scheme, f"api.{host}", port))
        parts = urlsplit(clone_url)
        origin = f"{scheme}://{parts.netloc.rpartition('@')[2]}"
        return cls(origin + parts.path, origin, is_own, token if is_own else None)

    def config(self) -> dict[str, str]:
        """A helper is asked for one origin only, whereas a header would follow a redirect to another."""
        helper = {f"credential.{self.origin}.helper": _HELPER} if self.token else {}
        # With these, a silent fetch ends even if relmon was killed and cannot end it.
        return {**helper, "http.lowSpeedLimit": "1", "http.lowSpeedTime": str(SILENCE)}

    def variables(self) -> dict[str, str]:
        """The proxies and authorities are those that relmon's requests to the API use."""
        given = {name: os.environ.get(name) or os.environ.get(name.upper()) for name in _PROXIES}
        given |= {name: os.environ.get(name) for name in _AUTHORITIES}
        if bundle := os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE"):
            given["GIT_SSL_CAPATH" if Path(bundle).is_dir() else "GIT_SSL_CAINFO"] = str(
                Path(bundle).absolute()
            )
        given |= {_TOKEN_VARIABLE: self.token, "GIT_ALLOW_PROTOCOL": "http:https"}
        return {name: value for name, value in given.items() if value}

    def explained(self, complaint: str, branch: str) -> GitError:
        if "couldn't find remote ref" in complaint:
            return EmptyRepository(f"The repository has no commits on {branch}.")
        if "Operation too slow" in complaint:
            return Hung(f"{self.origin} stopped sending the code. Check the network and the proxy.")
        if not _DENIED.search(complaint):
            return Failed("fetch", complaint.replace(self.token, "…") if self.token else complaint)
        if not self.is_own:
            return NoPermission(
                f"The code is at {self.origin}, which asks for a token. "
                "relmon sends its token only to the GitHub that github.url names."
            )
        remedy = "Give the token or the app" if self.token else "Use a token that has"
        return NoPermission(
            f"GitHub does not let relmon read the code. {remedy} the Contents permission (read)."
        )


def _origin(url: str) -> tuple[str, str, int]:
    parts = urlsplit(url)
    is_plain = re.fullmatch(r"[\w.:\[\]-]+", parts.netloc.rpartition("@")[2], re.ASCII)
    if parts.scheme not in ("http", "https") or not parts.hostname or not is_plain:
        raise ValueError
    return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)
