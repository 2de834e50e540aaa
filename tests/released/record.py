"""Records what this version promises: `python -m tests.released.record`."""

import json
import shutil
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from monitor.store.schema import MIGRATIONS
from tests.daemons import relmon
from tests.fake_github import FakeGitHub
from tests.released.surface import (
    FIRST_STORE,
    HERE,
    NAMES,
    SCRAPE,
    assessed_afresh,
    public_names,
    steady_scrape,
    upgraded,
)

DAYS = 120
GOALS = {"min_reliability": 0.9, "horizon": "1d", "max_residual": 2}


def add_simulated(github, name, rates):
    random = np.random.default_rng(3)
    start = github.clock.ago(days=DAYS).replace(hour=0, minute=0, second=0)
    repo = github.add_repo(name, created_at=start)
    for day, rate in enumerate(rates):
        noon = start + timedelta(days=day, hours=12)
        repo.add_old_issues(
            [noon] * random.poisson(rate), closed_at=noon + timedelta(hours=5) if day % 3 else None
        )
        if random.random() < 0.4:
            repo.add_commit(noon, f"author-{day % 3}", lines=int(random.integers(200)))
            repo.add_pull_request(noon, created_at=noon, updated_at=noon)
            repo.add_run(
                "failure" if day % 4 == 0 else "success", noon, 7, branch="main" if day % 2 else "topic"
            )
    repo.add_release("v1.0.0", start)
    repo.add_release("v1.0.1", start + timedelta(days=DAYS - 6))


def write_store(folder):
    days = np.arange(DAYS)
    with FakeGitHub() as github, TemporaryDirectory() as scratch:
        add_simulated(github, "simulated/converging", 8 * np.exp(-days / 30))
        add_simulated(github, "simulated/regression", np.where(days < DAYS - 5, 0.6, 6))
        settings = {
            "github": {"url": github.url},
            "defaults": {"goals": GOALS},
            "targets": [{"org": "simulated"}],
        }
        Path(scratch, "relmon.yaml").write_text(json.dumps(settings))
        relmon("run", "--once", "--config", "relmon.yaml", cwd=scratch).check_returncode()
        folder.mkdir()
        shutil.copy(Path(scratch, "state/relmon.db"), folder)
        for repo in github.repos.values():
            (folder / f"{repo.name.partition('/')[2]}.csv").write_text(
                relmon("series", repo.name, cwd=scratch).stdout
            )


if __name__ == "__main__":
    if not (newest := HERE / f"store-{len(MIGRATIONS)}").exists():
        write_store(newest)
    with TemporaryDirectory() as scratch:
        snapshot = assessed_afresh(upgraded(FIRST_STORE, Path(scratch)))
    SCRAPE.write_text(steady_scrape(snapshot))
    promised = set(NAMES.read_text().splitlines()) if NAMES.exists() else set()
    NAMES.write_text("".join(f"{name}\n" for name in sorted(promised | public_names(snapshot))))
