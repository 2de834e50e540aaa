"""All that relmon uses of PyGithub's HTTP side, with a deadline and a size limit for each whole reply.

`Requester.requestJson` encodes a request and adds GitHub's headers. PyGithub's objects, paging and retries
are not used: they cost a request for each missing attribute, have no ETags, and sleep without limit.
`HTTPRequestsConnectionClass` is not exported, which is why PyGithub is held to versions that were tried.
"""

import http.client
import io
import logging
import socket
import ssl
import time
from collections.abc import ItemsView
from contextvars import ContextVar
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests
from github.Requester import HTTPRequestsConnectionClass, Requester
from requests.adapters import HTTPAdapter
from urllib3.exceptions import NewConnectionError, ReadTimeoutError

from connectors.github.errors import TimedOut, Unanswered, Unavailable, Unreachable, Untrusted

# A hundred issues of GitHub's 65,536 characters, each escaped in six bytes, are 38 MiB.
MOST_BYTES = 64 * 2**20
_CHUNK_BYTES = 2**16

# By OpenSSL's X509_V_ERR codes.
_REMEDIES = (
    (
        (2, 18, 19, 20, 21),
        "If its certificate comes from your own authority, name that authority's file, in PEM form, "
        "in REQUESTS_CA_BUNDLE.",
    ),
    ((9, 10), "Check this machine's clock, or have the certificate renewed."),
    ((62, 64), "Set github.url to a name that the certificate is for."),
    (
        range(78, 95),
        "From version 3.13, Python checks certificates strictly. Have the certificate issued again: an "
        "authority's needs keyUsage=keyCertSign, critical basicConstraints and a subjectKeyIdentifier, and "
        "a server's needs an authorityKeyIdentifier. Until then, run relmon on Python 3.12.",
    ),
)
_ASK_FOR_ANOTHER = "Ask whoever runs the server or the proxy to mend its certificate."

# At debug level PyGithub logs whole requests and replies, tokens and issue bodies among them.
logging.getLogger("github.Requester").setLevel(logging.WARNING)

_deadline: ContextVar[float] = ContextVar("deadline")


class Connection:
    """Keeps one socket to the server. For one thread at a time, as PyGithub's Requester is."""

    def __init__(self, url: str, timeout: float) -> None:
        self._url = url
        self._timeout = timeout
        self._pipe = _Pipe(url, timeout)
        self._requester = Requester(
            auth=None,
            base_url=url,
            timeout=round(timeout),
            user_agent="relmon",
            per_page=100,
            verify=True,
            retry=None,
            pool_size=None,
        )

    def exchange(self, url: str, headers: dict[str, str], body: object) -> tuple[int, dict[str, str], str]:
        """The status, headers and text of the reply to a GET, or with a body to a POST."""
        _deadline.set(time.monotonic() + self._timeout)
        try:
            return self._requester.requestJson(
                "GET" if body is None else "POST", url, headers=headers, input=body, cnx=self._pipe
            )
        except OSError as error:
            raise self._explain(error) from None

    def _explain(self, error: OSError) -> Unavailable:
        cause = error.args[0] if error.args else None
        cause = getattr(cause, "reason", cause)
        if "CA certificate bundle" in str(cause):
            return Untrusted(
                f"The CA bundle {str(cause).partition('path: ')[2]} does not exist. Correct "
                "REQUESTS_CA_BUNDLE (or CURL_CA_BUNDLE), or unset it to trust the usual authorities."
            )
        if isinstance(error, requests.exceptions.SSLError):
            return self._explain_tls(error)
        no_connection = f"Cannot connect to {self._url}. Check the network, the proxy and github.url."
        if isinstance(error, requests.exceptions.ProxyError) or isinstance(cause, NewConnectionError):
            return Unreachable(no_connection)
        if isinstance(error, requests.ConnectTimeout):
            return Unanswered(no_connection)
        if isinstance(error, requests.Timeout) or isinstance(cause, ReadTimeoutError):
            return Unanswered(f"GitHub did not answer within {self._timeout:g} s (github.timeout).")
        return Unavailable("The connection to GitHub was dropped.")

    def _explain_tls(self, error: BaseException) -> Unreachable:
        while not isinstance(error, ssl.SSLError) and error.__context__:
            error = error.__context__
        opening = f"No secure connection to {self._url} could be made"
        if isinstance(error, ssl.SSLCertVerificationError):
            remedy = next((text for codes, text in _REMEDIES if error.verify_code in codes), _ASK_FOR_ANOTHER)
            return Untrusted(f"{opening}: {error.verify_message.rstrip('.')}. {remedy}")
        reason = (getattr(error, "reason", None) or "no reason given").lower().replace("_", " ")
        return Unreachable(f"{opening}: {reason}. Check github.url, the proxy and REQUESTS_CA_BUNDLE.")


class _Reply(NamedTuple):
    """A reply in the form that the Requester reads."""

    status: int
    headers: ItemsView[str, str]
    text: str

    def getheaders(self) -> ItemsView[str, str]:
        return self.headers

    def read(self) -> str:
        return self.text


class _Pipe(HTTPRequestsConnectionClass):
    def __init__(self, url: str, timeout: float) -> None:
        parts = urlsplit(url)
        super().__init__(parts.hostname or "")
        self._origin = f"{parts.scheme}://{parts.netloc}"
        self._adapter = _DeadlineAdapter()
        # The proxy and the CA bundle come from the environment, which takes longer to read than a reply.
        settings = self.session.merge_environment_settings(url, {}, True, True, None)
        self._options: dict[str, Any] = {**settings, "timeout": timeout}

    def getresponse(self) -> Any:
        headers = {**requests.utils.default_headers(), **self.headers}
        request = requests.Request(self.verb, self._origin + self.url, headers, data=self.input).prepare()
        body = bytearray()
        # Past the session, which would read a redirect's body without limit.
        with self._adapter.send(request, **self._options) as response:
            for chunk in response.iter_content(_CHUNK_BYTES):
                body += chunk
                if len(body) > MOST_BYTES:
                    raise TimedOut(f"GitHub's reply was larger than the limit of {MOST_BYTES >> 20} MiB.")
        # PyGithub repeats these two by itself and without end. Their nearest kin come back to us.
        status = {301: 308, 202: 503}.get(response.status_code, response.status_code)
        return _Reply(status, response.headers.items(), body.decode("utf-8-sig", errors="replace"))


class _DeadlineReader(io.RawIOBase):
    """A socket's own timeout is for each read, so a reply that trickles would never meet it."""

    def __init__(self, sock: socket.socket) -> None:
        self._socket = sock
        self._file = sock.makefile("rb", buffering=0)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int | None:
        if (left := _deadline.get() - time.monotonic()) <= 0:
            raise TimeoutError("timed out")
        self._socket.settimeout(left)
        return self._file.readinto(buffer)

    def close(self) -> None:
        self._file.close()
        super().close()


class _DeadlineResponse(http.client.HTTPResponse):
    def __init__(self, sock: socket.socket, *arguments: Any, **options: Any) -> None:
        super().__init__(sock, *arguments, **options)
        unlimited, self.fp = self.fp, io.BufferedReader(_DeadlineReader(sock))
        unlimited.close()


class _DeadlineAdapter(HTTPAdapter):
    def get_connection_with_tls_context(self, *arguments: Any, **options: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **options)
        pool.ConnectionCls = _with_deadline(type(pool).ConnectionCls)
        return pool


@cache
def _with_deadline(connection_class: type) -> type:
    return type(connection_class.__name__, (connection_class,), {"response_class": _DeadlineResponse})
