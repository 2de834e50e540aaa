"""Real programs that tests run on loopback, and waiting for them."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest


def needs(*programs):
    """Skips where a program is not installed, except in CI, where the test then fails."""
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(
        bool(missing) and not os.environ.get("RELMON_TESTS_MUST_RUN"),
        reason=f"not installed: {', '.join(missing)}",
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=120):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline, last = time.monotonic() + seconds, None
    while time.monotonic() < deadline:
        try:
            if last := condition():
                return last
        except OSError as error:
            last = error
        time.sleep(0.1)
    raise TimeoutError(f"still waiting after {seconds} s; last seen: {last!r}")


@contextmanager
def running(*command, log, **options):
    """The process, which is stopped afterwards. Its output goes to the `log` file."""
    with log.open("ab") as output:
        process = subprocess.Popen([str(part) for part in command], stdout=output, stderr=output, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
