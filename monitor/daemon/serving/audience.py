"""What may be served to whom: private repositories where anyone may read, and errors in the settings."""

import logging
import re
from dataclasses import replace

from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.settings.values import Address
from monitor.targets.privacy import without_private_titles
from monitor.targets.snapshot import Snapshot

log = logging.getLogger(__name__)

_LONGEST_REASON = 1000
# A secret gets into an error by being typed in the wrong place, so whatever was typed is left out.
_TYPED = re.compile(
    r"""(?P<our_own>(?:give|mean)\ (?:'\w+'(?:,\ |\ or\ )?)+)
    | (?<!\w)'(?:\\.|[^'\\])*' | "(?:\\.|[^"\\])*"    # a quoted value
    | (?<=\d:\ ).*?(?=:\ unknown\ key)
    | (?<=basic_auth_users\.).*?(?=:\ )
    | -----BEGIN[\s\S]*-----                           # a key in place of its file's name
    | (?:gh[a-z]_|github_pat_)[\w.-]+ | \b[0-9a-f]{40}\b    # a token in place of its file's name
    """,
    re.VERBOSE,
)


def without_secrets(error: str) -> str:
    """An error in the settings for the pages: its file, its line and what is wrong."""
    return _TYPED.sub(lambda match: match["our_own"] or "…", error)[:_LONGEST_REASON]


class Audience:
    def __init__(self, web_config: WebConfigFile, address: Address | None) -> None:
        """`address` is where the pages are served, if anywhere."""
        self._web_config, self._address = web_config, address
        self._has_warned = False
        self.has_tls = web_config.current().tls is not None if address else None

    def link(self, external_url: str | None) -> str | None:
        """With TLS on, plain HTTP gets no answer."""
        return re.sub("^http:", "https:", external_url) if external_url and self.has_tls else external_url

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
