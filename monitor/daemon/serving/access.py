"""Who gets an answer: the checks on host name, client certificate and password."""

import base64
import ipaddress
import logging
import math
import re
import time
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from monitor.daemon.serving.passwords import PasswordChecker, TooManyChecks
from monitor.settings.serving import Web
from monitor.settings.web_config import WebConfig
from monitor.web.router import Reply, sentence

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_WARNINGS = 60


class Visitor(NamedTuple):
    address: str
    host: str
    """The Host header."""
    authorization: str
    certificate: Mapping[str, Any] | None
    """Verified, and as `ssl` describes it."""


class Access:
    """For one event loop."""

    def __init__(self, settings: Callable[[], Web]) -> None:
        self._settings = settings
        self._passwords = PasswordChecker()
        self._warned_at = -math.inf

    async def refusal(self, visitor: Visitor, config: WebConfig) -> Reply | None:
        """The answer for a visitor who may not come in. It is the same whatever was asked for."""
        if not _is_allowed_host(visitor.host, self._settings()):
            self._warn(visitor, "its host name is not in web.allowed_hosts")
            return sentence(HTTPStatus.FORBIDDEN, "This host name is not in relmon's web.allowed_hosts.")
        if config.requires_certificate and not _is_allowed_certificate(visitor.certificate, config):
            self._warn(visitor, "its certificate has no name in client_allowed_sans")
            return sentence(HTTPStatus.FORBIDDEN, "This client certificate is not allowed.")
        if not config.basic_auth_users:
            return None
        if credentials := _basic_credentials(visitor.authorization):
            try:
                if await self._passwords.is_right(config.basic_auth_users, *credentials, visitor.address):
                    return None
            except TooManyChecks:
                return sentence(HTTPStatus.TOO_MANY_REQUESTS, "Too many sign-ins.", {"Retry-After": "10"})
            self._warn(visitor, "its user name or password is wrong")
        challenge = {"WWW-Authenticate": 'Basic realm="relmon", charset="UTF-8"'}
        return sentence(HTTPStatus.UNAUTHORIZED, "Sign in with a user name and password.", challenge)

    def close(self) -> None:
        self._passwords.close()

    def _warn(self, visitor: Visitor, reason: str) -> None:
        """Without the user name, which is where people type their password by mistake."""
        if time.monotonic() - self._warned_at >= _SECONDS_BETWEEN_WARNINGS:
            self._warned_at = time.monotonic()
            log.warning("Refused %s: %s. At most one refusal a minute is logged", visitor.address, reason)


def _is_allowed_host(header: str, settings: Web) -> bool:
    """DNS rebinding needs a name that the attacker controls, so an IP address is always safe."""
    if settings.allowed_hosts is None:
        return True
    parts = re.fullmatch(r"(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d*)?", header.lower(), re.ASCII)
    if parts is None:
        return False
    name = parts[1] or parts[2]
    return (
        name in ("localhost", urlsplit(settings.external_url or "").hostname)
        or _as_ip_address(name) is not None
        or any(fnmatchcase(name, pattern) for pattern in settings.allowed_hosts)
    )


def _is_allowed_certificate(certificate: Mapping[str, Any] | None, config: WebConfig) -> bool:
    if not certificate:
        return False
    names = {
        _as_ip_address(name) if kind == "IP Address" else name
        for kind, name in certificate.get("subjectAltName", ())
    }
    return not config.allowed_client_names or not names.isdisjoint(config.allowed_client_names)


def _as_ip_address(text: str) -> str | None:
    """In its shortest spelling. None for a name."""
    try:
        return str(ipaddress.ip_address(text.strip()))
    except ValueError:
        return None


def _basic_credentials(header: str) -> tuple[str, bytes] | None:
    """The password stays bytes, as it was when it was hashed."""
    scheme, _, encoded = header.partition(" ")
    try:
        user, colon, password = base64.b64decode(encoded.strip(), validate=True).partition(b":")
    except ValueError:
        return None
    return (user.decode(errors="replace"), password) if scheme.lower() == "basic" and colon else None
