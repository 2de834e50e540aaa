"""The image's health check, against relmon's own server."""

import logging
import os
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest

from deploy.probe import trouble
from monitor.daemon.serving.monitoring import monitoring_routes
from monitor.daemon.serving.server import Server, listen_on
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.settings.values import Address
from monitor.web import pages
from tests.deploy.shipped import DEPLOY
from tests.web_configs import USER, Authority, hashed, write_web_config

CLIENT_CERTIFICATES = {"client_auth_type": "RequireAndVerifyClientCert", "client_ca_file": "ca.crt"}


@contextmanager
def healthy_but_not_ready(folder, tls):
    """The port of a server that asks for a password."""
    sections = {"basic_auth_users": {USER: hashed()}} | ({"tls_server_config": tls} if tls else {})
    routes = pages(None, monitoring_routes(None, list, lambda: False))
    listener = listen_on(Address("127.0.0.1", 0))
    with closing(Server(routes, listener, WebConfigFile(write_web_config(folder, **sections)))):
        yield listener.getsockname()[1]


@pytest.mark.parametrize("tls", [None, {}, CLIENT_CERTIFICATES], ids=["plain", "tls", "client certificates"])
def test_it_reads_both_routes_and_leaves_the_log_alone(tmp_path, tls, caplog):
    authority = Authority(tmp_path)
    certificate = authority.client_file("probe") if tls else None
    with healthy_but_not_ready(tmp_path, None if tls is None else authority.server_files() | tls) as port:
        assert trouble("/healthz", port, certificate) is None
        assert trouble("/readyz", port, certificate).startswith("503 ")
    # Of the libraries' messages, the daemon logs only errors.
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]


@pytest.mark.parametrize("version", ["TLS12", "TLS13"])
def test_a_demand_for_a_certificate_passes_for_life_but_a_wrong_certificate_does_not(tmp_path, version):
    tls = Authority(tmp_path).server_files() | CLIENT_CERTIFICATES | {"max_version": version}
    with healthy_but_not_ready(tmp_path, tls) as port:
        assert trouble("/healthz", port, None) is None
        with pytest.raises(OSError):
            trouble("/healthz", port, Authority(tmp_path, "other").client_file("stranger"))


def test_its_exit_code(tmp_path):
    def code(route, port):
        variables = os.environ | {"RELMON_PROBE_PORT": str(port)}
        return subprocess.run(
            [sys.executable, DEPLOY / "probe.py", route], env=variables, timeout=60
        ).returncode

    with healthy_but_not_ready(tmp_path, None) as port:
        assert (code("/healthz", port), code("/readyz", port)) == (0, 1)
    assert code("/healthz", port) == 1
