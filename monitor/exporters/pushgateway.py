"""Pushes the scrape as one group, which each push replaces whole: a removed target vanishes by itself."""

import base64
import logging
import re
import threading
from pathlib import Path

import requests
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from monitor.errors import UserError
from monitor.settings.serving import Pushgateway

log = logging.getLogger(__name__)

_DEADLINE_SECONDS = 30
_SHOWN_BYTES = 200


class Pusher:
    def __init__(self) -> None:
        self.ok: bool | None = None
        """Whether the last push succeeded. None where there was none."""
        self._pushed_to: Pushgateway | None = None

    def push(self, gateway: Pushgateway | None, metrics: bytes) -> None:
        last = self._pushed_to
        if last and (gateway is None or _group_url(gateway) != _group_url(last)):
            self._withdraw(last)
        if gateway is None:
            self.ok = None
            return
        error = _send_in_time("PUT", gateway, metrics)
        if error and self.ok is not False:
            log.error("Cannot push to %s: %s", gateway.url, error)
        elif not error and not self.ok:
            log.info("Pushing to %s", gateway.url)
        self.ok, self._pushed_to = error is None, gateway

    def _withdraw(self, gateway: Pushgateway) -> None:
        """A group never expires, so one that the settings no longer name would stand for ever."""
        self._pushed_to = None
        if error := _send_in_time("DELETE", gateway, b""):
            log.error("Cannot delete the job %r from %s: %s", gateway.job, gateway.url, error)


def _group_url(gateway: Pushgateway) -> str:
    return f"{gateway.url}/metrics/job@base64/{base64.urlsafe_b64encode(gateway.job.encode()).decode()}"


def _send_in_time(method: str, gateway: Pushgateway, body: bytes) -> str | None:
    """What went wrong, if anything did. On a thread, since a socket's timeout is for each byte alone."""
    outcomes: list[str | None] = [f"there was no whole answer within {_DEADLINE_SECONDS} s."]
    thread = threading.Thread(target=lambda: outcomes.append(_send(method, gateway, body)), daemon=True)
    thread.start()
    thread.join(_DEADLINE_SECONDS)
    return outcomes[-1]


def _send(method: str, gateway: Pushgateway, body: bytes) -> str | None:
    try:
        credentials = _authorization(gateway)

        def sign(request: requests.PreparedRequest) -> requests.PreparedRequest:
            request.headers["Authorization"] = credentials
            return request

        with requests.request(
            method,
            _group_url(gateway),
            data=body,
            headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4},
            auth=sign if credentials else None,
            verify=str(gateway.ca_file) if gateway.ca_file else True,
            timeout=_DEADLINE_SECONDS,
            allow_redirects=False,
            stream=True,
        ) as reply:
            return _complaint(reply, is_signed=bool(credentials))
    except UserError as error:
        return str(error)
    except requests.exceptions.SSLError:
        return "TLS failed. If its certificate is from an authority of your own, set pushgateway.ca_file."
    except requests.RequestException as error:
        return f"there was no answer ({type(error).__name__})."
    except OSError:
        return f"the certificate authorities in {gateway.ca_file or 'the CA bundle'} cannot be read."


def _complaint(reply: requests.Response, is_signed: bool) -> str | None:
    status = reply.status_code
    if status in (200, 202):
        return None
    if status in (401, 403):
        return f"it answered {status}. Check pushgateway.username and password_file, or token_file."
    if is_signed:
        # An error page may repeat the request's headers.
        return f"it answered {status}. Its own log says why."
    return f"it answered {status}: {next(reply.iter_content(_SHOWN_BYTES), b'').decode(errors='replace')!r}"


def _authorization(gateway: Pushgateway) -> str:
    """The header's value. Empty without credentials."""
    if gateway.password_file:
        pair = f"{gateway.username}:".encode() + _read_secret(gateway.password_file)
        return f"Basic {base64.b64encode(pair).decode()}"
    if gateway.token_file:
        token = _read_secret(gateway.token_file)
        if not re.fullmatch(rb"[!-~]+", token):
            raise UserError(f"{gateway.token_file} does not hold one token.")
        return f"Bearer {token.decode()}"
    return ""


def _read_secret(path: Path) -> bytes:
    try:
        return path.read_bytes().removeprefix(b"\xef\xbb\xbf").strip()
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from None
