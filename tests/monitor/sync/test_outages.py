"""A GitHub that accepts connections and never answers, or whose certificate is refused."""

import math
import ssl
import subprocess
import threading
from collections import Counter
from contextlib import closing, contextmanager

import pytest
import urllib3.connection

from connectors.github.errors import Unanswered
from tests.fake_github import FakeGitHub
from tests.monitor.sync.rig import Rig, to
from tests.programs import wait_for

SAID = "GitHub did not answer within 30 s (github.timeout)."


@contextmanager
def polling_while_silent(rig, is_silent, timeouts=math.inf):
    """Gives the requests made meanwhile. So many of each kind time out soon, and later ones hang on."""
    answer, stop, asked, silences = threading.Event(), threading.Event(), [], Counter()

    def fault(request):
        asked.append(request)
        if is_silent(request):
            silences[kind := request.path.endswith("/issues")] += 1
            answer.wait(0.05 if silences[kind] <= timeouts else None)
            raise Unanswered(SAID)

    rig.github.fault = fault
    rig.clock.advance(minutes=15)
    polling = threading.Thread(target=rig.service.poll, args=(stop,), daemon=True)
    polling.start()
    try:
        yield asked
    finally:
        stop.set()
        answer.set()
        polling.join()
        rig.github.fault = lambda request: None


def synced_fleet(rig, count, sources=("issues",)):
    fleet = [rig.github.add_repo(f"acme/part{index}") for index in range(count)]
    rig.start(*({"repo": repo.name, "sources": sources} for repo in fleet)).poll()
    return fleet


def healths(rig):
    return [health for watched in rig.service.watched() for health in watched.sources.values()]


@pytest.mark.parametrize("silent_path", ["", "/issues"])
def test_a_fleet_shows_its_failure_before_most_of_it_has_been_asked(rig, no_sockets, caplog, silent_path):
    synced_fleet(rig, 30)
    with polling_while_silent(rig, lambda request: request.path.endswith(silent_path), timeouts=8) as asked:
        wait_for(lambda: all(health.ok is False for health in healths(rig)))
        assert len({request.repo for request in to("/issues", asked)}) <= 9
        assert {health.error for health in healths(rig)} == {f"{SAID} relmon retries by itself."}
    assert 1 <= len(caplog.messages) <= 5
    rig.poll(minutes=1)
    assert all(health.ok for health in healths(rig))


def test_one_silent_repository_fails_at_its_second_timeout_and_fails_no_other(rig, no_sockets):
    silent, *_ = synced_fleet(rig, 4)
    with polling_while_silent(rig, lambda request: request.path.endswith(f"/{silent.id}/issues"), timeouts=2):
        wait_for(lambda: rig.health(silent).ok is False)
        assert [health.ok for health in healths(rig)] == [False, True, True, True]


def test_silent_lookups_do_not_starve_the_issues(rig, no_sockets):
    fleet = synced_fleet(rig, 30)
    fleet[-1].add_issue()
    with polling_while_silent(rig, lambda request: request.path.startswith("/repos/")) as asked:
        wait_for(lambda: rig.history(fleet[-1]).issues)
        assert [request.path.endswith("/issues") for request in asked].index(True) < 20
        assert all(health.ok for health in healths(rig))


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """A server's, from an authority that has no keyUsage."""
    folder = tmp_path_factory.mktemp("certificates")
    (folder / "extensions").write_text("subjectAltName=IP:127.0.0.1\nauthorityKeyIdentifier=keyid\n")
    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for command in (
        f"req -x509 {new_key} -keyout ca.key -out ca.pem -subj /CN=ca",
        f"req {new_key} -keyout server.key -out request -subj /CN=server",
        "x509 -req -in request -CA ca.pem -CAkey ca.key -extfile extensions -out server.pem",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize(
    ("host", "bundle", "reason", "remedy"),
    [
        ("127.0.0.1", "ca.pem", "CA cert does not include key usage extension", "keyUsage=keyCertSign"),
        ("127.0.0.1", None, "unable to get local issuer certificate", "REQUESTS_CA_BUNDLE"),
        ("localhost", "ca.pem", "Hostname mismatch", "Set github.url"),
    ],
)
def test_a_refused_certificate_is_explained(
    tmp_path, monkeypatch, certificates, host, bundle, reason, remedy
):
    create = urllib3.connection.create_urllib3_context
    flags = ssl.VERIFY_X509_STRICT if "key usage" in reason else ssl.VERIFY_DEFAULT
    monkeypatch.setattr(
        urllib3.connection, "create_urllib3_context", lambda **options: create(**options, verify_flags=flags)
    )
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificates / bundle) if bundle else "")
    monkeypatch.setenv("no_proxy", "*")
    github, tls = FakeGitHub(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificates / "server.pem", certificates / "server.key")
    github.socket = tls.wrap_socket(github.socket, server_side=True)
    github.url = f"https://{host}:{github.server_port}"
    with github, closing(Rig(github, tmp_path)) as rig:
        rig.start("acme/widget").poll()
        said = rig.health("acme/widget").error
    assert reason in said
    assert remedy in said
    assert ("REQUESTS_CA_BUNDLE" in said) == (bundle is None)
