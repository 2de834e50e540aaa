"""The ways to sign in. Each gives the token to use for the next request."""

import os
import re
import threading
import time
from pathlib import Path
from typing import Protocol

from connectors.github import replies
from connectors.github.errors import NotSignedIn, Unavailable
from connectors.github.transport import Response, Transport

HOW_TO_SIGN_IN = "Put a token in GITHUB_TOKEN, or set github.token_file."

# Installation tokens last an hour. Counting from the issue needs no agreement with GitHub's clock.
_RENEW_AFTER_SECONDS = 50 * 60
# Octokit gives a new token five seconds to reach all of GitHub's servers. This leaves a margin.
NEW_FOR_SECONDS = 12


class TokenRateLimited(Exception):
    """GitHub answered the request for a token with a rate limit."""

    def __init__(self, response: Response) -> None:
        self.response = response


class Credentials(Protocol):
    remedy: str
    """What to do when GitHub rejects them."""

    def token(self, transport: Transport, rejected: str | None = None) -> str:
        """`rejected` is a token that GitHub has just turned down: give a newer one if there is one."""


class EnvironmentToken:
    def __init__(self, variable: str) -> None:
        self._variable = variable
        self._text = os.environ[variable]
        self.remedy = f"Put a valid token in {variable} and restart relmon."

    @classmethod
    def find(cls) -> "EnvironmentToken | None":
        return next(
            (cls(name) for name in ("GITHUB_TOKEN", "GH_TOKEN") if os.environ.get(name, "").strip()), None
        )

    def token(self, transport: Transport, rejected: str | None = None) -> str:
        return _checked(self._text, self._variable)


class TokenFile:
    """Read for each request, so that a rotation takes effect at once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.remedy = f"Put a valid token in {path}; no restart is needed."

    def token(self, transport: Transport, rejected: str | None = None) -> str:
        return _checked(_read(self._path, "github.token_file"), str(self._path))


class AppInstallation:
    def __init__(self, app_id: int, installation_id: int, private_key_file: Path) -> None:
        self._app_id = app_id
        self._installation_id = installation_id
        self._key_file = private_key_file
        self._renewal = threading.Lock()
        self._token: str | None = None
        self._issued_at = 0.0
        self.remedy = "Check github.app's id, installation_id and key, and this machine's clock."

    def token(self, transport: Transport, rejected: str | None = None) -> str:
        with self._renewal:
            is_old = time.monotonic() - self._issued_at > _RENEW_AFTER_SECONDS
            if self._token is None or self._token == rejected or is_old:
                self._token, self._issued_at = self._new_token(transport), time.monotonic()
            return self._token

    def is_new(self, token: str | None) -> bool:
        return token == self._token and time.monotonic() - self._issued_at < NEW_FOR_SECONDS

    def _new_token(self, transport: Transport) -> str:
        response = transport.send(
            f"{transport.url}/app/installations/{self._installation_id}/access_tokens",
            {"Authorization": f"Bearer {self._signed_claim()}"},
            body={},
        )
        if replies.is_rate_limit(response):
            raise TokenRateLimited(response)
        if response.status in (400, 410):
            raise replies.refusal(response, None, transport.api_version)
        if response.status in (401, 403, 404, 422):
            raise NotSignedIn(f"GitHub gave the App no token ({response.status}). {self.remedy}")
        if not isinstance(response.data, dict) or "token" not in response.data:
            raise Unavailable(f"GitHub answered {response.status} when asked for the App's token.")
        return _checked(str(response.data["token"]), "GitHub's reply to the App")

    def _signed_claim(self) -> str:
        from github.Auth import AppAuth
        from jwt import PyJWTError

        key = _read(self._key_file, "github.app.private_key_file")
        try:
            return AppAuth(self._app_id, lambda: key).create_jwt()
        except (PyJWTError, ValueError, TypeError, AttributeError):
            raise NotSignedIn(
                f"{self._key_file} is not an RSA private key in PEM form. "
                "Generate one on the App's settings page."
            ) from None


def _read(path: Path, setting: str) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise NotSignedIn(f"Cannot read {path} ({setting}): {error.strerror}.") from None


def _checked(text: str, origin: str) -> str:
    # The HTTP library would quote a malformed token in its error.
    if not re.fullmatch(r"[!-~]+", text.strip()):
        raise NotSignedIn(f"{origin} must hold a token and nothing else.")
    return text.strip()
