"""The demo's simulated projects. Day 0 is the day on which the demo starts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from typing import NamedTuple

from monitor.settings import TargetOptions
from monitor.settings.targets import Goals


class Staged(NamedTuple):
    """A bug report that is part of a project's story. A duplicate is one of the story's first report."""

    day: int
    title: str
    labels: tuple[str, ...]
    version: str
    reactions: int = 0
    open_for: int | None = None
    """In days. None: it is still open."""


@dataclass(frozen=True)
class Project:
    name: str
    seed: int
    age: int
    faults_a_day: Callable[[int], float]
    commits_a_day: float
    releases: Mapping[int, str] = field(default_factory=dict)
    bug_label: Callable[[int], str] = lambda day: "bug"
    components: Callable[[int], Mapping[str, float]] | None = None
    """Each component's weight among a day's faults."""
    versions: Callable[[int], Mapping[str, float]] | None = None
    """Each version's weight among them."""
    ci_broken_since: int | None = None
    staged: tuple[Staged, ...] = ()
    code_age: int | None = None
    """Where its git history is older than its tracker."""
    rewrite: tuple[int, str] | None = None
    """From that day on, all changes are large ones to that component."""
    options: TargetOptions = field(default_factory=TargetOptions)


COMPONENTS = {"api": 5.0, "storage": 4.0, "cli": 3.0, "scheduler": 2.5, "auth": 2.0, "installer": 1.0}
# Each line's day of release, and its reports a day at first.
_ENGINE = {
    "4.0": (-1010, 2.3),
    "4.1": (-830, 1.7),
    "4.2": (-655, 2.0),
    "4.3": (-470, 1.6),
    "5.0": (-285, 2.2),
    "5.1": (-100, 1.5),
}
_REGRESSION = {"3.0": (-480, 1.9), "3.1": (-320, 1.9), "3.2": (-160, 1.9), "3.3": (-9, 6.0)}


def _reports_by_version(lines: Mapping[str, tuple[int, float]], day: int) -> dict[str, float]:
    """A line's reports a day fall with its age, and faster once the next line is out."""
    successors = [released for released, _ in lines.values()][1:]
    return {
        f"{name}.0": level / (1 + (day - released) / 200) / (1 + max(day - replaced, 0) / 30) ** 1.5
        for (name, (released, level)), replaced in zip(lines.items(), [*successors, day], strict=True)
        if released <= day
    }


def _every_four_months(major: int, last: int) -> dict[int, str]:
    """Six feature releases up to that day, each with two patches."""
    return {
        last - 120 * (5 - minor) + 35 * patch: f"v{major}.{minor}.{patch}"
        for minor in range(6)
        for patch in range(3)
    }


def _newest_versions(releases: Mapping[int, str], day: int) -> dict[str, float]:
    out = [tag[1:] for released, tag in sorted(releases.items()) if released < day and "-" not in tag]
    return dict(zip(reversed(out), (6.0, 2.0, 1.0), strict=False))


_READY = _every_four_months(2, last=-110) | {-24: "v2.6.0-rc1"}
_BLOCKED = _every_four_months(7, last=-115) | {-10: "v7.6.0-rc1"}
_BAD_PATCH = _every_four_months(1, last=-75)

PROJECTS = (
    Project(
        "simulated/engine",
        seed=7,
        age=1020,
        faults_a_day=lambda day: max(sum(_reports_by_version(_ENGINE, day).values()), 0.1),
        commits_a_day=6,
        releases={day: f"v{name}.0" for name, (day, _) in _ENGINE.items()} | {-240: "v5.0.1", -60: "v5.1.1"},
        components=lambda day: COMPONENTS,
        versions=lambda day: _reports_by_version(_ENGINE, day),
        options=TargetOptions(
            goals=Goals(min_reliability=0.5, slice="severe", max_residual=400, release="latest")
        ),
    ),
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
        releases={-480: "v3.0.0", -320: "v3.1.0", -160: "v3.2.0", -90: "v3.2.1", -9: "v3.3.0"},
        components=lambda day: COMPONENTS | ({"storage": 70.0} if -8 <= day < 30 else {}),
        versions=lambda day: _reports_by_version(_REGRESSION, day),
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
        "simulated/relabelled",
        seed=8,
        age=400,
        faults_a_day=lambda day: 1.0,
        commits_a_day=3,
        bug_label=lambda day: "bug" if day < -60 else "problem",
    ),
    Project(
        "simulated/unlabelled",
        seed=6,
        age=300,
        faults_a_day=lambda day: 0.4,
        commits_a_day=2,
        bug_label=lambda day: "broken",
        code_age=900,
    ),
    Project(
        "simulated/ready",
        seed=9,
        age=730,
        faults_a_day=lambda day: 0.5,
        commits_a_day=4,
        releases=_READY,
        components=lambda day: COMPONENTS,
        versions=partial(_newest_versions, _READY),
        staged=(
            Staged(-20, "The upgrade drops saved searches", ("release-blocker",), "2.6.0-rc1", open_for=4),
            Staged(-12, "The installer hangs", ("release-blocker",), "2.6.0-rc1", open_for=3),
        ),
        code_age=1200,
    ),
    Project(
        "simulated/blocked",
        seed=10,
        age=730,
        faults_a_day=lambda day: 0.5,
        commits_a_day=4,
        releases=_BLOCKED,
        components=lambda day: COMPONENTS,
        versions=partial(_newest_versions, _BLOCKED),
        staged=(
            Staged(
                -9, "Writes are lost when the disk fills", ("release-blocker",), "7.6.0-rc1", reactions=14
            ),
            Staged(-6, "An old database cannot be opened", ("release-blocker",), "7.6.0-rc1", reactions=5),
            Staged(-4, "Compaction never ends", ("release-blocker", "regression"), "7.6.0-rc1", reactions=2),
            Staged(-3, "A wrong size is logged", (), "7.6.0-rc1"),
        ),
        code_age=1200,
        rewrite=(-45, "storage"),
        options=TargetOptions(goals=Goals(release="next")),
    ),
    Project(
        "simulated/bad-patch",
        seed=11,
        age=730,
        faults_a_day=lambda day: 0.5,
        commits_a_day=4,
        releases=_BAD_PATCH,
        components=lambda day: COMPONENTS,
        versions=partial(_newest_versions, _BAD_PATCH),
        staged=(
            Staged(-4, "Signing in fails since 1.5.2", ("regression",), "1.5.2", reactions=31),
            *(
                Staged(day, "Cannot sign in", ("duplicate",), "1.5.2", open_for=0)
                for day in (-4, -3, -3, -2, -2, -1)
            ),
        ),
        code_age=1200,
    ),
)
