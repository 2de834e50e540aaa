"""The health of a repository's CI, with the default branch kept apart from the others."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import takewhile
from statistics import median
from typing import Literal

from connectors.history import History
from connectors.records import Run
from monitor.series.observations import BranchHealth, CiHealth, WorkflowHealth
from monitor.series.series import FRESH_FOR

FAILURES = ("failure", "timed_out", "startup_failure")

# A change to the code starts a build, as does a timer or a request for one. Every other event is news of
# something else: an issue, a comment, a review, a star, a deployment, another run, or GitHub's own jobs.
_BRANCH_EVENTS = ("push", "schedule", "workflow_dispatch", "repository_dispatch", "workflow_call")
_OTHER_BUILD_EVENTS = ("pull_request", "pull_request_target", "merge_group", "create", "release")

_RECENT = timedelta(days=28)
_MOST_STREAKS = 20
_MOST_WORKFLOWS = 10
# GitHub gives no end time, only the last update, and may touch a run again long after it ended.
_LONGEST_RUN = timedelta(days=3)


def is_ci(run: Run) -> bool:
    """Whether it can be a build. GitHub gives the default branch's name to most runs that are not."""
    return run.event in _BRANCH_EVENTS or run.event in _OTHER_BUILD_EVENTS


def seconds_of(run: Run) -> float | None:
    duration = run.updated_at - run.started_at
    return duration.total_seconds() if run.conclusion and timedelta() <= duration <= _LONGEST_RUN else None


def branch_kind(run: Run, default_branch: str) -> Literal["default", "other"]:
    """A pull request from a fork's `main` bears the default branch's name, yet is not on it."""
    return "default" if run.branch == default_branch and run.event in _BRANCH_EVENTS else "other"


def ci_health(history: History, now: datetime) -> CiHealth | None:
    coverage = history.coverage.get("runs")
    if coverage is None or now - coverage.until > FRESH_FOR:
        return None
    decided: dict[Literal["default", "other"], list[Run]] = {"default": [], "other": []}
    for run in history.runs:
        if is_ci(run) and (run.conclusion == "success" or run.conclusion in FAILURES):
            decided[branch_kind(run, history.repository.default_branch)].append(run)
    since = now - _RECENT
    recent = {kind: [run for run in runs if run.created_at >= since] for kind, runs in decided.items()}
    branches = {kind: _branch_health(runs) for kind, runs in recent.items() if runs}
    if not branches:
        return None
    streaks = _streaks(decided["default"], since)
    return CiHealth(branches=branches, failure_streaks=streaks, workflows=_workflows(recent["default"]))


def _branch_health(runs: Sequence[Run]) -> BranchHealth:
    passed = [run for run in runs if run.conclusion == "success"]
    durations = [seconds for run in runs if (seconds := seconds_of(run)) is not None]
    return BranchHealth(
        runs=len(runs),
        success_ratio=len(passed) / len(runs),
        rerun_ratio=sum(run.attempt > 1 for run in passed) / len(runs),
        median_seconds=median(durations) if durations else None,
    )


def _workflows(runs: Sequence[Run]) -> tuple[WorkflowHealth, ...]:
    """The busiest, by their latest name."""
    names = {run.workflow_id or run.workflow: run.workflow for run in runs}
    by_name: dict[str, list[Run]] = {}
    for run in runs:
        by_name.setdefault(names[run.workflow_id or run.workflow], []).append(run)
    busiest = sorted(by_name, key=lambda name: (-len(by_name[name]), name))[:_MOST_WORKFLOWS]
    return tuple(WorkflowHealth(workflow=name, **dict(_branch_health(by_name[name]))) for name in busiest)


def _streaks(runs: Sequence[Run], since: datetime) -> dict[str, int]:
    """The longest streaks first, and only so many: each becomes a time series."""
    newest_first: dict[int | str, list[Run]] = {}
    for run in sorted(runs, key=lambda run: (run.created_at, run.id), reverse=True):
        newest_first.setdefault(run.workflow_id or run.workflow, []).append(run)
    streaks: dict[str, int] = {}
    for latest, *earlier in newest_first.values():
        if latest.created_at >= since:
            failures = list(takewhile(lambda run: run.conclusion in FAILURES, (latest, *earlier)))
            streaks[latest.workflow] = max(len(failures), streaks.get(latest.workflow, 0))
    return dict(sorted(streaks.items(), key=lambda item: (-item[1], item[0]))[:_MOST_STREAKS])
