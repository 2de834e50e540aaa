#!/usr/bin/env python3
"""The image's health check: `relmon-probe /healthz` exits 0 where that route answers 200, by HTTP or TLS.

Where relmon demands a client certificate, RELMON_PROBE_CERT names a file with one and its key. Without
that, the probe can only see that relmon is there to refuse it, and passes.
"""

import os
import ssl
import sys
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection

_HOST, _USUAL_PORT = "127.0.0.1", 9821
_TIMEOUT_SECONDS = 8


def trouble(route: str, port: int, certificate: str | None) -> str | None:
    """What is wrong, or None."""
    try:
        # Plain HTTP goes first: a TLS server hangs up on it at once, where a plain one waits out a handshake.
        return _refusal(HTTPConnection(_HOST, port, _TIMEOUT_SECONDS), route)
    except (ConnectionResetError, HTTPException):
        pass
    # The certificate is for another name than loopback, and the probe sends no secret.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    if certificate:
        context.load_cert_chain(certificate)
    connection = HTTPSConnection(_HOST, port, timeout=_TIMEOUT_SECONDS, context=context)
    try:
        connection.connect()
    except ssl.SSLError as error:
        # TLS 1.2 refuses a client without a certificate here, and TLS 1.3 after the handshake.
        if certificate or error.reason != "SSLV3_ALERT_HANDSHAKE_FAILURE":
            raise
        return None
    try:
        return _refusal(connection, route)
    except (ssl.SSLError, ConnectionError):
        if certificate:
            raise
        return None


def _refusal(connection: HTTPConnection, route: str) -> str | None:
    connection.request("GET", route)
    reply = connection.getresponse()
    if reply.status == HTTPStatus.OK:
        return None
    return f"{reply.status} {reply.read().decode(errors='replace').strip()}"


if __name__ == "__main__":
    try:
        own_port = int(os.environ.get("RELMON_PROBE_PORT", _USUAL_PORT))
        sys.exit(trouble(sys.argv[1], own_port, os.environ.get("RELMON_PROBE_CERT")))
    except (OSError, HTTPException) as failure:
        sys.exit(f"relmon does not answer: {failure}")
