"""Reads a repository's whole history."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from itertools import takewhile
from sqlite3 import Connection

from connectors.history import History
from connectors.records import Repository, Run
from monitor.store.syncs import coverage_of, notes_of, revision_of
from monitor.store.tables import PUBLISHED, TABLES

_RUNS_THAT_NAME_A_WORKFLOW = 9


def read_history(db: Connection, repository: Repository) -> History:
    repo_id = repository.id
    merges = db.execute(
        f"SELECT merged_at FROM issues WHERE {PUBLISHED} AND merged_at NOT NULL ORDER BY merged_at",
        {"repo": repo_id},
    )
    notes = notes_of(db, repo_id, "issues")
    return History(
        repository=repository,
        merged_at=tuple(datetime.fromtimestamp(merged, UTC) for (merged,) in merges),
        issues=TABLES["issues"].read(db, repo_id, f"{PUBLISHED} AND NOT is_pull_request"),
        commits=TABLES["commits"].read(db, repo_id),
        runs=_with_stable_labels(TABLES["runs"].read(db, repo_id), notes_of(db, repo_id, "runs").workflows),
        releases=TABLES["releases"].read(db, repo_id),
        coverage=coverage_of(db, repo_id),
        revision=revision_of(db, repo_id),
        has_details=notes.has_details,
        issue_format=notes.issue_format,
        renamed_labels=notes.renamed_labels,
        sees_pull_requests=notes.sees_pull_requests,
    )


def _with_stable_labels(runs: tuple[Run, ...], known: Mapping[int, str]) -> tuple[Run, ...]:
    names: defaultdict[int, list[str]] = defaultdict(list)
    for run in runs:
        if run.workflow_id and run.workflow_id not in known:
            names[run.workflow_id].append(run.workflow)
    labels = {**{workflow: _likely_label(workflow, each) for workflow, each in names.items()}, **known}
    return tuple(
        run
        if (label := labels.get(run.workflow_id or 0, run.workflow)) == run.workflow
        else replace(run, workflow=label)
        for run in runs
    )


def _likely_label(workflow_id: int, names: list[str]) -> str:
    """For runs that format 1 stored: the name of most of the latest, or else the words that all share."""
    latest = names[-_RUNS_THAT_NAME_A_WORKFLOW:]
    ((name, count),) = Counter(latest).most_common(1)
    if 2 * count > len(latest):
        return name
    places = zip(*(name.split() for name in latest), strict=False)
    shared = [words[0] for words in takewhile(lambda words: len(set(words)) == 1, places)]
    return " ".join(shared) or f"workflow {workflow_id}"
