import threading
from contextlib import closing, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
import requests

from monitor.daemon.serving.server import Server, listen_on
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.settings.values import Address
from monitor.web import pages
from tests.monitor.web.examples import snapshot

PREFIX = "/tools/relmon"


class Proxy(BaseHTTPRequestHandler):
    """Takes the prefix off, as a reverse proxy does, and knows nothing outside it."""

    def forward(self):
        if not self.path.startswith(PREFIX + "/"):
            return self.send_error(502, "outside the prefix")
        with closing(HTTPConnection(*self.server.upstream)) as upstream, suppress(ConnectionError):
            upstream.request(self.command, self.path.removeprefix(PREFIX), headers=dict(self.headers))
            reply = upstream.getresponse()
            self.send_response_only(reply.status)
            for name, value in reply.getheaders():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply.read())
        return None

    do_GET = do_HEAD = do_POST = forward

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def browser():
    # Selenium is not among the lowest versions, which run other tests of this folder.
    from tests.monitor.web.chromium import chromium

    with chromium() as one:
        yield one


@pytest.fixture(scope="module")
def site():
    """The pages on loopback, under a path prefix. `show` sets the snapshot."""
    latest = [snapshot()]
    listener = listen_on(Address("127.0.0.1", 0))
    server = Server(pages(lambda: latest[0]), listener, WebConfigFile(None))
    proxy = ThreadingHTTPServer(("127.0.0.1", 0), Proxy)
    proxy.upstream = listener.getsockname()
    threading.Thread(target=proxy.serve_forever, args=(0.05,), daemon=True).start()
    url = f"http://127.0.0.1:{proxy.server_port}{PREFIX}/"

    def show(*targets, **fields):
        latest[0] = snapshot(*targets, **fields)

    def get(path, method="GET"):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, url + path, timeout=120)

    yield SimpleNamespace(url=url, show=show, get=get)
    proxy.shutdown()
    proxy.server_close()
    server.close()
