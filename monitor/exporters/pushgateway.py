"""Pushes the scrape as one group, which each push replaces whole: a removed target vanishes by itself."""

import base64
import logging

import requests
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from monitor.settings.serving import Pushgateway

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 30


class Pusher:
    def __init__(self) -> None:
        self.ok: bool | None = None
        """Whether the last push succeeded. None where there was none."""
        self._pushed_to: Pushgateway | None = None

    def push(self, gateway: Pushgateway | None, metrics: bytes) -> None:
        if self._pushed_to not in (None, gateway):
            self._withdraw()
        if gateway is None:
            self.ok = None
            return
        error = _send("PUT", gateway, metrics)
        if error and self.ok is not False:
            log.error("Cannot push to %s: %s", gateway.url, error)
        elif not error and not self.ok:
            log.info("Pushing to %s", gateway.url)
        self.ok, self._pushed_to = error is None, gateway

    def _withdraw(self) -> None:
        """A group never expires, so one that the settings no longer name would stand for ever."""
        gateway, self._pushed_to = self._pushed_to, None
        if gateway and (error := _send("DELETE", gateway, b"")):
            log.error("Cannot delete the job %r from %s: %s", gateway.job, gateway.url, error)


def _send(method: str, gateway: Pushgateway, body: bytes) -> str | None:
    """What went wrong, if anything did."""
    url = f"{gateway.url}/metrics/job@base64/{base64.urlsafe_b64encode(gateway.job.encode()).decode()}"
    headers = {"Content-Type": CONTENT_TYPE_PLAIN_0_0_4}
    try:
        reply = requests.request(
            method, url, data=body, headers=headers, timeout=_TIMEOUT_SECONDS, allow_redirects=False
        )
    except requests.RequestException as error:
        return f"there was no answer ({type(error).__name__})."
    return (
        None if reply.status_code in (200, 202) else f"it answered {reply.status_code}: {reply.text[:200]!r}"
    )
