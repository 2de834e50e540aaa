"""What a fleet costs: the time, memory and scrapes of the real daemon on a simulated organisation.

refit   A poll and a warm refit of every repository. `--beside` also runs another checkout's daemon on the
        same repositories, with the interpreter that `--python` names.
scale   A first sync of many repositories, then the first traces of every tenth one's code, and how long the
        others' alarms take before and during those. The code is simulated, but for any `--clones`.
growth  The same for one rich repository of ever more bugs.
cycles  Memory over many cycles of new bugs.
pages   Pages, sign-in, and the delay to a scrape under load.
stored  One refit of a repository in a store, cold and from the fits of the day before.

Each repository has 200 bugs over three years, with commits, pull requests, CI runs and releases. A rich one
has six release lines, ten components and severe faults. The fake GitHub runs on the same cores, with a quota
too large to pace the polls.
"""

import math
import multiprocessing
import statistics
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import timedelta
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.support.fleet import BUGS, ROOT, Case, Probe, add_bug, fleet, values, write_settings
from benchmarks.support.histories import simulated_series
from benchmarks.support.options import benchmark_parser
from benchmarks.support.serving import memory_over_snapshots, page_costs, scrape_delays, served_fleet
from benchmarks.support.tables import Row, cpu_seconds, print_table
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import assess
from monitor.assessment.results import Assessment
from monitor.exporters.exposition import render
from monitor.exporters.published import Published
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions
from monitor.targets.catalog import Catalog
from tests.fake_github import FakeGitHub, Repo
from tests.git_histories import git, simulated_project

_MB = 10**6
_BURST = 30
_CPU = "CPU for each, s"


def refit(case: Case, github: FakeGitHub, probe: Probe, new_bugs: int) -> dict[str, float]:
    """A new bug in every repository forces a sync and a warm refit of them all."""
    for repo in github.repos.values():
        add_bug(repo, case.rich)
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
            github, probe = stack.enter_context(fleet(case, "1h"))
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


def scale(size: int, rich: bool, clones: list[Path]) -> Iterator[Row]:
    with TemporaryDirectory() as scratch, fleet(Case(size, rich), "1h") as (github, probe):
        repos, faults = list(github.repos.values()), size * BUGS
        coded, simulated = repos[::10], simulated_project(Path(scratch, "code")).git_dir
        for repo, folder in zip(coded, chain(clones, repeat(simulated)), strict=False):
            repo.git_dir = folder.resolve()
            repo.default_branch = git(folder, "symbolic-ref", "--short", "HEAD")

        def measured(phase: str, burst_in: list[Repo], traces: int = 0) -> Row:
            nonlocal faults
            faults += _BURST * len(burst_in)
            began, probe.scrape_seconds, probe.peak_memory = time.monotonic(), [], 0
            alarms = _time_alarms(probe, burst_in, rich, traces) if burst_in else {}
            probe.wait_for(faults, 4 * size, pause=5)
            return {
                "Phase": phase,
                "Took, s": time.monotonic() - began,
                "Peak memory, MB": probe.peak_memory / _MB,
                "Median scrape, s": statistics.median(probe.scrape_seconds),
                "Slowest, s": max(probe.scrape_seconds),
                "Series": probe.series,
                "Requests so far": sum(values(probe.scrape(), "relmon_github_requests_total")),
                "Disk, MB": sum(one.stat().st_size for one in probe.settings.parent.glob("state/**/*")) / _MB,
                **alarms,
            }

        yield measured("First sync", [])
        # Neighbours are polled at nearly the same point of a round.
        step = 10 * max(size // 50, 1)
        yield measured("A poll", repos[1::step])
        write_settings(probe.settings, "1h", coded)
        yield measured(f"A poll and {len(coded)} first traces", repos[2::step], len(coded))


def _time_alarms(probe: Probe, repos: list[Repo], rich: bool, traces: int) -> Row:
    """From a burst of bugs in each repository to its alarm. It goes on until that many clones are traced."""
    for repo in repos * _BURST:
        add_bug(repo, rich)
    began, traced = time.monotonic(), 0
    seen: dict[str, tuple[int, int]] = {}
    probe.poll_now()
    while len(seen) < len(repos) or traced < traces:
        probe.watch_memory(2)
        text = probe.scrape()
        traced = len(values(text, "relmon_latent_trusted"))
        for repo in repos:
            # An alarm that was on by chance counts only once the burst is in it.
            wanted = (("reliability_drop", 1), ("faults_observed", BUGS + _BURST))
            if all(f'\nrelmon_{name}{{repo="{repo.name}"}} {value}.0' in text for name, value in wanted):
                seen.setdefault(repo.name, (round(time.monotonic() - began), traces - traced))
    seconds, left = zip(*(seen[repo.name] for repo in repos), strict=True)
    return {"Alarms after, s": seconds, "Traces left at each": left}


def cycles(size: int, count: int) -> None:
    """In each cycle half of the repositories get a bug. Polls are paced, so a large fleet takes hours."""
    with fleet(Case(size), "1s") as (github, probe):
        repos, faults = deque(github.repos.values()), size * BUGS
        probe.wait_for(faults, 4 * size)
        for cycle in range(1, count + 1):
            for _ in range(math.ceil(size / 2)):
                repos[0].add_issue()
                repos.rotate()
                faults += 1
            probe.wait_for(faults, 4 * size, pause=0.3)
            if cycle % max(count // 10, 1) == 0:
                print(f"cycle {cycle}: {probe.memory() / _MB:.0f} MB", flush=True)


def pages(size: int) -> None:
    served = served_fleet(size)
    print_table(page_costs(served), ",.1f")
    print_table(memory_over_snapshots(served), ".0f")
    with TemporaryDirectory() as folder:
        print_table(scrape_delays(Published.of(served, render(served)), Path(folder)), ",.1f")
        for server in multiprocessing.active_children():
            server.kill()


def one_refit(
    yesterday: TargetSeries, today: Callable[[], TargetSeries], options: TargetOptions, repeats: int
) -> Row:
    """From the records to every estimate, as the daemon does it."""
    horizons = {"1d": 1.0, "7d": 7.0, "28d": 28.0}
    _, warm = assess(Analysis(yesterday, options, horizons))
    assessed, _ = assess(Analysis(today(), options, horizons, start=warm))

    def seconds(start: WarmStart, previous: Assessment | None = None) -> float:
        return cpu_seconds(
            lambda: assess(Analysis(today(), options, horizons, start=start), previous), repeats
        )

    return {
        "Days": len(yesterday.data),
        "Cold, s": seconds(WarmStart()),
        "Warm, s": seconds(warm),
        "Nothing changed, s": seconds(warm, assessed),
    }


def stored(catalog: Catalog, name: str) -> Row:
    target = catalog.find(name)
    _, last, series_at = catalog.past(target)
    return one_refit(series_at(last - timedelta(days=1)) or target.series(), target.series, target.options, 5)


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    measures = ("refit", "scale", "growth", "cycles", "pages", "stored")
    parser.add_argument("measure", nargs="?", default="refit", choices=measures)
    parser.add_argument("--repositories", type=int, help="100; for cycles 10; for scale and pages 1,000")
    parser.add_argument("--kinds", choices=("plain", "rich"), nargs="+", default=["plain", "rich"])
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT")
    parser.add_argument(
        "--python", type=Path, default=sys.executable, help="one that has that checkout's dependencies"
    )
    parser.add_argument("--rounds", type=int, default=4, help="refits to average over")
    parser.add_argument("--clones", type=Path, nargs="+", default=[], help="git folders, for scale")
    parser.add_argument("--cycles", type=int, default=200)
    parser.add_argument("--target", metavar="OWNER/NAME", help="for stored")
    parser.add_argument("--state-dir", type=Path, help="for stored")
    arguments = parser.parse_args(argv)
    size = arguments.repositories
    if arguments.quick:
        series = simulated_series()
        print_table([one_refit(series, lambda: series, TargetOptions(), 1)])
        print_table(page_costs(served_fleet(1)), ",.1f")
    elif arguments.measure == "stored":
        if not arguments.target:
            parser.error("name a repository of the store with --target")
        print_table([stored(Catalog(None, arguments.state_dir), arguments.target)], ".2f")
    elif arguments.measure == "pages":
        pages(size or 1000)
    elif arguments.measure == "scale":
        for kind in arguments.kinds:
            for row in scale(size or 1000, kind == "rich", arguments.clones):
                print_table([row], ",.2f")
    elif arguments.measure == "cycles":
        cycles(size or 10, arguments.cycles)
    elif arguments.measure == "growth":
        print_table(compare([Case(1, True, bugs=bugs) for bugs in (500, 5000, 50_000)], arguments.rounds))
    else:
        for kind in arguments.kinds:
            cases = [Case(size or 100, kind == "rich")]
            if arguments.beside:
                other = cases[0]._replace(
                    checkout=arguments.beside.resolve(), python=arguments.python.absolute()
                )
                cases.insert(0, other)
            print_table(compare(cases, arguments.rounds))
