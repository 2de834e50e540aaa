"""Loads real histories as daily fault data, from a folder of them or from a relmon store.

Each history is a folder with `meta.json` (`bug_labels`, `observation_end`) and `issues.csv`, and
perhaps `commits.csv` and `releases.csv`. An issue has `created_at`, and either `is_bug` or `labels` and
`is_pull_request`. It may have `priority` and `components`. Lists are joined by `|`.
"""

import csv
import io
import json
import shutil
import subprocess
import sys
from collections import defaultdict
from datetime import date
from pathlib import Path

import numpy as np

from estimation.data import FaultData, Floats

Record = dict[str, str]

SEVERE = "severe"
SEVERE_PRIORITIES = {"blocker", "critical"}
MOST_COMPONENTS = 10


def load_histories(folder: Path) -> dict[str, FaultData]:
    """Every history that has issues, by the name of its folder."""
    issue_files = sorted(folder.glob("*/issues.csv"))
    if not issue_files:
        raise ValueError(f"{folder} holds no history: expected folders with an issues.csv in each")
    return {path.parent.name: load_history(path.parent) for path in issue_files}


def load_store(state_dir: Path) -> dict[str, FaultData]:
    """Every target of a store as `relmon series` counts it, from its first fault to its last whole day."""
    histories = {}
    for target in json.loads(_relmon("status", "--json", "--state-dir", str(state_dir)))["targets"]:
        try:
            rows = csv.DictReader(
                io.StringIO(_relmon("series", target["name"], "--state-dir", str(state_dir)))
            )
        except ValueError as error:
            print(f"Left out {target['name']}: {error}", file=sys.stderr)
            continue
        faults = np.trim_zeros(np.array([int(row["faults"]) for row in rows][:-1]), "f")
        if len(faults):
            histories[target["name"]] = FaultData(np.arange(1, len(faults) + 1), faults)
    return histories


def _relmon(*arguments: str) -> str:
    program = shutil.which("relmon", path=Path(sys.executable).parent) or "relmon"
    done = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
    if done.returncode:
        raise ValueError(done.stderr.strip())
    return done.stdout


def load_history(folder: Path) -> FaultData:
    """Whole days, from that of the first bug report to the last one that was fully observed."""
    bugs, days = _bugs(folder)
    return FaultData(
        time=np.arange(1, len(days) + 1),
        faults=_per_day(days, [_day(bug["created_at"]) for bug in bugs]),
        covariates=_activity(folder, days) if (folder / "commits.csv").exists() else None,
    )


def load_slices(folder: Path) -> dict[str, Floats]:
    """Daily counts of the severe bugs and of the busiest components, where the tracker has such columns."""
    bugs, days = _bugs(folder)
    severe, components = [], defaultdict(list)
    for bug in bugs:
        day = _day(bug["created_at"])
        if bug.get("priority", "").lower() in SEVERE_PRIORITIES:
            severe.append(day)
        for name in filter(None, bug.get("components", "").split("|")):
            components[name].append(day)
    busiest = sorted(components.items(), key=lambda item: -len(item[1]))[:MOST_COMPONENTS]
    return {name: _per_day(days, found) for name, found in [(SEVERE, severe), *busiest] if found}


def _bugs(folder: Path) -> tuple[list[Record], range]:
    meta = json.loads((folder / "meta.json").read_text(encoding="utf-8"))

    def is_bug(issue: Record) -> bool:
        if "is_bug" in issue:
            return issue["is_bug"] == "true"
        labels = set(issue["labels"].split("|"))
        return issue["is_pull_request"] != "true" and not labels.isdisjoint(meta["bug_labels"])

    bugs = list(filter(is_bug, _records(folder / "issues.csv")))
    return bugs, range(min(_day(bug["created_at"]) for bug in bugs), _day(meta["observation_end"]))


def _activity(folder: Path, days: range) -> dict[str, Floats]:
    commits = _records(folder / "commits.csv")
    committed = [_day(commit["committed_at"]) for commit in commits]
    author_days = {(day, commit["author"]) for day, commit in zip(committed, commits, strict=True)}
    lines = [float(commit["additions"] or 0) + float(commit["deletions"] or 0) for commit in commits]
    released = [_day(release["published_at"]) for release in _records(folder / "releases.csv")]
    return {
        "commits": _per_day(days, committed),
        "authors": _per_day(days, [day for day, _ in author_days]),
        "churn": _per_day(days, committed, lines),
        "releases": _per_day(days, released),
    }


def _per_day(days: range, event_days: list[int], amounts: list[float] | None = None) -> Floats:
    edges = np.arange(days.start, days.stop + 1) - 0.5
    return np.histogram(event_days, edges, weights=amounts)[0].astype(float)


def _records(path: Path) -> list[Record]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _day(timestamp: str) -> int:
    return date.fromisoformat(timestamp[:10]).toordinal()
