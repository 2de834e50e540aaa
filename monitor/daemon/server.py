"""The HTTP server."""

import errno
import socket
import threading
from wsgiref.types import WSGIApplication

from waitress.server import create_server

from monitor.errors import UserError
from monitor.settings.values import Address

_THREADS = 8
# Larger than a large fleet's scrape, which waitress would otherwise spool to a disk that may be full.
_BUFFER_BYTES = 64 * 2**20


def listen_on(address: Address) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        return socket.create_server(tuple(address), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            other = Address(address.host, address.port + 1)
            reason = f"the port is in use, perhaps by another relmon. Choose another, as in --listen {other}"
        else:
            reason = str(error.strerror).partition(" (while")[0]
        raise UserError(f"Cannot listen on {address}: {reason}.") from None


def serve(application: WSGIApplication, listener: socket.socket) -> None:
    """In the background, until the process ends."""
    server = create_server(
        application,
        sockets=[listener],
        threads=_THREADS,
        ident="relmon",
        asyncore_use_poll=True,
        max_request_body_size=2**16,
        outbuf_overflow=_BUFFER_BYTES,
    )
    threading.Thread(target=server.run, name="server", daemon=True).start()
