"""Simulated projects whose coming year is known, and relmon's verdict on the evidence of a project."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.support import changes
from connectors.batch import Coverage
from connectors.git import CodeHistory
from connectors.git.records import Change, Rule, Tag
from connectors.history import History
from connectors.records import Issue, Release, Repository
from connectors.versions.excerpt import body_excerpt
from monitor.assessment.analysis import Analysis
from monitor.assessment.assess import assess
from monitor.assessment.code import assess_code
from monitor.series.from_history import series_from_history
from monitor.settings import TargetOptions
from monitor.settings.schema import Fitting
from monitor.store import SourceHealth
from monitor.targets.clones import Clone
from monitor.targets.code_state import CodeState, with_code
from monitor.targets.freshness import Watch, with_assessment
from monitor.targets.target import Target

START = datetime(2020, 1, 1, tzinfo=UTC)
YEAR, SERIES_DAYS, PATCH_DAYS, CANDIDATE_DAYS = 365, 120, 30, 21
COMPONENTS = ("area/core", "area/ui", "area/sync")
SEVERE, BLOCKER, REGRESSION = "critical", "release-blocker", "regression"
DECISIVE = "It decides the gate"

_MARKED = {SEVERE: 0.15, BLOCKER: 0.05, REGRESSION: 0.08}
_ON_THE_SERIES_BEFORE, _ON_A_CANDIDATE, _WITHOUT_VERSION = 0.15, 0.15, 0.1
# The shape of the gamma law by which weeks differ.
_WEEKS_SHAPE = 20
_HORIZONS, _ONE_MODEL = {"1d": 1.0, "7d": 7.0, "28d": 28.0}, Fitting(models="exp")


@dataclass(frozen=True)
class Evidence:
    """All that relmon is given of a repository."""

    history: History
    options: TargetOptions = field(default_factory=TargetOptions)
    code: CodeHistory | None = None
    sources: Mapping[str, SourceHealth] = field(default_factory=dict)
    """Those that did not sync well at the history's end."""
    clone_problem: str | None = None
    age: timedelta = timedelta()
    """How long after that end it is, by the machine's clock."""

    @property
    def end(self) -> datetime:
        return self.history.coverage["issues"].until

    def with_history(self, **fields: Any) -> "Evidence":
        return replace(self, history=replace(self.history, **fields))

    def with_settings(self, settings: Mapping[str, Any]) -> "Evidence":
        return replace(self, options=self.options.overlaid(TargetOptions.model_validate(settings)))

    def judged(self, has_daemon: bool = True) -> Target:
        """Through the pipeline that the daemon and the commands share."""
        history, options, now = self.history, self.options, self.end + self.age
        name, series = history.repository.name, series_from_history(history, options)
        good = dict.fromkeys(history.coverage, SourceHealth(ok=True, last_success=self.end, whole=True))
        code = assess_code(self.code, options, name, min(now, self.end)) if self.code else None
        target = Target("github:1", name, "github", options, {**good, **self.sources}, lambda _: series, 1)
        assessment = assess(Analysis(series, options, _HORIZONS, _ONE_MODEL))[0]
        watch = Watch(timedelta(minutes=5), has_daemon)
        target = with_assessment(target, assessment if target.fault_source.whole else None, watch, now)
        if code or self.clone_problem:
            state = CodeState(code=code, problem=self.clone_problem)
            return with_code(replace(target, clone=Clone(Path(), None)), state, now=now)
        return target


class Bug(NamedTuple):
    day: float
    labels: tuple[str, ...]
    version: str


class Project:
    """A release series every 120 days with a patch every 30, and bugs that mostly name the newest.

    Args:
        end: The day that the evidence reaches.
        rate: Bugs a day. With `half_life` it is that at the end, to which they have been fading.
        others: Other issues for each bug.
        worse: How many times the usual bugs there are from the last series on.
    """

    def __init__(
        self, seed: int, end: float, rate: float, others: float, half_life: float = np.inf, worse: float = 1
    ) -> None:
        self.seed, self.end, self.latest = seed, end, int(end // SERIES_DAYS)
        self._random = random = np.random.default_rng(seed)
        days = np.arange(int(end) + YEAR)
        usual = rate * 0.5 ** ((days - end) / half_life)
        self._rates = usual * np.where(days >= self.latest * SERIES_DAYS, worse, 1)
        weeks = random.gamma(_WEEKS_SHAPE, 1 / _WEEKS_SHAPE, len(days))[days // 7]
        bug_days, self._other_days = (
            np.sort(np.repeat(days, counts) + random.random(counts.sum())).tolist()
            for counts in (random.poisson(self._rates * weeks), random.poisson(others * usual * weeks))
        )
        self._bugs = [self._bug(day) for day in bug_days]

    def _bug(self, day: float) -> Bug:
        draws = self._random.random(len(_MARKED) + 4).tolist()
        marks = [label for label, share in _MARKED.items() if draws.pop() < share]
        labels = ("bug", COMPONENTS[int(draws.pop() * len(COMPONENTS))], *marks)
        series, age = divmod(day, SERIES_DAYS)
        version = f"1.{series:.0f}.{age // PATCH_DAYS:.0f}"
        if draws.pop() < _ON_THE_SERIES_BEFORE and series:
            version = f"1.{series - 1:.0f}.{SERIES_DAYS // PATCH_DAYS - 1}"
        elif draws.pop() < _ON_A_CANDIDATE and age > SERIES_DAYS - CANDIDATE_DAYS:
            version = f"1.{series + 1:.0f}.0-rc1"
        return Bug(day, labels, "" if draws.pop() < _WITHOUT_VERSION else version)

    def expected(self, days: int, label: str = "bug", of_latest: bool = False) -> float:
        """The truth: the bugs with that label to be expected in the coming days, or those on the latest."""
        ahead = np.arange(int(self.end), int(self.end) + days)
        shares = np.full(days, _MARKED.get(label, 1 / len(COMPONENTS) if label in COMPONENTS else 1.0))
        if of_latest:
            series, age = np.divmod(ahead, SERIES_DAYS)
            own = (1 - _ON_THE_SERIES_BEFORE) * (1 - _ON_A_CANDIDATE * (age >= SERIES_DAYS - CANDIDATE_DAYS))
            named = np.select(
                [series == self.latest, series == self.latest + 1], [own, _ON_THE_SERIES_BEFORE]
            )
            shares *= named * (1 - _WITHOUT_VERSION)
        return float(self._rates[ahead] @ shares)

    def evidence(self, *still_open: Bug, closed: tuple[Bug, ...] = ()) -> Evidence:
        """With these bugs too, whose title is `DECISIVE`. Every other issue was closed at once."""
        others = (Bug(day, ("enhancement",), "") for day in self._other_days)
        every = sorted(one for one in (*self._bugs, *others, *still_open, *closed) if one.day < self.end)
        decisive = {*still_open, *closed}
        issues = tuple(
            Issue(
                number,
                at(one.day),
                None if one in still_open else at(one.day),
                one.labels,
                title=DECISIVE * (one in decisive),
                excerpt=naming(one.version),
            )
            for number, one in enumerate(every, 1)
        )
        releases = tuple(
            Release(f"v1.{day // SERIES_DAYS}.{day % SERIES_DAYS // PATCH_DAYS}", "", at(day))
            for day in range(0, int(self.end) + 1, PATCH_DAYS)
        )
        coverage = dict.fromkeys(("issues", "releases"), Coverage(None, at(self.end)))
        repository = Repository(1, "simulated/project", "main", START)
        return Evidence(History(repository, issues, (), (), (), releases, coverage, 1))

    def code(self, unreleased_size: float = 1) -> tuple[CodeHistory, list[float]]:
        """Its git history, and the truth: the day of origin of each fault that the coming year will fix."""
        branched = self.latest * SERIES_DAYS
        made = changes.simulate(
            self.seed, int(self.end) + YEAR, size=lambda day: np.where(day > branched, unreleased_size, 1)
        )
        known = int(np.searchsorted(made.landed, self.end))
        rows = zip(*(one[:known].tolist() for one in (made.landed, made.added, made.origin)), strict=True)
        landed = tuple(_change(index, *row) for index, row in enumerate(rows))
        tags = tuple(
            Tag(f"v1.{day // SERIES_DAYS}.0", at(day), int(np.searchsorted(made.landed, day)) - 1)
            for day in range(SERIES_DAYS, branched + 1, SERIES_DAYS)
        )
        due = [float(made.landed[origin]) for origin in made.origin[known:] if 0 <= origin < known]
        return CodeHistory(landed[-1].commit, landed, (("src", 1),), tags), due


def _change(index: int, day: float, added: float, origin: int) -> Change:
    lines, fixes = int(added), origin if origin >= 0 else None
    return Change(f"{index:040x}", at(day), "", lines, 0, (("src", lines),), origin >= 0, Rule.WORDS, fixes)


def at(day: float) -> datetime:
    return START + timedelta(days=day)


@cache
def naming(version: str) -> tuple[str, ...]:
    """The excerpt of a report from the usual form."""
    return body_excerpt(f"### Version\n\n{version}") if version else ()
