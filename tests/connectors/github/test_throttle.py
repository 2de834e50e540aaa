"""Requests keep within GitHub's secondary limits, on a simulated clock."""

import threading
from types import SimpleNamespace

import pytest

from connectors.github import throttle
from connectors.github.errors import Stopped


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(throttle, "time", clock)
    return clock


def start(limiter, url, resource="core"):
    """The request under way, or None where it would have to wait."""
    impatient = threading.Event()
    impatient.set()
    turn = limiter.turn(resource, url, impatient)
    try:
        turn.__enter__()
    except Stopped:
        return None
    return turn


@pytest.mark.parametrize(("resource", "allowed"), [("core", 90), ("graphql", 60)])
@pytest.mark.parametrize("tenths", [3, 15])
def test_eight_eager_workers_use_most_of_a_minutes_response_time_and_no_more(
    clock, resource, allowed, tenths
):
    limiter, running, busy = throttle.Throttle(), [], []
    for tick in range(1800):
        clock.now += 0.1
        while running and running[0][0] <= tick:
            running.pop(0)[1].__exit__(None, None, None)
        while len(running) < 8 and (turn := start(limiter, "/any", resource)):
            running.append((tick + tenths, turn))
        busy.append(len(running))
    minutes = [sum(busy[first : first + 600]) / 10 for first in range(0, 1200, 50)]
    assert 0.8 * allowed <= min(minutes) <= max(minutes) <= allowed


def test_one_endpoint_gets_under_900_requests_a_minute_over_all_repositories(clock):
    limiter, sent = throttle.Throttle(), 0
    while sent < 2000 and (
        turn := start(limiter, f"http://127.0.0.1/repositories/{sent}/issues?page={sent}")
    ):
        turn.__exit__(None, None, None)
        sent += 1
    assert 800 < sent < 900
    assert start(limiter, "http://127.0.0.1/repositories/1/releases")
    clock.now += 60
    assert start(limiter, "http://127.0.0.1/repositories/1/issues")
