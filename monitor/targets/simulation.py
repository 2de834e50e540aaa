"""A seeded, simulated history for a project of the demo."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from random import Random

import numpy as np

from connectors.batch import Coverage
from connectors.history import History
from connectors.records import Commit, Issue, Release, Repository, Run
from connectors.versions.excerpt import body_excerpt
from monitor.targets.demo_projects import Project, Staged

_SEVERE_SHARE = 0.04
_VERSIONED_SHARE = 0.9
_TITLES = (
    "Wrong result in {}",
    "Timeout in {} under load",
    "Error in {} after an upgrade",
    "Memory grows in {}",
)
_RUN_RETENTION_DAYS = 90
_BRANCH = "main"


def simulate(project: Project, day_zero: datetime, now: datetime) -> History:
    """Each day has a seed of its own, so the past stays as it was while the demo runs on."""
    issues: list[Issue] = []
    commits: list[Commit] = []
    runs: list[Run] = []
    staged: list[int] = []
    for day in range(-project.age, (now - day_zero).days + 1):
        activity = _Day(project, day, day_zero + timedelta(days=day), now)
        commits += activity.commits()
        issues += activity.issues(first_number=len(issues) + 1)
        for one in (one for one in project.staged if one.day == day):
            staged.append(len(issues) + 1)
            issues.append(activity.staged(one, number=staged[-1], first=staged[0], place=len(staged)))
        if day >= -_RUN_RETENTION_DAYS:
            runs += activity.runs(first_id=len(runs) + 1)
    releases = [Release(tag, tag, day_zero + timedelta(days=day)) for day, tag in project.releases.items()]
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
        labelled = [(at, self._project.bug_label(self._day)) for at in self._fault_times]
        labelled += [(at, "question") for at in self._question_times]
        issues = []
        for number, (at, label) in enumerate(sorted(labelled), first_number):
            closed = at + timedelta(days=self._random.lognormal(1.5, 1.2))
            issue = Issue(
                number, at, closed if closed <= self._now else None, (label,), title="A simulated report"
            )
            issues.append(issue if label == "question" else self._filled_in(issue))
        return issues

    def staged(self, report: Staged, number: int, first: int, place: int) -> Issue:
        """In the last minute of its day, so that the numbers stay in the order of time."""
        at = self._midnight + timedelta(days=1, seconds=place - 60)
        return Issue(
            number,
            at,
            None if report.open_for is None else at + timedelta(days=report.open_for),
            ("bug", *report.labels),
            title=f"{report.title} (simulated)",
            excerpt=body_excerpt(f"### Version\n\n{report.version}"),
            reactions=report.reactions,
            duplicate_of=first if "duplicate" in report.labels else None,
        )

    def _filled_in(self, fault: Issue) -> Issue:
        """The fault with the component, severity and version that the project's issue form asks for."""
        project = self._project
        if not (project.components and project.versions):
            return fault
        random = Random(f"{project.seed} {fault.number}")

        def one_of(weights: Mapping[str, float]) -> str:
            return random.choices(list(weights), list(weights.values()))[0] if weights else ""

        component = one_of(project.components(self._day))
        severity = ["critical"] * (random.random() < _SEVERE_SHARE)
        version = one_of(project.versions(self._day)) if random.random() < _VERSIONED_SHARE else ""
        return replace(
            fault,
            labels=(*fault.labels, f"area/{component}", *severity),
            title=f"{random.choice(_TITLES).format(component)} (simulated)",
            excerpt=body_excerpt(f"### Version\n\n{version or '_No response_'}"),
        )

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
