"""The daemon within the test's process, asked on loopback."""

import shutil
import threading
from contextlib import ExitStack, closing
from datetime import timedelta
from types import SimpleNamespace

import pytest
import requests

from monitor.cli.daemon_commands import check_config
from monitor.daemon import daemon as daemon_module
from monitor.daemon.daemon import Daemon
from monitor.daemon.refits import Refits
from monitor.daemon.serving.audience import without_secrets
from monitor.daemon.serving.server import Server, listen_on
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.errors import UserError
from monitor.settings import Settings
from monitor.settings.values import Address
from monitor.store import Store
from monitor.targets.files import FileFeed
from tests.daemons import Scrape
from tests.monitor.web.examples import changed, simulated
from tests.programs import wait_for
from tests.web_configs import USER, Authority, hashed, write_web_config


@pytest.fixture
def start(tmp_path):
    """Starts a daemon that watches one missing file, and gives a client of it."""

    def start(web_config=None, **keys):
        keys |= {"state_dir": tmp_path / "state", "targets": [{"file": tmp_path / "missing.csv"}]}
        settings = Settings.model_validate({"interval": "1s", "github": {"url": "http://127.0.0.1:1"}} | keys)
        store = stack.enter_context(Store.open(settings.state_dir))
        daemon = stack.enter_context(closing(Daemon(settings, store, WebConfigFile(web_config))))
        daemon.start()
        # Served with no sign-in: the door has tests of its own.
        listener = listen_on(Address("127.0.0.1", 0))
        stack.enter_context(closing(Server(daemon.routes(), listener, WebConfigFile(None))))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        session = stack.enter_context(requests.Session())
        session.trust_env = False
        return SimpleNamespace(get=lambda path: session.get(url + path, timeout=60), daemon=daemon)

    with ExitStack() as stack:
        yield start


def gauge(client, name):
    return Scrape(client.get("/metrics").text).value(name)


@pytest.mark.parametrize(
    ("is_private", "door", "listen", "shows_titles", "warns"),
    [
        (True, "open", "127.0.0.1:0", False, False),
        (True, "open", "0.0.0.0:0", False, True),
        (True, "VerifyClientCertIfGiven", "0.0.0.0:0", False, True),
        (True, "RequireAndVerifyClientCert", "0.0.0.0:0", True, False),
        (True, "password", "0.0.0.0:0", True, False),
        (False, "open", "0.0.0.0:0", True, False),
    ],
)
def test_a_private_repositorys_titles_need_sign_in(
    start, tmp_path, monkeypatch, caplog, is_private, door, listen, shows_titles, warns
):
    target = changed(simulated("regression"), is_private=is_private)
    monkeypatch.setattr(Refits, "assessed", lambda *_: target)
    sections = {"basic_auth_users": {USER: hashed()}} if door == "password" else {}
    if "Cert" in door:
        clients = {"client_auth_type": door, "client_ca_file": "ca.crt"}
        sections = {"tls_server_config": Authority(tmp_path).server_files() | clients}
    client = start(write_web_config(tmp_path, **sections), listen=listen)
    paths = ("/", "/metrics", "/api/repos", f"/api/repos/{target.name}", f"/repos/{target.name}")
    served, report = "".join(client.get(path).text for path in paths), target.assessment.drop.reports[0]
    assert f'"key":"{report.key}"' in served
    assert (report.title in served) == shows_titles
    assert caplog.text.count("Anyone who reaches") == warns


def test_a_poll_that_hangs_shows_in_the_log_the_gauges_and_the_health_route(start, monkeypatch, caplog):
    released = threading.Event()
    monkeypatch.setattr(FileFeed, "poll", lambda *_: released.wait())
    monkeypatch.setattr(daemon_module, "_LONGEST_SILENCE", timedelta(seconds=1.5))
    monkeypatch.setattr(daemon_module, "_SILENT_TIMEOUTS", 0)
    client = start()
    wait_for(lambda: gauge(client, "relmon_polling_up") == 0)
    reply = client.get("/healthz")
    assert (reply.status_code, "polling has stopped (file poll)" in reply.text) == (503, True)
    assert "Polling has stopped: the file poll" in caplog.text
    released.set()
    wait_for(lambda: gauge(client, "relmon_polling_up") == 1 and client.get("/healthz").text == "healthy\n")


def test_a_store_that_is_deleted_shows_in_the_log_the_gauges_and_the_health_route(start, tmp_path, caplog):
    client = start()
    wait_for(lambda: gauge(client, "relmon_store_up") == 1)
    shutil.rmtree(tmp_path / "state")
    wait_for(lambda: gauge(client, "relmon_store_up") == 0)
    reply = client.get("/healthz")
    assert (reply.status_code, reply.text) == (503, "not healthy: the store is gone\n")
    assert caplog.text.count("The store was deleted or replaced") == 1


@pytest.mark.parametrize(
    ("has_tls", "given", "linked"), [(0, "https", "https"), (0, "http", "http"), (1, "http", "https")]
)
def test_the_gauges_give_alerts_a_link_that_is_https_under_tls(start, tmp_path, has_tls, given, linked):
    sections = {"tls_server_config": Authority(tmp_path).server_files()} if has_tls else {}
    client = start(write_web_config(tmp_path, **sections), web={"external_url": f"{given}://relmon.test/a/"})
    scrape = Scrape(client.get("/metrics").text)
    assert scrape.find("relmon_page_info")[0].labels["url"] == f"{linked}://relmon.test/a"
    assert scrape.value("relmon_tls_enabled") == has_tls


def test_a_refused_change_shows_on_every_page_until_it_is_mended(start, tmp_path):
    client = start(write_web_config(tmp_path))

    def pages_with(text):
        return [text in client.get(path).text for path in ("/", "/repos/missing", "/repos/none", "/none")]

    write_web_config(tmp_path, basic_auth_users={"alice": "hunter2"})
    wait_for(lambda: all(pages_with("line 2: basic_auth_users.…: this is not a bcrypt hash")))
    assert not any(pages_with("alice") + pages_with("hunter2"))
    write_web_config(tmp_path)
    client.daemon.note_refused_settings("<b>listen cannot change.")
    wait_for(lambda: all(pages_with("&lt;b&gt;listen cannot change.")))
    client.daemon.reconfigure(client.daemon.settings)
    wait_for(lambda: not any(pages_with("were refused")))


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("interval: SECRET", "line 1: interval: … is not a duration"),
        ("""interval: "it's SECRET" """, "is not a duration"),
        ("""interval: 'a"b''SECRET'""", "is not a duration"),
        ("pushgateway: {url: 'http://127.0.0.1', password:SECRET}", "line 1: …: unknown key"),
        ("intervall: SECRET", "Did you mean 'interval'?"),
        ("log: {format: SECRET}", "log.format: give 'text' or 'json'"),
        ("interval: *SECRET", "undefined alias"),
        ("basic_auth_users: {SECRET: SECRET}", "not a bcrypt hash"),
        ("tls_server_config: {cert: a, key_file: ghp_SECRET}", "Cannot read"),
        (
            'tls_server_config: {cert: a, key_file: "-----BEGIN KEY-----\\nSECRET\\n-----END KEY-----"}',
            "Cannot read",
        ),
    ],
)
def test_the_reason_on_the_pages_leaves_out_what_was_typed(tmp_path, content, reason):
    (tmp_path / "file.yml").write_text(content)
    with pytest.raises(UserError) as refusal:
        check_config(tmp_path / "file.yml")
    shown = without_secrets(str(refusal.value))
    assert reason in shown
    assert "SECRET" not in shown
