"""Readers of a served fleet, to time its pages, its sign-in, and the delay to a scrape."""

import base64
import itertools
import logging
import multiprocessing
import re
import socket
import ssl
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path

import psutil
from tornado.httputil import HTTPServerRequest, RequestStartLine

from monitor.daemon.serving.monitoring import monitoring_routes
from monitor.daemon.serving.server import Server, listen_on
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.exporters.published import Published
from monitor.settings.values import Address
from monitor.targets.snapshot import Snapshot
from monitor.web import pages
from monitor.web.router import PageRequest, Route
from tests.monitor.web.examples import changed, simulated, snapshot
from tests.web_configs import PASSWORD, USER, Authority, hashed, write_web_config

CLIENTS = 16
STUCK = 2000
SCRAPES = 200
BCRYPT_COST = 10
ROUTES = (
    "/",
    "/repos/acme/repo-1",
    "/api/repos",
    "/api/repos/acme/repo-1",
    "/badge/acme/repo-1.svg",
    "/repos/acme/typo",
)


def call(routes: list[Route], path: str) -> tuple[float, int]:
    """Milliseconds of CPU, and bytes."""
    began = time.thread_time()
    route, match = next((one, found) for one in routes if (found := re.fullmatch(one.pattern, path)))
    request = HTTPServerRequest(start_line=RequestStartLine("GET", path, "HTTP/1.0"))
    size = sum(map(len, route.endpoint(PageRequest(request), *match.groups()).parts))
    return 1000 * (time.thread_time() - began), size


def page_costs(fleet: Snapshot) -> Iterator[dict[str, object]]:
    routes = pages(lambda: fleet)
    for path in ROUTES:
        first, size = call(routes, path)
        later = statistics.median(call(routes, path)[0] for _ in range(20))
        yield {"Route": path, "First, ms of CPU": first, "Later, ms of CPU": later, "kB": size / 1000}


def memory_over_snapshots(fleet: Snapshot) -> Iterator[dict[str, object]]:
    routes = pages(lambda: fleet)
    for snapshots in (5, 10, 15):
        for _ in range(5):
            fleet = replace(fleet)
            for path in ROUTES * 5:
                call(routes, path)
        yield {"New snapshots served": snapshots, "MB": psutil.Process().memory_info().rss / 1e6}


class Site:
    """The fleet's routes on loopback, with that web configuration, in a process of their own."""

    def __init__(self, published: Published, web_config: Path, authority: Authority) -> None:
        routes = pages(lambda: published.snapshot, monitoring_routes(lambda: published, list, lambda: True))
        file, listener = WebConfigFile(web_config), listen_on(Address("127.0.0.1", 0))

        def serve() -> None:
            logging.disable(logging.WARNING)
            Server(routes, listener, file)
            threading.Event().wait()

        self.address = listener.getsockname()
        self._tls = ssl.create_default_context(cafile=authority.file) if file.current().tls else None
        multiprocessing.get_context("fork").Process(target=serve, daemon=True).start()

    def fetch(self, path: str = "/metrics", password: str = PASSWORD, expected: int = 200) -> float:
        """Milliseconds on the clock, with a new connection."""
        credentials = base64.b64encode(f"{USER}:{password}".encode()).decode()
        headers = {"Accept-Encoding": "gzip", "Authorization": f"Basic {credentials}"}
        began = time.perf_counter()
        connection = (
            HTTPSConnection(*self.address, context=self._tls) if self._tls else HTTPConnection(*self.address)
        )
        with closing(connection):
            connection.request("GET", path, headers=headers)
            reply = connection.getresponse()
            while reply.read(2**20):
                pass
        assert reply.status == expected, (path, reply.status)
        return 1000 * (time.perf_counter() - began)


@contextmanager
def never_pausing(work: Callable[[], object]) -> Iterator[None]:
    """The clients have a process of their own, so that they do not delay the one that measures."""

    def repeat() -> None:
        while True:
            work()

    def run_clients() -> None:
        for _ in range(CLIENTS):
            threading.Thread(target=repeat).start()

    clients = multiprocessing.get_context("fork").Process(target=run_clients, daemon=True)
    clients.start()
    time.sleep(1)
    yield
    clients.kill()


@contextmanager
def stuck_handshakes(site: Site) -> Iterator[None]:
    with ExitStack() as held:
        for _ in range(STUCK):
            held.enter_context(socket.create_connection(site.address)).sendall(b"\x16\x03\x01")
        yield


def scrape_delays(published: Published, folder: Path) -> Iterator[dict[str, object]]:
    def row(name: str, delays: list[float]) -> dict[str, object]:
        first, *later = delays
        return {"Scrape": name, "First, ms": first, "Median": statistics.median(later), "Longest": max(later)}

    authority = Authority(folder)
    tls = {"tls_server_config": authority.server_files()}
    users = {"basic_auth_users": {USER: hashed(cost=BCRYPT_COST)}}
    sites = {}
    for name, sections in {
        "Plain": {},
        "Password": users,
        "TLS": tls,
        "TLS and password": tls | users,
    }.items():
        file = write_web_config(folder, **sections).rename(folder / f"{name}.yml")
        sites[name] = Site(published, file, authority)
    # In turns, so that the machine's other load falls on all alike.
    turns = [[site.fetch() for site in sites.values()] for _ in range(SCRAPES)]
    yield from (row(name, list(delays)) for name, delays in zip(sites, zip(*turns, strict=True), strict=True))
    site, paths, guesses = sites["TLS and password"], itertools.cycle(ROUTES[:-1]), itertools.count()
    for name, load in {
        f"{STUCK:,} unfinished handshakes": stuck_handshakes(site),
        f"{CLIENTS} guessing passwords": never_pausing(lambda: site.fetch("/", str(next(guesses)), 401)),
        f"{CLIENTS} reading pages": never_pausing(lambda: site.fetch(next(paths))),
    }.items():
        with load:
            yield row(f"The same, beside {name}", [site.fetch() for _ in range(SCRAPES // 5)])


def served_fleet(size: int) -> Snapshot:
    kinds = [simulated(name) for name in ("busy", "converging", "regression", "quiet")[:size]]
    return snapshot(*(changed(kinds[n % len(kinds)], name=f"acme/repo-{n + 1}") for n in range(size)))
