"""What the pages cost a daemon with 1,000 repositories: time, size, memory, and delay to a scrape."""

import logging
import statistics
import threading
import time
from dataclasses import replace
from http.client import HTTPConnection
from wsgiref.types import WSGIApplication

import psutil

from monitor.daemon.server import listen_on, serve
from monitor.exporters.endpoints import Published, with_endpoints
from monitor.settings.values import Address
from monitor.web import pages
from tests.monitor.web.examples import changed, simulated, snapshot

FLEET = 1000
READERS = 16
ROUTES = (
    "/",
    "/repos/acme/repo-1",
    "/api/repos",
    "/api/repos/acme/repo-1",
    "/badge/acme/repo-1.svg",
    "/repos/acme/typo",
)


def call(application: WSGIApplication, path: str) -> tuple[float, int]:
    """Milliseconds of CPU, and bytes."""
    began = time.thread_time()
    size = sum(map(len, application({"REQUEST_METHOD": "GET", "PATH_INFO": path}, lambda *_: None)))
    return 1000 * (time.thread_time() - began), size


def fetch(port: int, path: str) -> float:
    """Milliseconds on the clock."""
    began = time.perf_counter()
    connection = HTTPConnection("127.0.0.1", port)
    connection.request("GET", path, headers={"Accept-Encoding": "gzip"})
    reply = connection.getresponse()
    while reply.read(2**16):
        pass
    connection.close()
    return 1000 * (time.perf_counter() - began)


def scrapes_beside_readers(port: int, readers: int) -> list[float]:
    done = threading.Event()

    def read() -> None:
        while not done.is_set():
            for path in ROUTES:
                fetch(port, path)

    threads = [threading.Thread(target=read) for _ in range(readers)]
    for thread in threads:
        thread.start()
    delays = [fetch(port, "/metrics") for _ in range(40)]
    done.set()
    for thread in threads:
        thread.join()
    return delays


def megabytes() -> float:
    return psutil.Process().memory_info().rss / 1e6


def main() -> None:
    kinds = [simulated(name) for name in ("busy", "converging", "regression", "quiet")]
    fleet = snapshot(*(changed(kinds[n % len(kinds)], name=f"acme/repo-{n}") for n in range(FLEET)))
    published = Published.of(fleet)
    application = pages(lambda: fleet)
    print(f"Before any page: {megabytes():.0f} MB")
    for path in ROUTES:
        first, size = call(application, path)
        later = statistics.median(call(application, path)[0] for _ in range(20))
        print(f"{path:26} first {first:5.0f} ms, then {later:5.1f} ms of CPU, {size / 1000:7,.1f} kB")
    for rounds in (10, 20, 30):
        for _ in range(10):
            fleet = replace(fleet)
            for path in ROUTES * 10:
                call(application, path)
        print(
            f"After {rounds} new snapshots and {rounds * 10 * len(ROUTES):,} requests: {megabytes():.0f} MB"
        )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    listener = listen_on(Address("127.0.0.1", 0))
    serve(with_endpoints(application, lambda: published, lambda: True, lambda: True), listener)
    for readers in (0, READERS, READERS):
        delays = scrapes_beside_readers(listener.getsockname()[1], readers)
        print(
            f"A scrape beside {readers} readers who never pause: median {statistics.median(delays):.0f} ms, "
            f"longest {max(delays):.0f} ms; {megabytes():.0f} MB"
        )


if __name__ == "__main__":
    main()
