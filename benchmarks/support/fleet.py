"""The real daemon, run on a simulated organisation on loopback."""

import json
import re
import signal
import sys
import time
from bisect import bisect
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import psutil

from tests.daemons import ROOT, RunningDaemon, daemon
from tests.fake_github import FakeGitHub, Repo

_DAYS = 3 * 365
BUGS = 200
_LINES, _COMPONENTS = 6, 10
_SOURCES = ("issues", "releases", "commits", "runs")


class Case(NamedTuple):
    size: int
    rich: bool = False
    bugs: int = BUGS
    checkout: Path = ROOT
    python: Path = Path(sys.executable)


def _labels(index: int) -> list[str]:
    return ["bug", f"area/part-{index % _COMPONENTS}", *["critical"] * (index % 13 == 0)]


def _form(minor: int) -> str:
    return f"### Version\n\n1.{minor}.0\n\n### What happened\n\nIt broke."


def add_repository(github: FakeGitHub, number: int, rich: bool, bugs: int = BUGS) -> Repo:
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


def add_bug(repo: Repo, rich: bool) -> None:
    repo.add_issue(_labels(1), body=_form(_LINES - 1)) if rich else repo.add_issue()


class Probe:
    """Scrapes as Prometheus would, only more often, and notes what all of the daemon's processes use."""

    def __init__(self, running: RunningDaemon, settings: Path) -> None:
        self._running, self._process = running, psutil.Process(running.process.pid)
        self.settings = settings
        self.scrape_seconds: list[float] = []
        self.peak_memory = self.series = 0

    def processes(self) -> list[psutil.Process]:
        return [self._process, *self._process.children(recursive=True)]

    def poll_now(self) -> None:
        """A reload makes every repository due."""
        self._process.send_signal(signal.SIGHUP)

    def memory(self) -> int:
        """A child that has not started its own program yet shows the daemon's memory, and is left out."""
        total, own = self._process.memory_info().rss, self._process.cmdline()
        for child in self._process.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                total += child.memory_info().rss if child.cmdline() != own else 0
        return total

    def cpu_seconds(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self.processes())

    def scrape(self) -> str:
        began = time.perf_counter()
        text = self._running.get("/metrics").text
        self.scrape_seconds.append(time.perf_counter() - began)
        self.series = text.count("\nrelmon_")
        log = self._running.log.read_text()
        if 0 in values(text, "relmon_fit_success") or "the code is not read" in log:
            raise RuntimeError(log)
        return text

    def watch_memory(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            self.peak_memory = max(self.peak_memory, self.memory())
            time.sleep(0.25)

    def wait_for(self, faults: int, sources: int, pause: float = 2) -> None:
        """Until that many faults are fitted, and that many sources synced."""
        names = ("relmon_faults_observed", "relmon_sync_success", "relmon_fits_pending")
        while (text := self.scrape()) and [sum(values(text, one)) for one in names] != [faults, sources, 0]:
            self.watch_memory(pause)


def values(scrape: str, name: str) -> list[float]:
    return [float(value) for value in re.findall(rf"\n{name}(?:{{.*}})? (.*)", scrape)]


def write_settings(path: Path, interval: str, with_code: Iterable[Repo] = ()) -> None:
    named = [{"repo": one.name, "sources": [*_SOURCES, "code"]} for one in with_code]
    path.write_text(json.dumps({"interval": interval, "targets": [{"org": "simulated"}, *named]}))


@contextmanager
def fleet(case: Case, interval: str) -> Iterator[tuple[FakeGitHub, Probe]]:
    with FakeGitHub(quota=10**7) as github, TemporaryDirectory() as scratch:
        github.requests = deque(maxlen=1)
        for number in range(case.size):
            add_repository(github, number, case.rich, case.bugs)
        settings = Path(scratch, "relmon.yaml")
        write_settings(settings, interval)
        arguments = ("run", "--github-url", github.url, "--config", settings, "--state-dir", "state")
        with daemon(Path(scratch), *arguments, python=case.python, PYTHONPATH=str(case.checkout)) as running:
            yield github, Probe(running, settings)
