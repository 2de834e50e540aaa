"""The web configuration in force, which follows its files as passwords and certificates rotate."""

import logging
import ssl
import threading
from pathlib import Path
from typing import NamedTuple

from monitor.daemon.serving.tls import tls_context
from monitor.errors import UserError
from monitor.settings.web_config import WebConfig, read_web_config

log = logging.getLogger(__name__)


class InForce(NamedTuple):
    config: WebConfig
    tls: ssl.SSLContext | None


class WebConfigFile:
    """For any thread. Without a path, it stands for plain HTTP with no sign-in."""

    def __init__(self, path: Path | None) -> None:
        """Raises a `UserError` where the file, or one that it names, cannot be used."""
        self.problem: str | None = None
        """Why the files as they stand are not in force."""
        self._path = path
        self._lock = threading.Lock()
        self._stamps: dict[Path, object] = {}
        self._in_force = self._read()

    def current(self) -> InForce:
        """What the files say or, while they cannot be used, the last that they said."""
        with self._lock:
            if any(_stamp(path) != stamp for path, stamp in self._stamps.items()):
                self._read_again()
            return self._in_force

    def _read(self) -> InForce:
        if self._path is None:
            return InForce(WebConfig(), None)
        # Stamped before reading, so that a change in between is seen next time.
        self._stamps = {self._path: _stamp(self._path)}
        config = read_web_config(self._path)
        if config.tls_server_config is None:
            return InForce(config, None)
        self._stamps |= {path: _stamp(path) for path in config.tls_server_config.files}
        return InForce(config, tls_context(config.tls_server_config))

    def _read_again(self) -> None:
        try:
            new = self._read()
            _check_change(self._in_force.config, new.config)
        except UserError as error:
            log.error("The web configuration was not reloaded, and the old one stays in force. %s", error)
            self.problem = str(error)
        else:
            log.info("The web configuration was reloaded")
            self._in_force, self.problem = new, None


def _check_change(old: WebConfig, new: WebConfig) -> None:
    """A file that is caught half-written is valid, and would let everyone in."""
    if (old.tls_server_config is None) != (new.tls_server_config is None):
        raise UserError("Turning TLS on or off needs a restart.")
    if old.basic_auth_users and not new.basic_auth_users:
        raise UserError("Removing the last user needs a restart, since it lets everyone in.")
    if old.requires_certificate and not new.requires_certificate:
        raise UserError("Letting clients in without a certificate needs a restart.")
    if old.allowed_client_names and not new.allowed_client_names:
        raise UserError("Removing client_allowed_sans needs a restart, since it lets more clients in.")


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
