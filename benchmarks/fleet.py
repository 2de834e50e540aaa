"""Runs the real daemon on a simulated organisation, and measures time, memory and scrapes.

    python -m benchmarks.fleet refit [--repositories 100 1000]
    python -m benchmarks.fleet cycles [--repositories 10] [--cycles 200]

Each repository has 200 bugs over three years, with commits, pull requests, CI runs and releases.
The fake GitHub runs on the same cores, with a quota too large to pace the polls.
"""

import argparse
import math
import re
import signal
import statistics
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from tests.daemons import RunningDaemon, daemon
from tests.fake_github import FakeGitHub, Repo

_DAYS = 3 * 365
_BUGS = 200
_MB = 10**6


def add_repository(github: FakeGitHub, number: int) -> Repo:
    """Its fault rate falls, stays level or rises, and its last release line is of any age."""
    random = np.random.default_rng(number)
    repo = github.add_repo(f"simulated/project-{number:04}", created_at=github.clock.ago(days=_DAYS))

    def times(count: int, days: float = _DAYS, skew: float = 1) -> list[datetime]:
        return sorted(github.clock.ago(days=ago) for ago in (days * random.random(count) ** skew).tolist())

    repo.add_old_issues(times(_BUGS, skew=random.choice([0.5, 1, 1, 1.5])))
    for moment in times(80):
        repo.add_pull_request(moment, created_at=moment, updated_at=moment)
    for moment in times(300):
        repo.add_commit(moment, f"author-{random.integers(6)}", int(random.lognormal(3, 1)))
    for moment in times(60, days=90):
        repo.add_run(
            "failure" if random.random() < 0.15 else "success", moment, minutes=random.uniform(3, 20)
        )
    for minor, moment in enumerate(times(number % 5)):
        repo.add_release(f"v1.{minor}.0", moment)
    return repo


class Probe:
    """Scrapes as Prometheus would, only more often, and notes what all of the daemon's processes use."""

    def __init__(self, running: RunningDaemon) -> None:
        self._running, self._process = running, psutil.Process(running.process.pid)
        self.scrape_seconds: list[float] = []
        self.peak_memory = 0

    def processes(self) -> list[psutil.Process]:
        return [self._process, *self._process.children(recursive=True)]

    def poll_now(self) -> None:
        """A reload makes every repository due."""
        self._process.send_signal(signal.SIGHUP)

    def memory(self) -> int:
        return sum(process.memory_info().rss for process in self.processes())

    def cpu_seconds(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self.processes())

    def wait_for(self, faults: int, sources: int, pause: float = 2) -> None:
        """Until that many faults are fitted, and that many sources synced."""
        while True:
            began = time.perf_counter()
            text = self._running.get("/metrics").text
            self.scrape_seconds.append(time.perf_counter() - began)
            with suppress(psutil.NoSuchProcess):
                self.peak_memory = max(self.peak_memory, self.memory())
            if 0 in _values(text, "relmon_fit_success"):
                raise RuntimeError(self._running.log.read_text())
            totals = [
                sum(_values(text, f"relmon_{name}"))
                for name in ("faults_observed", "sync_success", "fits_pending")
            ]
            if totals == [faults, sources, 0]:
                return
            time.sleep(pause)


def _values(scrape: str, name: str) -> list[float]:
    return [float(value) for value in re.findall(rf"\n{name}(?:{{.*}})? (.*)", scrape)]


@contextmanager
def fleet(size: int, interval: str) -> Iterator[tuple[FakeGitHub, Probe]]:
    with FakeGitHub(quota=10**7) as github, TemporaryDirectory() as scratch:
        github.requests = deque(maxlen=1)
        for number in range(size):
            add_repository(github, number)
        settings = Path(scratch, "relmon.yaml")
        settings.write_text(f"{{interval: {interval}, targets: [{{org: simulated}}]}}")
        with daemon(Path(scratch), "run", "--github-url", github.url, "--config", settings) as running:
            yield github, Probe(running)


def refit(size: int) -> float:
    """A new bug in every repository forces what midnight does, a warm refit of them all, and a sync too."""
    with fleet(size, interval="1h") as (github, probe):
        began = time.monotonic()
        probe.wait_for(size * _BUGS, 4 * size)
        print(f"{size} repositories: first sync and fits {time.monotonic() - began:.0f} s")
        for repo in github.repos.values():
            repo.add_issue()
        probe.poll_now()
        began, cpu_before, probe.scrape_seconds = time.monotonic(), probe.cpu_seconds(), []
        probe.wait_for(size * (_BUGS + 1), 4 * size)
        cpu = probe.cpu_seconds() - cpu_before
        print(f"  poll and refit of all: {time.monotonic() - began:.0f} s (target 600), {cpu:.0f} s of CPU")
        median, slowest = statistics.median(probe.scrape_seconds), max(probe.scrape_seconds)
        print(f"  scrape meanwhile: median {median:.3f} s, slowest {slowest:.3f} s (target 0.5)")
        print(f"  peak memory of all processes: {probe.peak_memory / _MB:.0f} MB (target 1,000)", flush=True)
        return cpu / size


def cycles(size: int, count: int) -> None:
    """In each cycle half of the repositories get a bug. Polls are paced, so a large fleet takes hours."""
    with fleet(size, interval="1s") as (github, probe):
        repos, faults = deque(github.repos.values()), size * _BUGS
        probe.wait_for(faults, 4 * size)
        for cycle in range(1, count + 1):
            for _ in range(math.ceil(size / 2)):
                repos[0].add_issue()
                repos.rotate()
                faults += 1
            probe.wait_for(faults, 4 * size, pause=0.3)
            if cycle % max(count // 10, 1) == 0:
                print(f"cycle {cycle}: {probe.memory() / _MB:.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=("refit", "cycles"))
    parser.add_argument("--repositories", type=int, nargs="+")
    parser.add_argument("--cycles", type=int, default=200)
    arguments = parser.parse_args()
    if arguments.measure == "cycles":
        cycles((arguments.repositories or [10])[0], arguments.cycles)
        return
    costs = {size: refit(size) for size in arguments.repositories or [100, 1000]}
    print("CPU for each repository:", ", ".join(f"{cost:.3f} s at {size}" for size, cost in costs.items()))


if __name__ == "__main__":
    main()
