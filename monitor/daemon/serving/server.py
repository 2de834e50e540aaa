"""The HTTP server: Tornado's, in front of a WSGI application.

One event loop holds every connection, so one that is idle, slow or stuck in its TLS handshake costs no
thread. The loop answers scrapes and probes itself, and leaves pages to other threads.
"""

import asyncio
import errno
import logging
import re
import socket
import ssl
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http import HTTPStatus
from io import BytesIO
from typing import Any, cast
from urllib.parse import unquote
from wsgiref.types import WSGIApplication, WSGIEnvironment

from tornado.http1connection import HTTP1Connection, HTTP1ServerConnection
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders, HTTPServerRequest, ResponseStartLine
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream, SSLIOStream, StreamClosedError
from werkzeug.wrappers import Response

from monitor.daemon.serving.access import Access, Visitor
from monitor.daemon.serving.connections import Connections
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.errors import UserError
from monitor.exporters.endpoints import HEALTH_PATHS, METRICS_PATH
from monitor.settings.serving import Web
from monitor.settings.values import Address

log = logging.getLogger(__name__)

# More would only queue for Python's lock, ahead of the loop.
_PAGE_THREADS = 2
# For each of: the wait for a request with its handshake, its body, and the reading of the reply.
_PATIENCE_SECONDS = 120
_LARGEST_REQUEST_BYTES = 2**16
_PIECE_BYTES = 2**17
_BACKLOG = 1024


def listen_on(address: Address) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        return socket.create_server(tuple(address), family=family, backlog=_BACKLOG)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            other = Address(address.host, address.port + 1)
            reason = f"the port is in use, perhaps by another relmon. Choose another, as in --listen {other}"
        else:
            reason = str(error.strerror).partition(" (while")[0]
        raise UserError(f"Cannot listen on {address}: {reason}.") from None


class Server:
    """Serves in the background from its making until `close`."""

    def __init__(
        self,
        application: WSGIApplication,
        listener: socket.socket,
        web_config: WebConfigFile,
        settings: Callable[[], Web] = Web,
    ) -> None:
        self._application, self._web_config = application, web_config
        self._access, self._connections = Access(settings), Connections()
        self._page_threads = ThreadPoolExecutor(_PAGE_THREADS, "pages")
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        self._thread = threading.Thread(target=self._run, args=(listener,), name="server", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(1)
        self._page_threads.shutdown(wait=False, cancel_futures=True)
        self._access.close()

    def _run(self, listener: socket.socket) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve(listener))

    async def _serve(self, listener: socket.socket) -> None:
        server = _TornadoServer(
            lambda request: IOLoop.current().spawn_callback(self._answer, request),
            idle_connection_timeout=_PATIENCE_SECONDS,
            body_timeout=_PATIENCE_SECONDS,
            max_header_size=_LARGEST_REQUEST_BYTES,
            max_body_size=_LARGEST_REQUEST_BYTES,
        )
        server.connections, server.web_config = self._connections, self._web_config
        listener.setblocking(False)
        server.add_socket(listener)
        await self._closing.wait()
        server.stop()
        await server.close_all_connections()

    async def _answer(self, request: HTTPServerRequest) -> None:
        stream = cast(HTTP1Connection, request.connection).stream
        if stream is None or stream.closed():
            return
        self._connections.note_request(stream)
        config, tls = self._web_config.current()
        certificate = None
        if config.requires_certificate and isinstance(stream.socket, ssl.SSLSocket):
            if stream.socket.context is not tls:
                # Its authority may be one that is no longer trusted. The client will connect again.
                stream.close()
                return
            certificate = stream.socket.getpeercert()
        environ = _environ(request)
        host, authorization = (request.headers.get(name, "") for name in ("Host", "Authorization"))
        visitor = Visitor(environ["REMOTE_ADDR"], host, authorization, certificate)
        try:
            is_open = environ["PATH_INFO"] in HEALTH_PATHS
            refusal = None if is_open else await self._access.refusal(visitor, config)
            response = refusal or await self._call_application(environ, stream)
        except Exception:
            log.exception("Cannot answer a request for %.200s", environ["PATH_INFO"])
            response = Response("relmon failed. Its log says why.\n", HTTPStatus.INTERNAL_SERVER_ERROR)
        if response and not stream.closed():
            await _send(response, config.http_server_config.headers, request)

    async def _call_application(self, environ: WSGIEnvironment, stream: IOStream) -> Response | None:
        def call() -> Response | None:
            """Nothing for a reader who left while waiting."""
            return None if stream.closed() else Response.from_app(self._application, environ, buffered=True)

        if environ["PATH_INFO"] in (METRICS_PATH, *HEALTH_PATHS):
            return call()
        return await self._loop.run_in_executor(self._page_threads, call)


class _TornadoServer(HTTPServer):
    """Gives each connection the TLS context of the moment, and counts it."""

    connections: Connections
    web_config: WebConfigFile

    def handle_stream(self, stream: IOStream, address: tuple[Any, ...]) -> None:
        connection, tls = stream.socket, self.web_config.current().tls
        if tls:
            try:
                stream = SSLIOStream(
                    tls.wrap_socket(connection, server_side=True, do_handshake_on_connect=False)
                )
            except OSError:
                # The client has left already, as port scanners do.
                connection.close()
                return
        stream.max_buffer_size = 4 * _LARGEST_REQUEST_BYTES
        self.connections.add(stream, address[0])
        super().handle_stream(stream, address)

    def on_close(self, server_conn: object) -> None:
        self.connections.remove(cast(HTTP1ServerConnection, server_conn).stream)
        super().on_close(server_conn)


def _environ(request: HTTPServerRequest) -> WSGIEnvironment:
    """The part of WSGI's environment that a read-only application has a use for."""
    path = unquote(re.sub(r"^https?://[^/]*", "", request.path), encoding="latin-1")
    return {
        **{f"HTTP_{name.upper().replace('-', '_')}": value for name, value in request.headers.items()},
        "REQUEST_METHOD": request.method,
        "REQUEST_URI": request.uri,
        "PATH_INFO": f"/{path.lstrip('/')}",
        "QUERY_STRING": request.query,
        "REMOTE_ADDR": request.remote_ip or "",
        "wsgi.url_scheme": request.protocol,
        "wsgi.input": BytesIO(),
    }


async def _send(response: Response, extra_headers: dict[str, str], request: HTTPServerRequest) -> None:
    connection, headers = cast(HTTP1Connection, request.connection), HTTPHeaders(dict(response.headers))
    for name, value in extra_headers.items():
        # A browser obeys every policy that it is given, so the pages' own stays in force.
        if name == "Content-Security-Policy":
            headers.add(name, value)
        else:
            headers[name] = value
    status = HTTPStatus(response.status_code)
    deadline = asyncio.get_running_loop().call_later(_PATIENCE_SECONDS, connection.stream.close)
    with suppress(StreamClosedError):
        await connection.write_headers(ResponseStartLine("HTTP/1.1", status.value, status.phrase), headers)
        for piece in () if request.method == "HEAD" else _pieces(response):
            await connection.write(piece)
            await asyncio.sleep(0)
        connection.finish()
    deadline.cancel()


def _pieces(response: Response) -> Iterator[bytes]:
    """In pieces, a large body is not copied for each reader, and its readers take turns with a scrape."""
    for part in response.iter_encoded():
        for start in range(0, len(part), _PIECE_BYTES):
            yield part[start : start + _PIECE_BYTES]
