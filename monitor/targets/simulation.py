"""Seeded, simulated projects for the demo. Day 0 is the day on which the demo starts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from connectors.batch import Coverage
from connectors.history import History
from connectors.records import Commit, Issue, Release, Repository, Run
from monitor.settings import TargetOptions
from monitor.settings.targets import Goals

_RUN_RETENTION_DAYS = 90
_BRANCH = "main"


@dataclass(frozen=True)
class Project:
    name: str
    seed: int
    age: int
    faults_a_day: Callable[[int], float]
    commits_a_day: float
    releases: Mapping[int, str] = field(default_factory=dict)
    bug_label: str = "bug"
    ci_broken_since: int | None = None
    options: TargetOptions = field(default_factory=TargetOptions)


PROJECTS = (
    Project(
        "simulated/converging",
        seed=1,
        age=420,
        faults_a_day=lambda day: 0.8 if day < -270 else 4.2 * math.exp(-(day + 270) / 85),
        commits_a_day=4,
        releases={-400: "v1.4.0", -270: "v2.0.0", -215: "v2.0.1", -140: "v2.0.2", -50: "v2.0.3"},
        options=TargetOptions(goals=Goals(min_reliability=0.9, horizon=timedelta(days=1), max_residual=10)),
    ),
    Project(
        "simulated/busy",
        seed=2,
        age=730,
        faults_a_day=lambda day: 4.0,
        commits_a_day=9,
        releases={day: f"v5.{minor}.0" for minor, day in enumerate(range(-700, 0, 85))},
    ),
    Project(
        "simulated/regression",
        seed=3,
        age=500,
        faults_a_day=lambda day: 5.5 if -8 <= day < 30 else 1.2,
        commits_a_day=5,
        releases={-480: "v3.0.0", -300: "v3.1.0", -160: "v3.2.0", -90: "v3.2.1", -9: "v3.3.0"},
        ci_broken_since=-4,
    ),
    Project(
        "simulated/quiet",
        seed=4,
        age=900,
        faults_a_day=lambda day: 0.015,
        commits_a_day=0.4,
        releases={-850: "v1.0.0", -320: "v1.1.0"},
        options=TargetOptions(goals=Goals(min_reliability=0.75)),
    ),
    Project("simulated/brand-new", seed=5, age=12, faults_a_day=lambda day: 0.5, commits_a_day=7),
    Project(
        "simulated/unlabelled",
        seed=6,
        age=300,
        faults_a_day=lambda day: 0.4,
        commits_a_day=2,
        bug_label="broken",
    ),
)


def simulate(project: Project, day_zero: datetime, now: datetime) -> History:
    """Each day has a seed of its own, so the past stays as it was while the demo runs on."""
    issues: list[Issue] = []
    commits: list[Commit] = []
    runs: list[Run] = []
    for day in range(-project.age, (now - day_zero).days + 1):
        activity = _Day(project, day, day_zero + timedelta(days=day), now)
        commits += activity.commits()
        issues += activity.issues(first_number=len(issues) + 1)
        if day >= -_RUN_RETENTION_DAYS:
            runs += activity.runs(first_id=len(runs) + 1)
    releases = [
        Release(tag, tag, day_zero + timedelta(days=day, hours=9)) for day, tag in project.releases.items()
    ]
    whole, retained = Coverage(None, now), Coverage(day_zero - timedelta(days=_RUN_RETENTION_DAYS), now)
    return History(
        repository=Repository(project.seed, project.name, _BRANCH, day_zero - timedelta(days=project.age)),
        issues=tuple(issues),
        merged_at=tuple(commit.committed_at for commit in commits if commit.is_merge),
        commits=tuple(commits),
        runs=tuple(runs),
        releases=tuple(releases),
        coverage={"issues": whole, "commits": whole, "releases": whole, "runs": retained},
        revision=0,
    )


class _Day:
    """Busy days bring both more commits and more faults, which gives the covariates something to explain."""

    def __init__(self, project: Project, day: int, midnight: datetime, now: datetime) -> None:
        self._project, self._day, self._midnight, self._now = project, day, midnight, now
        self._random = np.random.default_rng([project.seed, day + project.age])
        self._busyness = self._random.gamma(8, 1 / 8) * (0.5 if day % 7 in (2, 3) else 1.2)
        self._commit_times = self._moments(project.commits_a_day)
        self._fault_times = self._moments(project.faults_a_day(day))
        self._question_times = self._moments(project.commits_a_day / 10)

    def _moments(self, usual: float) -> list[datetime]:
        shares = np.sort(self._random.random(self._random.poisson(usual * self._busyness)))
        return [
            at for share in shares.tolist() if (at := self._midnight + timedelta(days=share)) <= self._now
        ]

    def commits(self) -> list[Commit]:
        random = self._random
        return [
            Commit(
                at.isoformat(),
                at,
                str(random.integers(8)),
                int(random.lognormal(3.5, 1)),
                random.random() < 0.3,
            )
            for at in self._commit_times
        ]

    def issues(self, first_number: int) -> list[Issue]:
        labelled = [(at, self._project.bug_label) for at in self._fault_times]
        labelled += [(at, "question") for at in self._question_times]
        issues = []
        for number, (at, label) in enumerate(sorted(labelled), first_number):
            closed = at + timedelta(days=self._random.lognormal(1.5, 1.2))
            issues.append(Issue(number, at, closed if closed <= self._now else None, (label,)))
        return issues

    def runs(self, first_id: int) -> list[Run]:
        broken_since, random = self._project.ci_broken_since, self._random
        runs = []
        for run_id, at in enumerate(self._commit_times, first_id):
            event, branch, failing = ("push", _BRANCH, 0.03) if run_id % 2 else ("pull_request", "topic", 0.2)
            fails = random.random() < failing or (broken_since is not None and self._day >= broken_since)
            attempt, end = 1 + (random.random() < 0.05), at + timedelta(minutes=random.uniform(6, 14))
            runs.append(
                Run(run_id, "CI", event, branch, "failure" if fails else "success", attempt, at, at, end)
            )
        return runs
