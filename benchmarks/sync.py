"""Counts the requests that syncing takes, and checks the store against many random histories.

    python -m benchmarks sync first-sync URL OWNER/NAME   # a server on loopback with that history
    python -m benchmarks sync fleet [--repositories 1000]  # simulated
    python -m benchmarks sync turmoil [--seeds 1000]       # simulated

It exits with 1 where a store ends up wrong.
"""

import argparse
import logging
import random
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch
from urllib.parse import urlsplit

from benchmarks.support.options import benchmark_parser
from benchmarks.support.tables import print_table
from connectors.github import paging
from monitor.settings.schema import Settings
from monitor.store import Store
from monitor.sync import SyncService
from tests.fake_github import TOKEN, Clock, FakeGitHub, Repo
from tests.fake_github.repo import Issue
from tests.monitor.sync.random_history import Turmoil
from tests.monitor.sync.rig import START, Rig, charged, spread, stored, truth, without_sockets, without_waits

_IDLE_POLLS = 10
_TICK_SECONDS = 150
_STEADY_HOURS = 4
_ROUNDS = 12
_FULL_SIZE_EVERY = 10
_SMALL_PAGE_SIZES = (10, 5, 1)


def first_sync(url: str, name: str) -> bool:
    with TemporaryDirectory() as folder, Store.open(Path(folder)) as store:
        token_file = Path(folder, "token")
        token_file.write_text(TOKEN)
        settings = Settings.model_validate(
            {"github": {"url": url, "token_file": token_file}, "targets": [{"repo": name}]}
        )
        service = SyncService(settings, store)

        def poll() -> Counter[str]:
            before = Counter(service.usage().requests)
            service.poll(threading.Event(), everything=True)
            made = Counter(service.usage().requests) - before
            return sum((Counter({outcome: count}) for (_, outcome), count in made.items()), Counter())

        first = poll().total()
        (watched,) = service.watched()
        if watched.repo_id is None or not all(health.ok for health in watched.sources.values()):
            sys.exit(f"The sync failed: {watched.sources}")
        idle = [poll() for _ in range(_IDLE_POLLS)]
        history = store.history(watched.repo_id)
    print(
        f"{name}: {len(history.issues)} issues, {len(history.merged_at)} merged pull requests, "
        f"{len(history.commits)} commits, {len(history.runs)} runs, {len(history.releases)} releases"
    )
    paid = sum(made.total() - made["not_modified"] for made in idle)
    _print_figures(
        {
            "Requests of the first sync": first,
            f"Most requests of {_IDLE_POLLS} idle polls": max(made.total() for made in idle),
            "Quota that they used": paid,
        }
    )
    return True


def fleet(count: int) -> bool:
    """Repositories named one by one, with 200 bugs each over three years. A fifth of them are in use."""
    dice = random.Random(1)
    with _rig() as rig:
        repos = [_project(rig.github, index) for index in range(count)]
        active = repos[::5]
        for repo in active:
            _work_on(repo)
        rig.start(*(repo.name for repo in repos)).poll()
        hours = 1
        while not all(health.whole for each in rig.service.watched() for health in each.sources.values()):
            rig.poll(hours=1)
            hours += 1
        print(f"first sync of {count} repositories: {len(rig.github.requests)} requests, in hour {hours}")
        rig.poll(hours=1)

        by_hour, unseen, delays = [], [], []
        for _ in range(_STEADY_HOURS):
            requests = []
            for _ in range(3600 // _TICK_SECONDS):
                # Each active repository gets a bug, a push and a CI run about once an hour.
                for repo in dice.sample(active, max(len(active) * _TICK_SECONDS // 3600, 1)):
                    unseen.append((repo, _work_on(repo)))
                requests += rig.poll(seconds=_TICK_SECONDS)
                synced = {each.repo_id: each.sources["issues"].last_success for each in rig.service.watched()}
                delays += [
                    rig.clock() - bug.created_at for repo, bug in unseen if synced[repo.id] > bug.created_at
                ]
                unseen = [(repo, bug) for repo, bug in unseen if synced[repo.id] <= bug.created_at]
            by_hour.append(requests)
        now = rig.clock()
        stalest = max(now - each.sources["issues"].last_success for each in rig.service.watched())
        for _ in range(3):
            rig.poll(hours=8)
        inexact = sum(stored(rig.history(repo)) != truth(repo) for repo in repos)

    minute = timedelta(minutes=1)
    _print_figures(
        {
            f"Requests in the busiest of {_STEADY_HOURS} hours": max(map(len, by_hour)),
            "Quota used in the busiest hour, REST and GraphQL": max(len(charged(each)) for each in by_hour),
            "Minutes to a new bug, median": round(median(delays) / minute),
            "Minutes to a new bug, most": round(max(delays) / minute),
            "Minutes since the stalest issues were polled": round(stalest / minute),
            "Repositories that end inexact": inexact,
        }
    )
    return not inexact


def turmoil(seeds: range) -> bool:
    """One history in ten is at full size, over HTTP. To be quick, the rest are a tenth of that, pages too."""
    unequal, requests = 0, 0
    for seed in seeds:
        with _rig() as rig, ExitStack() as patches:
            if seed % _FULL_SIZE_EVERY:
                patches.enter_context(patch.object(paging, "PAGE_SIZES", _SMALL_PAGE_SIZES))
                patches.enter_context(without_sockets(rig.github))
            history = Turmoil(rig, seed, paging.PAGE_SIZES[0])
            history.run(_ROUNDS)
            requests += len(rig.github.requests)
            if parts := history.differences_once_calm():
                print(f"seed {seed}: {', '.join(parts)}", flush=True)
                unequal += 1
    _print_figures(
        {
            "Histories": len(seeds),
            "Requests amid trouble": requests,
            "Stores that lost a record or differ": unequal,
        }
    )
    return not unequal


@contextmanager
def _rig() -> Iterator[Rig]:
    with (
        ExitStack() as patches,
        TemporaryDirectory() as folder,
        FakeGitHub(Clock(START)) as github,
        closing(Rig(github, Path(folder))) as rig,
    ):
        without_waits(lambda *change: patches.enter_context(patch.object(*change)))
        yield rig


def _project(github: FakeGitHub, index: int) -> Repo:
    repo, last_used = github.add_repo(f"acme/part{index}"), timedelta(days=30)
    repo.add_old_issues([at - last_used for at in spread(github.clock, 200, days=3 * 365)])
    repo.add_commit(github.clock() - last_used)
    repo.add_run(created_at=github.clock() - last_used)
    repo.add_release("v1.0.0", github.clock() - last_used)
    return repo


def _work_on(repo: Repo) -> Issue:
    repo.add_commit()
    repo.add_run()
    return repo.add_issue()


def _print_figures(figures: dict[str, int]) -> None:
    print_table({"Figure": what, "Measured": value} for what, value in figures.items())


def _loopback(url: str) -> str:
    if urlsplit(url).hostname not in ("127.0.0.1", "localhost", "::1"):
        raise argparse.ArgumentTypeError("the server must be on loopback: this sends a made-up token")
    return url.rstrip("/")


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    parser.set_defaults(
        run=lambda given: turmoil(range(1, 2)) if given.quick else parser.error("name a part")
    )
    parts = parser.add_subparsers()
    first = parts.add_parser("first-sync")
    first.add_argument("url", type=_loopback)
    first.add_argument("name")
    first.set_defaults(run=lambda given: first_sync(given.url, given.name))
    many = parts.add_parser("fleet")
    many.add_argument("--repositories", type=int, default=1000)
    many.set_defaults(run=lambda given: fleet(given.repositories))
    shaken = parts.add_parser("turmoil")
    shaken.add_argument("--seeds", type=int, default=1000)
    shaken.add_argument("--first-seed", type=int, default=0)
    shaken.set_defaults(run=lambda given: turmoil(range(given.first_seed, given.first_seed + given.seeds)))
    given = parser.parse_args(argv)
    logging.disable(logging.WARNING)
    try:
        if not given.run(given):
            sys.exit(1)
    finally:
        logging.disable(logging.NOTSET)
