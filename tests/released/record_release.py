"""Records a release by running it: `python -m tests.released.record_release FOLDER`, at the release's commit.

The folder gets a store of simulated projects, and the gauges and the JSON that the release served from it.
"""

import json
import shutil
import sys
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests.daemons import daemon, relmon
from tests.fake_github import FakeGitHub

DAYS = 330
LINES = {f"1.{minor}": DAYS - 100 * minor for minor in range(4)}
STORED = ["issues", "releases", "commits", "runs"]
GOALS = {
    "lines": {"release": "latest", "max_residual": 900, "slice": "severe", "min_reliability": 0.3},
    "alarm": {"min_reliability": 0.9},
    "doubt": {"min_reliability": 0.01, "horizon": "1d"},
    "next": {"release": "next", "max_blockers": 0},
    "converging": {"min_reliability": 0.9, "max_residual": 2},
}


def add_reports(repo, rate, labels, seed, since=DAYS, until=0, versions=True):
    """At `rate(days ago)` a day. Most name the newest line."""
    random = np.random.default_rng(seed)
    for day in range(since, until, -1):
        for ago in day - random.random(random.poisson(rate(day))):
            out = [line for line, released in LINES.items() if released >= ago]
            line = out[max(len(out) - 1 - (random.random() < 0.15), 0)]
            opened = repo.clock.ago(days=ago)
            repo.add_issue(
                labels,
                opened,
                opened,
                closed_at=opened + timedelta(days=2) if ago > 9 and day % 5 else None,
                body=f"### Version\n\n{line}.0" if versions else "",
            )


def add_project(github, name, has_lines=True):
    repo = github.add_repo(f"simulated/{name}", created_at=github.clock.ago(days=DAYS))
    for line, ago in LINES.items() if has_lines else ():
        repo.add_release(f"v{line}.0", github.clock.ago(days=ago))
    return repo


def add_next_release(repo):
    """A candidate with a blocker, and a patch with a regression."""
    add_reports(repo, lambda day: 0.4, ["bug"], 9)
    repo.add_release("v1.3.1", repo.clock.ago(days=6))
    repo.add_release("v1.4.0-rc1", repo.clock.ago(days=4), prerelease=True)
    for labels, version in ((["release-blocker"], "1.4.0-rc1"), ([], "1.4.0-rc1"), (["regression"], "1.3.1")):
        extra = {"milestone": {"title": "1.4"}, "reactions": {"total_count": 4}}
        repo.add_issue(
            ["bug", *labels], repo.clock.ago(days=2), body=f"### Version\n\n{version}", extra=extra
        )


def add_projects(github):
    for repo in (add_project(github, "lines"), alarmed := add_project(github, "alarm")):
        add_reports(repo, lambda day: 0.5, ["bug", "area/core"], 1)
        add_reports(repo, lambda day: 0.2, ["bug", "area/sync"], 2)
        add_reports(repo, lambda day: 0.04, ["bug", "critical"], 3)
        add_reports(repo, lambda day: 0.1, ["enhancement"], 4)
        for day in range(20, 0, -1):
            repo.add_run("failure" if day < 3 else "success", github.clock.ago(days=day), 7)
        repo.add_run("success", github.clock.ago(days=2), 9, branch="topic")
    add_reports(alarmed, lambda day: 6, ["bug", "area/sync"], 5, since=7)
    alarmed.add_release("v1.3.1", github.clock.ago(days=8))
    add_next_release(add_project(github, "next"))
    doubted = add_project(github, "doubt", has_lines=False)
    add_reports(doubted, lambda day: 0.6, ["bug"], 6, until=90, versions=False)
    add_reports(doubted, lambda day: 0.6, ["problem"], 7, since=90, versions=False)
    doubted.add_old_issues([github.clock.ago(days=200.5)] * 120)
    converging = add_project(github, "converging", has_lines=False)
    commits = np.random.default_rng(8).poisson(0.7, DAYS + 1)
    midnight = github.clock().replace(hour=0, minute=0, second=0)
    for day in range(DAYS, 0, -1):
        noon = midnight - timedelta(days=day - 0.5)
        for _ in range(commits[day]):
            converging.add_commit(noon)
        rate = 3 * np.exp((day - DAYS) / 70 + 0.5 * commits[day])
        converging.add_old_issues([noon] * np.random.default_rng(day).poisson(rate))


def record(folder):
    with FakeGitHub() as github, TemporaryDirectory() as scratch:
        add_projects(github)
        targets = [{"repo": f"simulated/{name}", "goals": goals} for name, goals in GOALS.items()]
        settings = {"github": {"url": github.url}, "defaults": {"sources": STORED}, "targets": targets}
        Path(scratch, "relmon.yaml").write_text(json.dumps(settings))
        relmon("run", "--once", "--config", "relmon.yaml", cwd=scratch).check_returncode()
        folder.mkdir()
        shutil.copyfile(Path(scratch, "state/relmon.db"), folder / "relmon.db")
        with daemon(Path(scratch), "run", "--config", "relmon.yaml") as served:
            scrape = served.wait_until_ready().scrape().text.splitlines(keepends=True)
            documents = [served.get(f"/api/repos/{one['repo']}").text for one in targets]
    (folder / "scrape.prom").write_text("".join(line for line in scrape if 'repo="' in line))
    (folder / "targets.jsonl").write_text("".join(f"{one}\n" for one in documents))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
