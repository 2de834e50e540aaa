import socket
from contextlib import ExitStack, closing

import pytest
import requests

from monitor.daemon.serving.monitoring import monitoring_routes
from monitor.daemon.serving.server import Server, listen_on
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.exporters.exposition import render
from monitor.exporters.published import Published
from monitor.settings.serving import Web
from monitor.settings.values import Address
from monitor.web import pages
from tests.monitor.web.examples import bare, snapshot
from tests.web_configs import Authority, write_web_config


class Served:
    def __init__(self, port, web_config, authority):
        self.port, self.web_config, self._authority = port, web_config, authority
        self.url = f"{'https' if web_config.current().tls else 'http'}://127.0.0.1:{port}"

    def get(self, path, method="GET", session=None, **options):
        options = {"verify": self._authority.file, "timeout": 60} | options
        with requests.Session() as own:
            (session or own).trust_env = False
            return (session or own).request(method, self.url + path, **options)

    def status(self, path="/metrics", **options):
        """None where the connection was refused."""
        try:
            return self.get(path, **options).status_code
        except requests.ConnectionError:
            return None

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), 60)


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture
def serve(tmp_path, authority):
    """Serves the routes of one target, with those sections as the web configuration."""
    shown = snapshot(bare("acme/secret"))
    published = Published.of(shown, render(shown))
    monitoring = monitoring_routes(lambda: published, list, lambda: True)

    def serve(web=None, beside=(), **sections):
        routes = pages(lambda: published.snapshot, [*monitoring, *beside])
        web_config = WebConfigFile(write_web_config(tmp_path, **sections))
        listener = listen_on(Address("127.0.0.1", 0))
        servers.enter_context(closing(Server(routes, listener, web_config, lambda: Web(**web or {}))))
        return Served(listener.getsockname()[1], web_config, authority)

    with ExitStack() as servers:
        yield serve
