"""What may be served to whom: private repositories, where anyone may read."""

import logging
from dataclasses import replace

from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.settings.values import Address
from monitor.targets.privacy import without_private_titles
from monitor.targets.snapshot import Snapshot

log = logging.getLogger(__name__)


class Audience:
    def __init__(self, web_config: WebConfigFile, address: Address | None) -> None:
        """`address` is where the pages are served, if anywhere."""
        self._web_config, self._address = web_config, address
        self._has_warned = False

    def view_of(self, snapshot: Snapshot) -> Snapshot:
        """The snapshot to serve. Without sign-in, it lacks the titles of private repositories' reports."""
        if self._web_config.current().config.requires_sign_in:
            return snapshot
        if any(target.is_private and target.assessment for target in snapshot.targets):
            self._warn_once()
        return replace(snapshot, targets=tuple(map(without_private_titles, snapshot.targets)))

    def _warn_once(self) -> None:
        if self._address and not self._address.is_loopback and not self._has_warned:
            self._has_warned = True
            log.warning(
                "Anyone who reaches %s can read the names and figures of private repositories, with no "
                "sign-in. Set web.config_file or --web.config.file, or listen on 127.0.0.1",
                self._address,
            )
