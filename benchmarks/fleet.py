"""Runs the real daemon on a simulated organisation, and measures time, memory and scrapes.

    python -m benchmarks fleet refit [--repositories 100] [--kinds plain rich] [--beside CHECKOUT]
    python -m benchmarks fleet cycles [--repositories 10] [--cycles 200]
    python -m benchmarks fleet growth

Each repository has 200 bugs over three years, with commits, pull requests, CI runs and releases. A rich one
has six release lines, ten components and severe faults. `--beside` also runs another checkout's daemon on the
plain ones, and needs that checkout's dependencies installed. `growth` is one rich repository of ever more
bugs. The fake GitHub runs on the same cores, with a quota too large to pace the polls.
`refit` and `growth` give the means of four `--rounds`.
"""

import argparse
import math
import re
import signal
import statistics
import time
from bisect import bisect
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import psutil

from benchmarks.support.tables import print_table
from tests.daemons import ROOT, RunningDaemon, daemon
from tests.fake_github import FakeGitHub, Repo

_DAYS = 3 * 365
_BUGS = 200
_LINES, _COMPONENTS = 6, 10
_MB = 10**6
_CPU = "CPU for each, s"


def _labels(index: int) -> list[str]:
    return ["bug", f"area/part-{index % _COMPONENTS}", *["critical"] * (index % 13 == 0)]


def _form(minor: int) -> str:
    return f"### Version\n\n1.{minor}.0\n\n### What happened\n\nIt broke."


def add_repository(github: FakeGitHub, number: int, rich: bool, bugs: int = _BUGS) -> Repo:
    """Its fault rate falls, stays level or rises, and its last release line is of any age."""
    random = np.random.default_rng(number)
    repo = github.add_repo(f"simulated/project-{number:04}", created_at=github.clock.ago(days=_DAYS))

    def times(count: int, days: float = _DAYS, skew: float = 1) -> list[datetime]:
        return sorted(github.clock.ago(days=ago) for ago in (days * random.random(count) ** skew).tolist())

    opened = times(bugs, skew=random.choice([0.5, 1, 1, 1.5]))
    if rich:
        lines = [github.clock.ago(days=_DAYS - 175 * minor) for minor in range(_LINES)]
        for index, moment in enumerate(opened):
            minor = max(bisect(lines, moment) - 1 - (index % 5 == 0), 0)
            repo.add_issue(_labels(index), moment, moment, body=_form(minor))
    else:
        repo.add_old_issues(opened)
    for moment in times(80):
        repo.add_pull_request(moment, created_at=moment, updated_at=moment)
    for moment in times(300):
        repo.add_commit(moment, f"author-{random.integers(6)}", int(random.lognormal(3, 1)))
    for moment in times(60, days=90):
        repo.add_run(
            "failure" if random.random() < 0.15 else "success", moment, minutes=random.uniform(3, 20)
        )
    for minor, moment in enumerate(lines if rich else times(number % 5)):
        repo.add_release(f"v1.{minor}.0", moment)
    return repo


class Probe:
    """Scrapes as Prometheus would, only more often, and notes what all of the daemon's processes use."""

    def __init__(self, running: RunningDaemon) -> None:
        self._running, self._process = running, psutil.Process(running.process.pid)
        self.scrape_seconds: list[float] = []
        self.peak_memory = self.series = 0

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
            self.series = text.count("\nrelmon_")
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
def fleet(
    size: int, interval: str, rich: bool = False, checkout: Path = ROOT, bugs: int = _BUGS
) -> Iterator[tuple[FakeGitHub, Probe]]:
    with FakeGitHub(quota=10**7) as github, TemporaryDirectory() as scratch:
        github.requests = deque(maxlen=1)
        for number in range(size):
            add_repository(github, number, rich, bugs)
        settings = Path(scratch, "relmon.yaml")
        settings.write_text(f"{{interval: {interval}, targets: [{{org: simulated}}]}}")
        arguments = ("run", "--github-url", github.url, "--config", settings)
        with daemon(Path(scratch), *arguments, PYTHONPATH=str(checkout.resolve())) as running:
            yield github, Probe(running)


class Case(NamedTuple):
    size: int
    rich: bool
    checkout: Path = ROOT
    bugs: int = _BUGS


def refit(case: Case, github: FakeGitHub, probe: Probe, new_bugs: int) -> dict[str, float]:
    """A new bug in every repository forces a sync and a warm refit of them all."""
    for repo in github.repos.values():
        repo.add_issue(_labels(1), body=_form(_LINES - 1)) if case.rich else repo.add_issue()
    began, cpu_before, probe.scrape_seconds = time.monotonic(), probe.cpu_seconds(), []
    probe.poll_now()
    probe.wait_for(case.size * (case.bugs + new_bugs), 4 * case.size)
    return {
        "Poll and refit, s": time.monotonic() - began,
        _CPU: (probe.cpu_seconds() - cpu_before) / case.size,
        "Median scrape, s": statistics.median(probe.scrape_seconds),
        "Slowest, s": max(probe.scrape_seconds),
    }


def compare(cases: list[Case], rounds: int) -> Iterator[dict[str, Any]]:
    """The daemons take turns, since a shared machine's speed drifts. Figures are means over the rounds."""
    with ExitStack() as stack:
        fleets = []
        for case in cases:
            github, probe = stack.enter_context(fleet(case.size, "1h", case.rich, case.checkout, case.bugs))
            probe.wait_for(case.size * case.bugs, 4 * case.size)
            fleets.append((case, github, probe))
        turns = [[refit(*one, new_bugs) for one in fleets] for new_bugs in range(1, rounds + 1)]
    for index, (case, _, probe) in enumerate(fleets):
        own = {name: statistics.mean(turn[index][name] for turn in turns) for name in turns[0][0]}
        yield {
            "Repositories": f"{case.size:,} {'rich' if case.rich else 'plain'}",
            "Checkout": "this" if case.checkout == ROOT else case.checkout.name,
            "Bugs in each": case.bugs,
            **own,
            "Slowest, s": max(turn[index]["Slowest, s"] for turn in turns),
            "CPU, relative": own[_CPU] / statistics.mean(turn[0][_CPU] for turn in turns),
            "Series": probe.series,
            "Peak memory, MB": round(probe.peak_memory / _MB),
        }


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


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=("refit", "cycles", "growth"))
    parser.add_argument("--repositories", type=int, nargs="+")
    parser.add_argument("--kinds", choices=("plain", "rich"), nargs="+", default=["plain", "rich"])
    parser.add_argument("--beside", type=Path)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--cycles", type=int, default=200)
    arguments = parser.parse_args(argv)
    if arguments.measure == "cycles":
        cycles((arguments.repositories or [10])[0], arguments.cycles)
    elif arguments.measure == "growth":
        print_table(compare([Case(1, True, bugs=bugs) for bugs in (500, 5000, 50_000)], arguments.rounds))
    else:
        for size in arguments.repositories or [100]:
            beside = [Case(size, False, arguments.beside)] if arguments.beside else []
            own = [Case(size, kind == "rich") for kind in arguments.kinds]
            print_table(compare(beside + own, arguments.rounds))
