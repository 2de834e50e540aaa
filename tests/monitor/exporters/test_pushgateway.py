import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from monitor.exporters import pushgateway
from monitor.exporters.pushgateway import Pusher
from monitor.settings.serving import Pushgateway


class Echo(BaseHTTPRequestHandler):
    """Answers with the server's `status` and the request's credentials or, with no status, never ends."""

    def do_PUT(self):
        self.server.seen.append((self.command, self.headers["Authorization"]))
        if self.server.status is None:
            self.wfile.write(b"HTTP/1.1 200 OK\r\nX: ")
            while not self.server.closing.wait(0.01):
                self.wfile.write(b"x")
            return
        self.send_response_only(self.server.status)
        self.end_headers()
        self.wfile.write(f"no good: {self.headers['Authorization']}".encode())

    do_DELETE = do_PUT


@pytest.fixture
def gateway(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Echo) as server:
        server.seen, server.status, server.closing = [], 200, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.closing.set()
        server.shutdown()


def test_credentials_are_read_at_each_push_and_changing_them_deletes_nothing(gateway, tmp_path):
    pusher, file = Pusher(), tmp_path / "secret"
    for content, keys in (
        ("one\n", {"username": "me", "password_file": file}),
        ("two\r\n", {"username": "me", "password_file": file}),
        ("three\n", {"token_file": file}),
    ):
        file.write_text(content)
        pusher.push(Pushgateway(url=gateway.url, **keys), b"")
    pusher.push(None, b"")
    assert gateway.seen == [
        ("PUT", "Basic bWU6b25l"),
        ("PUT", "Basic bWU6dHdv"),
        ("PUT", "Bearer three"),
        ("DELETE", "Bearer three"),
    ]


@pytest.mark.parametrize(
    ("status", "content", "expected"),
    [
        (401, "hunter2", "it answered 401. Check pushgateway.username"),
        (400, "hunter2", "it answered 400"),
        (200, "hunter2\nhunter2", "does not hold one token"),
        (200, None, "cannot be read: No such file"),
    ],
)
def test_a_failure_is_explained_without_the_secret(gateway, tmp_path, caplog, status, content, expected):
    pusher, gateway.status = Pusher(), status
    if content:
        (tmp_path / "token").write_text(content)
    pusher.push(Pushgateway(url=gateway.url, token_file=tmp_path / "token"), b"")
    assert pusher.ok is False
    assert expected in caplog.messages[0]
    assert "hunter2" not in caplog.messages[0].replace(str(tmp_path), "")


def test_an_answer_that_never_ends_is_a_failure(gateway, monkeypatch, caplog):
    monkeypatch.setattr(pushgateway, "_DEADLINE_SECONDS", 0.2)
    pusher, gateway.status = Pusher(), None
    pusher.push(Pushgateway(url=gateway.url), b"")
    assert (pusher.ok, "no whole answer" in caplog.text) == (False, True)
