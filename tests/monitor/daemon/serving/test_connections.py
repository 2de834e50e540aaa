import socket
import threading
from contextlib import ExitStack, suppress

import pytest

from monitor.daemon.serving import connections, server
from monitor.web.router import Route, reply

REQUEST = b"GET %s HTTP/1.1\r\nHost: x\r\n\r\n"
LARGE = bytes(2**24)
OPENINGS = {
    "silent": b"",
    "kept alive": REQUEST % b"/healthz",
    "half a request": b"GET / HTTP/1.1\r\nHo",
    "half a body": b"POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\nab",
    "never reads": REQUEST % b"/large",
    "half a handshake": b"\x16\x03\x01\x02\x00\x01",
}


@pytest.fixture
def serve_for(serve, authority):
    def serve_for(kind):
        tls = {"tls_server_config": authority.server_files()} if "handshake" in kind else {}
        return serve(beside=[Route("/large", lambda request: reply("text/plain", LARGE))], **tls)

    return serve_for


@pytest.mark.parametrize("kind", OPENINGS)
def test_more_stuck_connections_than_the_limit_do_not_starve_a_scrape(serve_for, monkeypatch, caplog, kind):
    monkeypatch.setattr(connections, "_MOST_CONNECTIONS", 20)
    site = serve_for(kind)
    with ExitStack() as held:
        for _ in range(30):
            held.enter_context(site.connect()).sendall(OPENINGS[kind])
        assert (site.status("/metrics"), site.status("/healthz"), site.status("/")) == (200, 200, 200)
    assert "closing the longest idle of 127.0.0.1" in caplog.text
    assert [record for record in caplog.records if record.levelname == "ERROR"] == []


@pytest.mark.parametrize("kind", OPENINGS)
def test_a_stuck_connection_is_closed_in_the_end(serve_for, monkeypatch, kind):
    monkeypatch.setattr(server, "_PATIENCE_SECONDS", 0.05)
    site, received = serve_for(kind), 0
    with site.connect() as stuck, site.connect() as later:
        stuck.sendall(OPENINGS[kind])
        if kind == "never reads":
            stuck.recv(1)
            with site.connect() as last:
                assert later.recv(1) == last.recv(1) == b""
        with suppress(ConnectionResetError):
            while chunk := stuck.recv(2**20):
                received += len(chunk)
    assert received < len(LARGE)


def test_the_address_with_the_most_connections_loses_its_longest_idle(monkeypatch):
    monkeypatch.setattr(connections, "_MOST_CONNECTIONS", 3)
    scraper, busy, idle, new = streams = [socket.socket() for _ in range(4)]
    held = connections.Connections()
    for stream, address in ((scraper, "a"), (busy, "b"), (idle, "b")):
        held.add(stream, address)
    held.note_request(busy)
    held.add(new, "b")
    assert [stream for stream in streams if stream.fileno() < 0] == [idle]
    for stream in streams:
        stream.close()


def test_a_scrape_does_not_wait_for_pages(serve):
    released = threading.Event()
    site = serve(beside=[Route("/slow", lambda request: released.wait() and reply("text/plain", "done"))])
    with ExitStack() as held:
        held.callback(released.set)
        for _ in range(20):
            held.enter_context(site.connect()).sendall(REQUEST % b"/slow")
        assert site.status("/metrics") == 200


def test_a_page_that_fails_gets_a_500_and_a_log_line(serve, caplog):
    site = serve(beside=[Route("/broken", lambda request: 1 / 0)])
    assert (site.status("/broken"), site.status("/")) == (500, 200)
    assert "ZeroDivisionError" in caplog.text


def test_a_scrape_is_the_same_plain_or_compressed_and_head_has_no_body(serve):
    site = serve()
    packed, plain = (site.get("/metrics", headers={"Accept-Encoding": one}) for one in ("gzip", "identity"))
    assert (packed.headers["Content-Encoding"], packed.text) == ("gzip", plain.text)
    assert plain.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    with site.connect() as connection:
        connection.sendall(b"HEAD http://x/metrics HTTP/1.0\r\n\r\n")
        head = connection.makefile("rb").read()
    assert head.endswith(b"\r\n\r\n")
    assert b"Content-Length: %d\r\n" % len(plain.content) in head
