"""A seeded, simulated git history for a project of the demo. It needs no git."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random
from typing import NamedTuple

from connectors.git import Change, CodeHistory, Rule, Tag
from monitor.targets.clones import CodeReading, OnProgress, digest
from monitor.targets.demo_projects import COMPONENTS, Project

_FEATURES_A_COMMIT = 0.4
_FAULTS_IN_100_LINES, _SIZE_POWER = 0.45, 0.8
_MEDIAN_DELAY_DAYS = 90
_SUBJECTS = ("Add an option to {}", "Speed up {}", "Rework the retries in {}", "Report progress from {}")


class _Commit(NamedTuple):
    day: float
    subject: str
    component: str
    added: int
    origin: "_Commit | None" = None


@dataclass(frozen=True)
class SimulatedCode:
    project: Project
    day_zero: datetime

    @property
    def stamp(self) -> str:
        return self.day_zero.date().isoformat()

    def revision(self) -> str:
        return self.stamp

    def history(
        self, reading: CodeReading, progress: OnProgress | None, should_stop: Callable[[], bool] | None
    ) -> CodeHistory:
        project = self.project
        commits = _commits(project, today=(reading.now - self.day_zero).days)
        days, place, lines = (
            [one.day for one in commits],
            {one: at for at, one in enumerate(commits)},
            Counter[str](),
        )
        changes = []
        for at, one in enumerate(commits):
            directory, origin = f"src/{one.component}", place[one.origin] if one.origin else None
            lines[directory] += one.added
            changes.append(
                Change(
                    commit=(digest(project.seed, at) * 2)[:40],
                    landed_at=self.day_zero + timedelta(seconds=round(one.day * 86_400)),
                    subject=f"{one.subject} (simulated)",
                    added=one.added,
                    removed=one.added // 3,
                    added_by_directory=((directory, one.added),),
                    is_fix=origin is not None,
                    rule=Rule.WORDS,
                    origin=origin,
                    traced_origin=origin,
                    directory=directory if one.origin else None,
                )
            )
        tags = (
            Tag(name, self.day_zero + timedelta(days=day), max(bisect_right(days, day) - 1, 0))
            for day, name in sorted(project.releases.items())
        )
        return CodeHistory(changes[-1].commit, tuple(changes), tuple(sorted(lines.items())), tuple(tags))


def _commits(project: Project, today: int) -> list[_Commit]:
    """Up to the start of today. One stream of chance runs through the days, so the past stays as it was."""
    random, commits = Random(project.seed), []
    day = -float(project.code_age or project.age)
    while day < today:
        component = random.choices(list(COMPONENTS), list(COMPONENTS.values()))[0]
        subject, added = random.choice(_SUBJECTS), math.ceil(random.lognormvariate(3.6, 1))
        if project.rewrite and day >= project.rewrite[0]:
            component, subject, added = project.rewrite[1], "Rewrite a part of {}", 25 * added
        commits.append(feature := _Commit(day, subject.format(component), component, added))
        left = _FAULTS_IN_100_LINES * (added / 100) ** _SIZE_POWER
        while (left := left - random.expovariate(1)) > 0:
            fixed = day + 0.01 + _MEDIAN_DELAY_DAYS * (random.paretovariate(0.9) - 1)
            commits.append(
                _Commit(fixed, f"Fix a crash in {component}", component, random.randint(1, 12), feature)
            )
        day += random.expovariate(_FEATURES_A_COMMIT * project.commits_a_day)
    return sorted((one for one in commits if one.day < today), key=lambda one: one.day)
