"""A repository's tags and reports read together, each as evidence about the other."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from itertools import islice
from typing import NamedTuple

from connectors.records import Release
from connectors.versions.excerpt import excerpt_fields
from connectors.versions.finder import Finding, VersionFinder
from connectors.versions.lines import NEXT, TagFamily, Version, likely_families
from connectors.versions.mentions import DEVELOPMENT, mentions
from connectors.versions.missed_releases import begun_earlier, sightings
from connectors.versions.subjects import Subject, name_before, subject_before
from connectors.versions.tags import Number

# Set by judgement. So many reports are looked at for the family and for the project's other names.
_SAMPLE, _MOST_FAMILIES, _FEWEST_REPORTS = 200, 6, 5


class Report(NamedTuple):
    labels: tuple[str, ...]
    excerpt: tuple[str, ...]
    versions: tuple[str, ...]
    """Its affected versions in an exported file."""
    created_at: datetime


@dataclass(frozen=True)
class Versions:
    family: TagFamily
    findings: tuple[Finding, ...] = ()
    """One for each report."""
    upcoming: tuple[str, ...] = ()
    """The lines above the latest that a prerelease, a milestone or reports show, lowest first."""

    @property
    def next(self) -> str:
        """The next release's number where something shows it, or else `next`."""
        return self.upcoming[0] if self.upcoming else NEXT

    def version_named(self, text: str) -> Version | None:
        """What `next`, `latest`, `0.12` or `v1.3.4` means here. The line or patch need not exist."""
        word = text.strip().casefold()
        if word == "latest":
            return Version(self.family.latest.name) if self.family.latest else None
        if word in (NEXT, f"v{NEXT}", f"{NEXT} release") or DEVELOPMENT.fullmatch(word):
            return Version(self.next)
        number = self.family.number_in(text)
        return self.family.version_of(number) if number else None

    def line_of_milestone(self, title: str | None) -> str | None:
        """A milestone for a patch, such as 0.11.7, is of that patch's line. `Backlog` is of none."""
        version = self.version_named(title) if title and title.casefold() != "latest" else None
        known = (self.next, *self.upcoming, *(line.name for line in self.family.lines))
        return version.line if version and version.line in known else None


def read_versions(
    releases: Sequence[Release],
    reports: Sequence[Report],
    repository: str = "",
    *,
    milestones: Iterable[str] = (),
    tags: str | None = None,
    version_labels: Sequence[str] | None = None,
    version_heading: str | None = None,
) -> Versions:
    """The lines, and the version of each report.

    Args:
        releases: Releases and bare tags, in any order.
        reports: Oldest first.
        repository: `owner/name`.
        milestones: The titles of the milestones in use.
        tags: The setting `releases.tags`. The last two arguments are its neighbours.
    """
    finder_of = partial(VersionFinder, version_labels=version_labels, version_heading=version_heading)
    telling = [one for one in reports if one.excerpt or one.versions]
    finders = map(finder_of, islice(likely_families(releases, tags, repository), _MOST_FAMILIES))
    finder = _named_by(telling[-_SAMPLE:], finders) or finder_of(TagFamily())
    family = finder.family
    planned = _planned(family, set(milestones))
    names = (*family.names, *_other_names(finder, telling[:: len(telling) // (2 * _SAMPLE) + 1]))
    family = replace(family, names=names, unreleased={**planned, **family.unreleased})
    findings = _found(finder_of(family), reports)
    if earlier := begun_earlier(family, sightings((one.created_at for one in reports), findings)):
        family = family.redated(earlier)
        findings = _found(finder_of(family), reports)
    upcoming = _upcoming(family, reports, findings)
    if upcoming:
        findings = [one._replace(line=upcoming[0]) if one.line == NEXT else one for one in findings]
    return Versions(family, tuple(findings), upcoming)


def _found(finder: VersionFinder, reports: Sequence[Report]) -> list[Finding]:
    return [finder.find(*report) for report in reports]


def _named_by(recent: Sequence[Report], finders: Iterator[VersionFinder]) -> VersionFinder | None:
    """The likeliest family, unless recent reports name another's versions far more often."""

    def named(finder: VersionFinder) -> int:
        pairs = ((finder.find(*report), report.created_at) for report in recent)
        return sum(finder.is_current(one.number, at) for one, at in pairs if one.line and one.number)

    likeliest = next(finders, None)
    needed = max(2 * named(likeliest), 2 * _FEWEST_REPORTS) if likeliest else len(recent)
    if needed >= len(recent):
        return likeliest
    counts = {finder: named(finder) for finder in finders}
    enough = max(needed, 0.8 * max(counts.values(), default=0))
    return next((finder for finder, count in counts.items() if count > enough), likeliest)


def _other_names(finder: VersionFinder, sample: Sequence[Report]) -> list[str]:
    """Whatever keeps pace with the lines: a program's name, or a question for the version in any language."""
    seen: dict[str, list[tuple[Number, bool]]] = defaultdict(list)
    width, latest = finder.family.width, finder.family.latest
    for report in sample:
        stated, named = finder.find(*report), _named_numbers(finder, report)
        current = {name for name, one in named.items() if finder.is_current(one, report.created_at)}
        for name, number in named.items():
            is_contradicted = stated.line and stated.number[:width] not in ((), number[:width])
            # Of two questions, the one with the older answer asks for the last good version.
            is_older = any(name[-1] == other[-1] == "?" and number < named[other] for other in current)
            seen[name].append((number[:width], name in current and not (is_contradicted or is_older)))

    def keeps_pace(name: str) -> bool:
        fitting = [number for number, fits in seen[name] if fits]
        # A language's or a system's version may match one of the project's by chance.
        is_blind = name[-1] == "?" and not (latest and latest.number in fitting)
        fewest_lines = 3 if subject_before(name, ()) is Subject.FOREIGN else 1 + is_blind
        is_common = len(fitting) >= max(_FEWEST_REPORTS, len(sample) / 20)
        return is_common and len(fitting) >= 0.8 * len(seen[name]) and len(set(fitting)) >= fewest_lines

    return sorted(filter(keeps_pace, seen))


def _named_numbers(finder: VersionFinder, report: Report) -> dict[str, Number]:
    """The first number after each word or question that is not known as the project's."""
    found: dict[str, Number] = {}
    for field in excerpt_fields(report.excerpt):
        title = (field.prompt or field.heading).casefold()
        said = (one for line in field.lines for one in mentions(line, finder.spelling))
        for place, one in enumerate(said):
            answers = place == 0 and "version" in title and one.subject is Subject.UNSTATED
            words = (name_before(title) if answers else one.key).split()
            if words and subject_before(words[-1], finder.family.names) is not Subject.PROJECT:
                found.setdefault(words[-1], one.number)
            elif title and not answers and place == 0 and one.lead == "none":
                found.setdefault(f"{title}?", one.number)
    return found


def _planned(family: TagFamily, milestones: Iterable[str]) -> dict[Number, str]:
    """The milestones' lines that are near enough to the latest to be versions, unlike `2027 Q1`."""
    if family.latest is None:
        return {}
    latest = family.latest.number
    lines = (number[: family.width] for number in map(family.number_in, milestones) if number)
    return {one: family.version_of(one).line for one in lines if latest < one and one[0] <= latest[0] + 2}


def _upcoming(family: TagFamily, reports: Sequence[Report], findings: Sequence[Finding]) -> tuple[str, ...]:
    if (latest := family.latest) is None:
        return ()
    pairs = zip(reports, findings, strict=True)
    since = [one for report, one in pairs if one.line and report.created_at >= latest.released_at]
    # One plain number may be a slip.
    votes = Counter(one.number[: family.width] for one in since for _ in range(1 + one.is_preview))
    numbers = {*family.unreleased, *(number for number, count in votes.items() if count > 1)}
    return tuple(family.version_of(number).line for number in sorted(numbers) if number > latest.number)
