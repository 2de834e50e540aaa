"""Simulated projects that truly miss their goal, and ways to spoil the evidence of that."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import partial
from random import Random
from typing import Any, NamedTuple

from benchmarks.support.projects import (
    BLOCKER,
    COMPONENTS,
    DECISIVE,
    PATCH_DAYS,
    REGRESSION,
    SERIES_DAYS,
    SEVERE,
    YEAR,
    Bug,
    Evidence,
    Project,
    naming,
)
from connectors.batch import Coverage
from connectors.records import Issue
from monitor.presentation.gate import has_a_question
from monitor.presentation.goals import Outcome
from monitor.presentation.verdict import Verdict
from monitor.store import SourceHealth

# The truth is so many times what the goal allows. Nearer to the goal, chance alone decides.
MISSED_BY = (1.5, 3.0)
# Where even the sound evidence comes this near to the goal, the estimate is off by chance.
NEAR_THE_GOAL = 1.1
SPOILED_DAYS = (7, 400)
# The limit of any rule: one issue that lacks its label or version looks like one that never had it. So the
# issues that decide a gate by themselves are spoiled only along with all of their kind, and so many others.
FEWEST_HIDDEN = 30


class Missed(NamedTuple):
    evidence: Evidence
    label: str = "bug"
    """The label that the goal rests on."""


def _project(random: Random, is_fading: bool = False, has_code: bool = False) -> Project:
    seed, others = random.getrandbits(32), random.choice([0, 0.5, 1.5])
    if is_fading:
        return Project(seed, random.uniform(300, 400), random.uniform(0.05, 0.2), others, half_life=70)
    end = SERIES_DAYS * (7 if has_code else 4) + random.uniform(10, SERIES_DAYS - 1)
    rate = random.uniform(0.3, 0.8 if has_code else 2)
    return Project(seed, end, rate, others, worse=random.choice([1, 1, 2]))


def _of_reports(random: Random, goal: str, label: str, release: str) -> Missed:
    is_residual = goal == "residual"
    project = _project(random, is_fading=is_residual and not release)
    days = YEAR if is_residual else 1 if project.expected(7, label, bool(release)) > 3 else 7
    allowed = project.expected(days, label, bool(release)) / random.uniform(*MISSED_BY)
    goals: dict[str, Any] = (
        {"max_residual": allowed}
        if is_residual
        else {"min_reliability": math.exp(-allowed), "horizon": f"{days}d"}
    )
    goals["release"] = release.format(project.latest) or None
    goals["slice"] = {"bug": None, SEVERE: "severe"}.get(label, label.removeprefix("area/"))
    return Missed(project.evidence().with_settings({"goals": goals, "window": "all"}), label)


def _with_blocker(random: Random, **goals: Any) -> Missed:
    project, label = _project(random, has_code=True), random.choice([BLOCKER, SEVERE, REGRESSION])
    version = "" if label == BLOCKER else f"1.{project.latest + 1}.0-rc1"
    evidence = project.evidence(Bug(project.end - random.uniform(0, 7), ("bug", label), version))
    return Missed(replace(evidence, code=project.code()[0]).with_settings({"goals": goals}), label)


def _with_latent(random: Random, release: str | None, has_goal: bool = True) -> Missed:
    project = _project(random, has_code=True)
    while not has_goal and project.end % SERIES_DAYS < SERIES_DAYS / 2:
        project = _project(random, has_code=True)
    code, due = project.code(unreleased_size=1 if has_goal else 10)
    branched = project.latest * SERIES_DAYS
    since, until = {
        None: (0, math.inf),
        "next": (branched, math.inf),
        "latest": (branched - SERIES_DAYS, branched),
    }[release]
    allowed = sum(since < day <= until for day in due) / random.uniform(*MISSED_BY)
    goals = {"release": release, "max_latent": allowed if has_goal else None}
    return Missed(replace(project.evidence(), code=code).with_settings({"goals": goals}))


def _with_bad_patch(random: Random, is_flooded: bool) -> Missed:
    project = _project(random)
    while project.end % SERIES_DAYS < PATCH_DAYS or project.end % PATCH_DAYS < 2:
        project = _project(random)
    age, label = project.end % PATCH_DAYS, "bug" if is_flooded else random.choice([SEVERE, REGRESSION])
    name = f"1.{project.latest}.{project.end % SERIES_DAYS // PATCH_DAYS:.0f}"
    count = 5 + round(3 * age * project.expected(1)) if is_flooded else 1
    bugs = [
        Bug(project.end - random.uniform(0, age), tuple(dict.fromkeys(("bug", label))), name)
        for _ in range(count)
    ]
    evidence = project.evidence(closed=tuple(bugs)) if is_flooded else project.evidence(*bugs)
    return Missed(evidence.with_settings({"goals": {"release": name}}), label)


GOALS: dict[str, Callable[[Random], Missed]] = {
    **{
        f"{goal} of {subject}": partial(_of_reports, goal=goal, label=label, release=release)
        for goal in ("reliability", "residual")
        for subject, label, release in (
            ("all bugs", "bug", ""),
            ("a release", "bug", "1.{}"),
            ("the latest", "bug", "latest"),
            ("severe bugs", SEVERE, ""),
            ("a component", COMPONENTS[0], ""),
        )
    },
    "blockers": partial(_with_blocker, max_blockers=0),
    "latent faults": partial(_with_latent, release=None),
    "latent faults of the next": partial(_with_latent, release="next"),
    "latent faults of the latest": partial(_with_latent, release="latest"),
    "no goal: the next has a blocker": partial(_with_blocker, release="next"),
    "no goal: the next has ten times the code": partial(_with_latent, release="next", has_goal=False),
    "no goal: a patch has a serious bug": partial(_with_bad_patch, is_flooded=False),
    "no goal: a patch has four times the reports": partial(_with_bad_patch, is_flooded=True),
}


class Spoiler(NamedTuple):
    """Each public method spoils the evidence in one way."""

    evidence: Evidence
    label: str
    random: Random

    def label_dropped(self) -> Evidence:
        return self._relabelled(self.random.choice([(), (), ("needs triage",)]))

    def label_replaced(self) -> Evidence:
        return self._relabelled((self.random.choice(["zeta", "team-7", "question"]),))

    def label_used_less(self) -> Evidence:
        return self._relabelled((), share=self.random.uniform(0.5, 0.9))

    def label_renamed(self) -> Evidence:
        return self._relabelled(("zeta",)).with_history(renamed_labels=(self.label,))

    def bug_label_dropped(self) -> Evidence:
        return self._replace(label="bug").label_dropped()

    def tracker_stops(self) -> Evidence:
        return self._lately(lambda _: None)

    def bugs_go_elsewhere(self) -> Evidence:
        return self._lately(lambda one: None if "bug" in one.labels else one)

    def tracker_archived(self) -> Evidence:
        repository = replace(self.evidence.history.repository, is_archived=True)
        return self.tracker_stops().with_history(repository=repository)

    def versions_not_named(self) -> Evidence:
        return self._lately(lambda one: replace(one, excerpt=()))

    def versions_named_less(self) -> Evidence:
        return self._lately(lambda one: replace(one, excerpt=()), share=self.random.uniform(0.3, 0.9))

    def patches_not_named(self) -> Evidence:
        def vague(one: Issue) -> Issue:
            version = "".join(one.excerpt).rpartition("\t")[2]
            return replace(one, excerpt=naming(version.rpartition(".")[0])) if "rc" not in version else one

        return self._lately(vague)

    def tags_deleted(self) -> Evidence:
        return self._retagged(lambda _: None, series=self.random.choice([1, 1, 2, 100]))

    def tags_misspelled(self) -> Evidence:
        spelling = self.random.choice(["{}-aurora", "widget-final-{}", "{}_", "rel{}x"])
        return self._retagged(spelling.format)

    def tag_redated(self) -> Evidence:
        ahead = self.random.choice([-0.01, -3, 200])
        return self._retagged(lambda tag: tag, days_ahead=ahead)

    def tag_moved(self) -> Evidence:
        return self._retagged(lambda tag: tag, days_ahead=-0.01, is_moved=True)

    def sync_fails(self) -> Evidence:
        spoiled, source = self._as_of(self._days()), self.random.choice(["issues", "releases"])
        failed = SourceHealth(ok=False, last_success=spoiled.end, error="GitHub answered 403.", whole=True)
        if source == "releases":
            spoiled = self.evidence.with_history(releases=spoiled.history.releases)
        return replace(spoiled, sources={**spoiled.sources, source: failed})

    def sync_stops(self) -> Evidence:
        return self._as_of(self.random.choice([0.2, 1, 10, 100]))

    def sync_unfinished(self) -> Evidence:
        evidence = self.evidence
        if (source := self.random.choice(["issues", "releases"])) == "releases":
            evidence = evidence.with_history(releases=(), coverage={"issues": Coverage(None, evidence.end)})
        return replace(evidence, sources={**evidence.sources, source: SourceHealth()})

    def clock_ahead(self) -> Evidence:
        """It was so during the sync too, which adds days without a report."""
        return self._ending(self._days())

    def clock_behind(self) -> Evidence:
        return self._ending(-self._days())

    def clock_jumps(self) -> Evidence:
        return replace(self.evidence, age=timedelta(self.random.choice([-1, 1]) * self._days()))

    def upgrade(self) -> Evidence:
        """The older issues are as a store of format 1 kept them."""
        since = self.evidence.end - timedelta(self.random.choice([0, self._days()]))
        issues = (
            one if one.created_at > since else replace(one, excerpt=())
            for one in self.evidence.history.issues
        )
        return self.evidence.with_history(issues=tuple(issues), has_details=False, issue_format=1)

    def fixes_named_less(self) -> Evidence:
        return self.fixes_not_named(share=self.random.uniform(0.5, 0.9))

    def fixes_not_named(self, share: float = 1) -> Evidence:
        if not (code := self.evidence.code):
            return self.evidence
        since = self.evidence.end - timedelta(2 * self._days())
        changes = (
            replace(one, is_fix=False, origin=None)
            if one.landed_at > since and self.random.random() < share
            else one
            for one in code.changes
        )
        return replace(self.evidence, code=replace(code, changes=tuple(changes)))

    def fetch_fails(self) -> Evidence:
        if not (code := self.evidence.code):
            return self.evidence
        then = self.evidence.end - timedelta(self.random.choice([1, self._days()]))
        changes = tuple(one for one in code.changes if one.landed_at <= then)
        tags = tuple(one for one in code.tags if one.branched_at < len(changes))
        return replace(
            self.evidence, code=replace(code, changes=changes, tags=tags, at=then), clone_problem="Git hung."
        )

    def clone_cut(self) -> Evidence:
        code = self.evidence.code
        return replace(self.evidence, code=code and replace(code, changes=(), tags=(), is_partial=True))

    def _days(self) -> float:
        return math.exp(self.random.uniform(*map(math.log, SPOILED_DAYS)))

    def _relabelled(self, instead: tuple[str, ...], share: float = 1) -> Evidence:
        def relabelled(one: Issue) -> Issue:
            kept = tuple(label for label in one.labels if label != self.label)
            return one if kept == one.labels else replace(one, labels=kept + instead)

        return self._lately(relabelled, share)

    def _lately(self, change: Callable[[Issue], Issue | None], share: float = 1) -> Evidence:
        since = self.evidence.end - timedelta(self._days())
        sound = self.evidence.history.issues
        spoiled = [
            change(one) if one.created_at > since and self.random.random() < share else one for one in sound
        ]
        pairs = list(zip(sound, spoiled, strict=True))
        hidden = sum(old != new and "bug" in old.labels and old.title != DECISIVE for old, new in pairs)
        if share < 1 or hidden < FEWEST_HIDDEN:
            spoiled = [old if old.title == DECISIVE else new for old, new in pairs]
        return self.evidence.with_history(issues=tuple(filter(None, spoiled)))

    def _retagged(
        self,
        rename: Callable[[str], str | None],
        series: int = 1,
        days_ahead: float | None = None,
        is_moved: bool = False,
    ) -> Evidence:
        """Changes the tags of the last series, on GitHub and in the clone."""
        evidence, code = self.evidence, self.evidence.code
        firsts = [one for one in evidence.history.releases if one.tag.endswith(".0")][-series:]
        prefixes = tuple(one.tag.removesuffix("0") for one in firsts)
        date = None if days_ahead is None else evidence.end + timedelta(days_ahead)
        releases = [
            replace(one, tag=name, published_at=date if date and one in firsts else one.published_at)
            for one in evidence.history.releases
            if (name := rename(one.tag) if one.tag.startswith(prefixes) else one.tag)
        ]
        evidence = evidence.with_history(releases=tuple(sorted(releases, key=lambda one: one.published_at)))
        if not code:
            return evidence
        tags = [one for one in code.tags if not one.name.startswith(prefixes)]
        for one in code.tags[len(tags) :]:
            if name := rename(one.name):
                place = len(code.changes) - 1 if is_moved else one.branched_at
                tags.append(replace(one, name=name, tagged_at=date or one.tagged_at, branched_at=place))
        return replace(evidence, code=replace(code, tags=tuple(tags)))

    def _ending(self, days_later: float) -> Evidence:
        coverage = Coverage(None, self.evidence.end + timedelta(days_later))
        return self.evidence.with_history(coverage=dict.fromkeys(self.evidence.history.coverage, coverage))

    def _as_of(self, days_ago: float) -> Evidence:
        history, then = self.evidence.history, self._ending(-days_ago)
        return replace(then, age=self.evidence.age + timedelta(days_ago)).with_history(
            issues=tuple(one for one in history.issues if one.created_at <= then.end),
            releases=tuple(one for one in history.releases if one.published_at <= then.end),
        )


SPOILINGS = [name for name in vars(Spoiler) if not name.startswith("_") and name not in Spoiler._fields]


class Trial(NamedTuple):
    goal: str
    spoilings: list[str]
    sound: Evidence
    spoiled: Evidence

    @property
    def is_met_by_chance(self) -> bool:
        options, goals = self.sound.options, self.sound.options.goals
        eased = {
            key: limit**NEAR_THE_GOAL if key == "min_reliability" else limit * NEAR_THE_GOAL
            for key, limit in goals.limits.items()
        }
        return outcome_of(replace(self.sound, options=options.changed("goals", **eased))) == "met"


def trial(seed: int) -> Trial:
    """The seeds take the goals in turn. Half of the trials have two spoilings."""
    random, goal = Random(seed), list(GOALS)[seed % len(GOALS)]
    evidence, label = GOALS[goal](random)
    spoiled, spoilings = evidence, random.sample(SPOILINGS, random.choice([1, 2]))
    for name in spoilings:
        spoiled = getattr(Spoiler(spoiled, label, random), name)()
    return Trial(goal, spoilings, evidence, spoiled)


def outcome_of(evidence: Evidence) -> Outcome:
    """The gate's. Where it refuses the question, as of a patch that has no tag, it cannot tell."""
    target = evidence.judged()
    return Verdict(target).outcome if has_a_question(target) else "cannot_tell"
