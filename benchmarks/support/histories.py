"""Recorded histories, counted by relmon's own rules: from folders, from a store, or simulated.

A history is a folder with `meta.json` (`bug_labels`, `observation_end`) and `issues.csv` (`number`,
`created_at`, `closed_at`), and perhaps `commits.csv` and `releases.csv`. An issue of GitHub has `labels`,
`state_reason` and `is_pull_request`. One of another tracker has `is_bug`, `resolution`, `priority` and
`components`, which become labels, and `affected_versions`, which become the answer in an issue form. Only
where it has `version_text` does relmon read the reporter's own words. Lists are joined by `|`.
"""

import argparse
import csv
import json
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.support.release_trains import CADENCE, simulated_project
from connectors.batch import Coverage
from connectors.history import History
from connectors.records import Commit, Issue, Release, Repository
from connectors.versions.excerpt import body_excerpt
from estimation.data import FaultData
from monitor.series.from_history import series_from_history
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions
from monitor.targets.catalog import Catalog

Row = dict[str, str]


def add_history_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="*", type=Path, help="folders of histories; else a simulated one")
    parser.add_argument("--state-dir", type=Path, help="a store of `relmon run`, for its repositories")


def chosen_series(arguments: argparse.Namespace) -> dict[str, dict[str, TargetSeries]]:
    """The series that those arguments name, by their set and their own name."""
    sets = {folder.name: load_folder(folder) for folder in arguments.folders}
    if arguments.state_dir:
        stored = Catalog(None, arguments.state_dir).snapshot().targets
        sets["store"] = {one.name: one.series() for one in stored if one.assessment}
    return sets or {"simulated": {"simulated": simulated_series()}}


def load_folder(folder: Path) -> dict[str, TargetSeries]:
    """Every history that has issues, by the name of its folder."""
    issue_files = sorted(folder.glob("*/issues.csv"))
    if not issue_files:
        raise ValueError(f"{folder} holds no history: expected folders with an issues.csv in each")
    return {path.parent.name: load_series(path.parent) for path in issue_files}


def load_histories(folder: Path) -> dict[str, FaultData]:
    return {name: whole_days(series)[1] for name, series in load_folder(folder).items()}


def load_history(folder: Path) -> FaultData:
    return whole_days(load_series(folder))[1]


def whole_days(series: TargetSeries) -> tuple[int, FaultData]:
    """The day of the first bug, and the counts from it to the last day that is over."""
    first = int(np.argmax(series.data.counts > 0))
    return first, series.data.head(len(series.data) - series.ends_today).since(first)


def origins(data: FaultData, step: int, days_after: int) -> list[int]:
    """The days on which to forecast: from half a year on, once 20 bugs are known."""
    known = np.cumsum(data.counts)
    return [day for day in range(182, len(data) - days_after + 1, step) if known[day - 1] >= 20]


@cache
def load_series(folder: Path) -> TargetSeries:
    return series_from_history(*load_records(folder))


def load_records(folder: Path) -> tuple[History, TargetOptions]:
    meta = json.loads((folder / "meta.json").read_text(encoding="utf-8"))
    name = folder.name.replace("__", "/")
    issues = [
        _issue(row, name) for row in _rows(folder / "issues.csv") if row.get("is_pull_request") != "true"
    ]
    releases = [Release(row["tag"], "", _time(row["published_at"])) for row in _rows(folder / "releases.csv")]
    commits = [
        Commit(row["sha"], _time(row["committed_at"]), row["author"], _lines(row), int(row["parents"]) > 1)
        for row in _rows(folder / "commits.csv")
    ]
    return _records(name, issues, releases, commits, _time(meta["observation_end"]), meta["bug_labels"])


def simulated_series() -> TargetSeries:
    """Five release lines at about a bug a day, of which a fifth are severe and a tenth name no version."""
    random, start = np.random.default_rng(0), datetime(2020, 1, 1, tzinfo=UTC)
    released, reports = simulated_project(random, [1.0] * 5)
    issues = []
    for number, (day, line) in enumerate(sorted((at, name) for name in reports for at in reports[name])):
        labels = ("bug", f"area/part-{random.integers(2)}", *["critical"] * (random.random() < 0.2))
        excerpt = _excerpt(f"### Version\n\n{line}.0" if random.random() < 0.9 else "", "")
        issues.append(Issue(number, start + timedelta(day), labels=labels, excerpt=excerpt))
    releases = [Release(f"v{line}.0", "", start + timedelta(day)) for line, day in released.items()]
    end = start + timedelta(5 * CADENCE)
    return series_from_history(*_records("simulated/project", issues, releases, [], end, ["bug"]))


def _records(
    name: str,
    issues: Iterable[Issue],
    releases: list[Release],
    commits: list[Commit],
    end: datetime,
    bug_labels: list[str],
) -> tuple[History, TargetOptions]:
    known = sorted((one for one in issues if one.created_at <= end), key=lambda one: one.created_at)
    sources = ["issues", *["releases"] * bool(releases), *["commits"] * bool(commits)]
    history = History(
        Repository(1, name, "main", known[0].created_at),
        tuple(known),
        merged_at=(),
        commits=tuple(sorted(commits, key=lambda one: one.committed_at)),
        runs=(),
        releases=tuple(sorted(releases, key=lambda one: one.published_at)),
        coverage=dict.fromkeys(sources, Coverage(None, end)),
        revision=1,
        sees_pull_requests=False,
    )
    return history, TargetOptions.model_validate({"bugs": {"labels": bug_labels}})


def _issue(row: Row, repository: str) -> Issue:
    labels, body = row["labels"].split("|"), ""
    if "is_bug" in row:
        labels = ["bug" * (row["is_bug"] == "true"), row["resolution"]]
        for kind, column in (("priority", "priority"), ("component", "components")):
            labels += [f"{kind}: {one}" for one in row[column].split("|") if one]
        given = row["affected_versions"].replace("|", ", ")
        body = row["version_text"].replace("\\n", "\n") or (given and f"### Version\n\n{given}")
    return Issue(
        int(row["number"]),
        _time(row["created_at"]),
        _time(row["closed_at"]) if row["closed_at"] else None,
        tuple(filter(None, labels)),
        state_reason=row.get("state_reason") or None,
        excerpt=_excerpt(body, repository),
    )


_excerpt = cache(body_excerpt)


def _lines(commit: Row) -> int | None:
    return int(commit["additions"]) + int(commit["deletions"]) if commit["additions"] else None


def _rows(path: Path) -> list[Row]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _time(text: str) -> datetime:
    return datetime.fromisoformat(text)
