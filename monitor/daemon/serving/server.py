"""The HTTP server.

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
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http import HTTPStatus
from typing import Any, cast
from urllib.parse import quote, unquote_to_bytes

from tornado.http1connection import HTTP1Connection, HTTP1ServerConnection
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPServerRequest
from tornado.iostream import IOStream, SSLIOStream, StreamClosedError
from tornado.web import Application, Finish, RequestHandler

from monitor.daemon.serving.access import Access, Visitor
from monitor.daemon.serving.connections import Connections
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.errors import UserError
from monitor.settings.serving import Web
from monitor.settings.values import Address
from monitor.settings.web_config import WebConfig
from monitor.web.router import PageRequest, Reply, Route, reply, sentence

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
        routes: Iterable[Route],
        listener: socket.socket,
        web_config: WebConfigFile,
        settings: Callable[[], Web] = Web,
    ) -> None:
        self.web_config, self.access, self.connections = web_config, Access(settings), Connections()
        self.page_threads = ThreadPoolExecutor(_PAGE_THREADS, "pages")
        self._application = _Application(
            [(route.pattern, _Handler, {"route": route, "server": self}) for route in routes],
            log_function=lambda handler: None,
        )
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        self._thread = threading.Thread(target=self._run, args=(listener,), name="server", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(1)
        self.page_threads.shutdown(wait=False, cancel_futures=True)
        self.access.close()

    def _run(self, listener: socket.socket) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve(listener))

    async def _serve(self, listener: socket.socket) -> None:
        server = _TornadoServer(
            self._application,
            idle_connection_timeout=_PATIENCE_SECONDS,
            body_timeout=_PATIENCE_SECONDS,
            max_header_size=_LARGEST_REQUEST_BYTES,
            max_body_size=_LARGEST_REQUEST_BYTES,
        )
        server.connections, server.web_config = self.connections, self.web_config
        listener.setblocking(False)
        server.add_socket(listener)
        await self._closing.wait()
        server.stop()
        await server.close_all_connections()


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


class _Application(Application):
    def find_handler(self, request: HTTPServerRequest, **options: Any) -> Any:
        """Routes see one spelling of a path, however a client or a proxy wrote it."""
        path = unquote_to_bytes(re.sub(r"^https?://[^/]*", "", request.path).encode("latin-1"))
        request.path = f"/{quote(path.decode(errors='replace').lstrip('/'))}"
        return super().find_handler(request, **options)


class _Handler(RequestHandler):
    """Every route has this handler, so none can forget to ask for sign-in."""

    def initialize(self, route: Route, server: Server) -> None:
        self._route, self._server = route, server
        self._stream = cast(HTTP1Connection, self.request.connection).stream
        # Tornado would otherwise judge the method, and parse the body, before sign-in.
        self.SUPPORTED_METHODS = (str(self.request.method),)
        self.request.headers.pop("Content-Type", None)

    async def prepare(self) -> None:
        if self._stream is None or self._stream.closed():
            raise Finish
        self._server.connections.note_request(self._stream)
        config, tls = self._server.web_config.current()
        try:
            answer = await self._refusal(config, tls) or await self._answer()
        except Exception:
            log.exception("Cannot answer a request for %.200s", self.request.path)
            answer = sentence(HTTPStatus.INTERNAL_SERVER_ERROR, "relmon failed. Its log says why.")
        if answer and not self._stream.closed():
            await self._send(answer, config.http_server_config.headers)
        raise Finish

    async def _refusal(self, config: WebConfig, tls: ssl.SSLContext | None) -> Reply | None:
        certificate, connection = None, self._stream.socket
        if config.requires_certificate and isinstance(connection, ssl.SSLSocket):
            if connection.context is not tls:
                # Its authority may be one that is no longer trusted. The client will connect again.
                self._stream.close()
                return None
            certificate = connection.getpeercert()
        if not self._route.needs_sign_in:
            return None
        host, authorization = (self.request.headers.get(name, "") for name in ("Host", "Authorization"))
        visitor = Visitor(self.request.remote_ip or "", host, authorization, certificate)
        return await self._server.access.refusal(visitor, config)

    async def _answer(self) -> Reply | None:
        def call() -> Reply | None:
            """Nothing for a reader who has left."""
            if self._stream.closed():
                return None
            return self._route.endpoint(PageRequest(self.request), *self.path_args)

        if not self._route.is_page:
            return call()
        if self.request.method in ("GET", "HEAD"):
            return await asyncio.wrap_future(self._server.page_threads.submit(call))
        advice = "relmon's pages are read-only: use GET or HEAD.\n"
        refusal = reply("text/plain; charset=utf-8", advice, HTTPStatus.METHOD_NOT_ALLOWED)
        refusal.headers["Allow"] = "GET, HEAD"
        return refusal

    async def _send(self, answer: Reply, extra_headers: dict[str, str]) -> None:
        self.set_status(answer.status)
        self.clear_header("Server")
        self.clear_header("Date")
        self.set_header("Content-Length", sum(map(len, answer.parts)))
        for name, value in (*answer.headers.items(), *extra_headers.items()):
            # A browser obeys every policy that it is given, so the pages' own stays in force.
            (self.add_header if name == "Content-Security-Policy" else self.set_header)(name, value)
        deadline = asyncio.get_running_loop().call_later(_PATIENCE_SECONDS, self._stream.close)
        with suppress(StreamClosedError):
            await self.flush()
            # In pieces, a large body is not copied for each reader, and its readers take turns with a scrape.
            for part in () if self.request.method == "HEAD" else answer.parts:
                for start in range(0, len(part), _PIECE_BYTES):
                    self.write(part[start : start + _PIECE_BYTES])
                    await self.flush()
                    await asyncio.sleep(0)
        deadline.cancel()
