"""What the issues say of the release that is not out yet, and of a patch."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, compress
from typing import Any

from connectors.fault_rule import Reason
from connectors.versions.lines import Line, Patch
from connectors.versions.reading import Versions
from estimation import patches
from estimation.data import Counts
from estimation.doubt import Doubt, share_collapse, slice_silence
from monitor.formatting import share, when
from monitor.series.caveats import Caveat
from monitor.series.doubts import checked_day, or_checked
from monitor.series.observations import NextRelease, Observations, OpenIssue, PatchReports, Tally
from monitor.series.reports import Reports
from monitor.series.rows import blocker_labels
from monitor.series.slices import FoundSlices, bug_reports
from monitor.series.subjects import ANY_PATCH, NEXT, NEXT_RELEASE, SEVERE
from monitor.settings import TargetOptions

MOST_LISTED = 50
_LINES_COMPARED, _LINES_WITH_REGRESSIONS = 5, 8
# Patches of several lines that come out within so many days are one event, and the highest stands for it.
_SAME_EVENT_DAYS = 3
_RECENT_REPORTS = 50
# As for versions: below this share, a patch's figures would speak for too few of its reports.
_LEAST_EXACT = 0.15
_LAPSE_REMEMBERED_DAYS = 730
_ASK_FOR_VERSION = "Ask for the exact version in the issue form."
_NOT_A_REPORT = (Reason.AUTHOR, Reason.COPY, Reason.OTHER_KIND)


class Shipping:
    """A place is that of a row of `reports.issues`."""

    def __init__(
        self,
        reports: Reports,
        versions: Versions,
        slices: FoundSlices,
        options: TargetOptions,
        knows_open: bool,
    ) -> None:
        self._reports, self._versions, self._options, self._knows_open = (
            reports,
            versions,
            options,
            knows_open,
        )
        self._findings, self._faults = versions.findings, reports.faults.index.tolist()
        self._severe = set(compress(self._faults, slices.of_faults["severity"]))
        self._is_severe_in_use = bool(self._severe) and all(
            one.subject.kind != "severity" for one in slices.caveats
        )
        self._regressions = {at for at in self._faults if self._column("is_regression")[at]}
        release = options.goals.release
        self._asked = versions.version_named(release) if release else None

    def next_release(self) -> NextRelease:
        versions, findings = self._versions, self._findings
        unreleased = {NEXT, *versions.upcoming}
        # Whoever names a later patch takes its release to be out.
        is_a_patch = bool(self._asked and self._asked.patch and not self._asked.patch.endswith(".0"))
        is_asked = bool(self._asked and self._asked.line in unreleased and not is_a_patch)
        name = self._asked.line if self._asked and is_asked else versions.next
        named = [at for at in self._faults if findings[at].line in unreleased]
        milestones = self._column("milestone")
        line_of = {title: versions.line_of_milestone(title) for title in set(milestones)}
        planned = {at for at in self._faults if line_of[milestones[at]] == name}
        labelled = list(compress(range(len(milestones)), self._column("has_blocker_label")))
        serious = {
            at for at in self._severe | self._regressions if at in planned or self._is_ahead(at, unreleased)
        }
        blockers, still_open = self._open({*labelled, *serious}), self._open({*named, *planned})
        return NextRelease(
            name=name,
            is_asked=is_asked,
            reports=len(named),
            open=len(self._open(named)) if self._knows_open else None,
            earlier=self._before_they_came_out(),
            marked_by=self._marks(
                labelled, is_placed=any(line_of.values()) or any(one.line for one in findings)
            ),
            blockers_open=len(blockers),
            blockers=self._listed(blockers),
            others_open=len(others := set(still_open) - set(blockers)),
            others=self._listed(others)[:10],
        )

    def patches(self) -> tuple[PatchReports, ...]:
        """The newest patch, unless a feature release has followed it, and the one that the goals name."""
        family, time_of = self._versions.family, self._reports.days.time_of
        every = [(line, one) for line in family.lines for one in line.patches]
        later = [
            (line, one)
            for line, one in every
            if family.latest and one is not line.patches[0] and one.released_at >= family.latest.released_at
        ]
        last = max((time_of(one.released_at) for _, one in later), default=0)
        together = [pair for pair in later if time_of(pair[1].released_at) >= last - _SAME_EVENT_DAYS]
        newest = max(together, key=lambda pair: (pair[0].number, pair[1].released_at), default=None)
        asked = next((pair for pair in every if self._asked and pair[1].name == self._asked.patch), None)
        return tuple(
            self._patch(*pair, is_newest=pair == newest, is_asked=pair == asked)
            for pair in dict.fromkeys(filter(None, (newest, asked)))
        )

    def open_regressions(self) -> dict[str, int]:
        """By the line that they name. Empty where nothing was ever marked as one."""
        if not (self._regressions and self._knows_open):
            return {}
        versions, lines = self._versions, [line.name for line in self._versions.family.lines]
        named = (self._findings[at].line for at in self._open(self._regressions))
        counts = Counter(NEXT if line in versions.upcoming else line for line in named)
        return {line: counts[line] for line in (*lines[-_LINES_WITH_REGRESSIONS:], NEXT)}

    def caveats(self, facts: Observations, of_lines: Sequence[Caveat]) -> Iterator[Caveat]:
        """Why a blocker, or a patch's report, might not be seen for what it is."""
        findings, serious = self._findings, self._severe | self._regressions
        named = [at for at in self._faults if findings[at].line]
        recent = [findings[at] for at in named if not findings[at].is_preview][-_RECENT_REPORTS:]
        if sum(bool(one.patch) for one in recent) < _LEAST_EXACT * len(recent):
            cause = "Reports name a release series, but hardly ever its patch."
            yield Caveat("no_versions", cause, _ASK_FOR_VERSION, ANY_PATCH)
        unplaced = [findings[at] for at in self._open(serious) if not findings[at].line]
        for one in of_lines[:1]:
            if any(finding.source or one.code == "tags_unmatched" for finding in unplaced):
                yield one._replace(code="unmarked", subject=NEXT_RELEASE)
        blockers = [at for at in self._faults if self._column("has_blocker_label")[at]]
        exact = [at for at in named if findings[at].patch or findings[at].is_preview]
        both, whole = (NEXT_RELEASE, ANY_PATCH), bug_reports(self._reports)
        for places, marked, remedy, subjects in (
            (blockers, "have a blocker's label", "Label them, or set blockers.labels.", [NEXT_RELEASE]),
            (self._severe, "are marked as severe", "Label them, or set severe.labels.", both),
            (self._regressions, "are marked as a regression", "Give them the label regression.", both),
            (named if serious else (), "name a version", _ASK_FOR_VERSION, [NEXT_RELEASE]),
            (exact, "name a patch", _ASK_FOR_VERSION, [ANY_PATCH]),
        ):
            if lapse := self._lapse(set(places), whole, checked_day(facts, self._options.bugs)):
                cause = (
                    f"Since {when(lapse.since, facts)}, {lapse.matching:,} of {lapse.issues:,} bugs "
                    f"{marked}, against {share(lapse.usual)} before."
                )
                way_out = f"{remedy} {or_checked(self._reports, facts)}"
                yield from (Caveat("unmarked", cause, way_out, one) for one in subjects)

    def _lapse(self, places: set[int], whole: Counts, checked: int) -> Doubt | None:
        """A mark that went out of use long ago is none that the project goes by."""
        if not (places and self._knows_open):
            return None
        counts = self._reports.daily(
            self._reports.issues, [at in places for at in range(len(self._findings))]
        )
        lapse = slice_silence(counts, whole, checked) or share_collapse(counts, whole, checked)
        return lapse if lapse and len(whole) - lapse.since <= _LAPSE_REMEMBERED_DAYS else None

    def _is_ahead(self, at: int, unreleased: set[str]) -> bool:
        """One report is too few to show that a line is coming, but enough to block it."""
        finding, family = self._findings[at], self._versions.family
        is_above = family.latest and finding.line and finding.number[: family.width] > family.latest.number
        return finding.line in unreleased or bool(is_above)

    def _before_they_came_out(self) -> tuple[Tally, ...]:
        """Each of the last lines' reports before its release, newest first."""
        created, lines = self._column("created_at"), self._versions.family.lines
        out = {
            line.name: line.released_at
            for line in lines[-_LINES_COMPARED:]
            if created and line.released_at > created[0]
        }
        named = ((self._findings[at].line or "", created[at]) for at in self._faults)
        early = Counter(line for line, at in named if line in out and at < out[line])
        return tuple(Tally(name=line, issues=early[line]) for line in reversed(out))

    def _marks(self, labelled: list[int], is_placed: bool) -> tuple[str, ...]:
        """What is in use here that could mark a blocker. `is_placed`: issues name releases or milestones."""
        if not self._knows_open:
            return ()
        names = Counter(chain.from_iterable(map(self._blocker_labels, labelled)))
        return (
            *(f"the label {name!r}" for name, _ in names.most_common(3)),
            *[SEVERE] * (is_placed and self._is_severe_in_use),
            *["regression"] * (is_placed and self._has_regression_label),
        )

    @property
    def _has_regression_label(self) -> bool:
        """A stray title is no sign that regressions get marked."""
        labels = self._column("labels")
        return any("regress" in one.casefold() for at in self._regressions for one in labels[at])

    def _patch(self, line: Line, patch: Patch, is_newest: bool, is_asked: bool) -> PatchReports:
        days, times, is_first = self._reports.days, self._column("time"), patch is line.patches[0]

        def record(one: Patch) -> patches.Patch:
            return patches.Patch(days.time_of(one.released_at), [times[at] for at in self._naming[one.name]])

        # A line's first release has far more reports than its patches, and is compared with its own kind.
        peers = [
            record(one)
            for other in self._versions.family.lines
            for one in (other.patches[:1] if is_first else other.patches[1:])
            if times and days.time_of(one.released_at) >= times[0]
        ]
        own, naming = record(patch), self._naming[patch.name]
        found = patches.compare_patch(own, peers, max(self._reports.ends[-1], own.released))
        serious = self._open((self._severe | self._regressions) & set(naming))
        return PatchReports(
            name=patch.name,
            line=line.name,
            is_newest=is_newest,
            is_asked=is_asked,
            released=own.released,
            age=found.age,
            reports=found.reports,
            duplicates=sum(self._column("is_duplicate")[at] and times[at] >= own.released for at in naming),
            compared=found.compared,
            usual=found.usual,
            upper=found.upper,
            serious_open=len(serious) if self._knows_open else None,
            serious=self._listed(serious),
        )

    @cached_property
    def _naming(self) -> defaultdict[str | None, list[int]]:
        """The reports on each patch, duplicates included."""
        naming, reasons = defaultdict(list), self._column("reason")
        duplicates = compress(range(len(reasons)), self._column("is_duplicate"))
        for at in {*self._faults, *(at for at in duplicates if reasons[at] not in _NOT_A_REPORT)}:
            naming[self._findings[at].patch].append(at)
        return naming

    def _open(self, places: Iterable[int]) -> list[int]:
        closed = self._column("closed_at")
        return [at for at in places if closed[at] is None] if self._knows_open else []

    def _listed(self, places: Iterable[int]) -> tuple[OpenIssue, ...]:
        """Those that most people have met first, and then the newest."""
        key, reactions = self._column("key"), self._column("reactions")
        duplicates = Counter(self._column("duplicate_of"))
        worst = sorted(places, key=lambda at: (-reactions[at] - duplicates[key[at]], -at))[:MOST_LISTED]
        return tuple(
            OpenIssue(
                key=key[at],
                title=self._column("title")[at],
                marks=(
                    *self._blocker_labels(at),
                    *[SEVERE] * (at in self._severe and not self._blocker_labels(at)),
                    *["regression"] * (at in self._regressions),
                ),
                reactions=reactions[at],
                duplicates=duplicates[key[at]],
            )
            for at in worst
        )

    def _blocker_labels(self, at: int) -> tuple[str, ...]:
        marks = self._column("labels")[at] + self._column("priorities")[at]
        return blocker_labels(marks, self._options.blockers.labels)

    @cached_property
    def _column(self) -> Callable[[str], list[Any]]:
        issues = self._reports.issues
        return cache(lambda name: issues[str(name)].tolist())
