from types import SimpleNamespace

import pytest
import requests

from monitor.daemon.serving.server import Server, listen_on
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.settings.values import Address
from monitor.web import pages
from tests.monitor.web.examples import snapshot

PREFIX = "/tools/relmon"


def behind_a_proxy(application):
    """Takes the prefix off, as a reverse proxy does, and knows nothing outside it."""

    def proxy(environ, respond):
        if not environ["PATH_INFO"].startswith(PREFIX + "/"):
            respond("502 Bad Gateway", [])
            return [b"outside the prefix"]
        return application(environ | {"PATH_INFO": environ["PATH_INFO"].removeprefix(PREFIX)}, respond)

    return proxy


@pytest.fixture(scope="module")
def site():
    """The pages on loopback, under a path prefix. `show` sets the snapshot."""
    latest = [snapshot()]
    listener = listen_on(Address("127.0.0.1", 0))
    server = Server(behind_a_proxy(pages(lambda: latest[0])), listener, WebConfigFile(None))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}{PREFIX}/"

    def show(*targets, **fields):
        latest[0] = snapshot(*targets, **fields)

    def get(path, method="GET"):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, url + path, timeout=120)

    yield SimpleNamespace(url=url, show=show, get=get)
    server.close()
