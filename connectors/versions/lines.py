"""A repository's release lines: each a feature release with its patches, such as 5.2, or 255."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from connectors.patterns import matches_any
from connectors.records import Release
from connectors.versions.families import tag_families
from connectors.versions.project_names import project_names
from connectors.versions.strays import real_releases, stray_tags
from connectors.versions.subjects import Subject, subject_before
from connectors.versions.tags import Number, Tagged, by_date, parse_tag

NEXT = "next"
"""The name of the line after the latest, as long as nothing shows its number."""


class Patch(NamedTuple):
    name: str
    """Such as 5.2.1."""
    tag: str
    released_at: datetime


class Version(NamedTuple):
    line: str
    patch: str | None = None


@dataclass(frozen=True, slots=True)
class Line:
    name: str
    tag: str
    """Its first release that is no prerelease."""
    released_at: datetime
    was_newest: bool
    """Whether no higher line was out by then. Only such a line starts a window or is the latest."""
    number: Number
    patches: tuple[Patch, ...] = ()
    """By date, beginning with its first release."""
    tagged_at: datetime | None = None
    """Its first tag's own date, which may be that of an old commit."""


@dataclass(frozen=True)
class TagFamily:
    """The tags that are the project's own releases."""

    lines: tuple[Line, ...] = ()
    """By release date."""
    releases: tuple[Release, ...] = ()
    """By date: each was the highest version when it came out. Only they may get an alarm's blame."""
    unreleased: Mapping[Number, str] = field(default_factory=dict, hash=False)
    """The names of the lines that have only prereleases or a milestone."""
    previewed: Mapping[Number, bool] = field(default_factory=dict, hash=False)
    """The lines that have prereleases, and whether any is spelled like a release."""
    names: tuple[str, ...] = ()
    """What the repository and its tags call the project, such as `core`. A question ends in `?`."""
    has_dates: bool = False
    """Whether its versions are spelled as dates are: 2025-07-18."""

    @cached_property
    def latest(self) -> Line | None:
        """The highest line."""
        return max(self.lines, key=lambda line: line.number, default=None)

    @property
    def width(self) -> int:
        """How many numbers name a line."""
        return len(self.lines[0].number) if self.lines else 2

    @property
    def description(self) -> str:
        """What was recognised, in words; empty if nothing was."""
        return f"tags like {self.latest.tag}" if self.latest else ""

    @cached_property
    def _line_names(self) -> dict[Number, str]:
        return {**self.unreleased, **{line.number: line.name for line in self.lines}}

    def version_of(self, number: Number) -> Version:
        """The names of a number's line and patch, spelled as the tags are. It need not be out."""
        line, patch = number[: self.width], number[self.width : self.width + 1]
        digits = 2 if self.latest and re.search(r"\.0\d", self.latest.name) else 1
        name = self._line_names.get(line) or ".".join([str(line[0]), *(f"{n:0{digits}}" for n in line[1:])])
        return Version(name, f"{name}.{patch[0]}" if patch else None)

    def number_in(self, text: str) -> Number | None:
        """The version in a tag or a milestone's title, unless it is another thing's or names no line."""
        tag = parse_tag(re.sub(r"(?i)^milestone\b", "", text))
        if tag is None or len(tag.number) < self.width:
            return None
        is_ours = subject_before(tag.package, self.names) in (Subject.UNSTATED, Subject.PROJECT)
        return tag.number if is_ours and tag.is_date <= self.has_dates else None

    def redated(self, dates: Mapping[str, datetime]) -> "TagFamily":
        """With earlier dates for the first releases of the lines of those names."""
        lines, by_tag = [], {line.tag: dates[line.name] for line in self.lines if line.name in dates}
        for line in self.lines:
            first, *others = line.patches
            at = by_tag.get(line.tag, line.released_at)
            lines.append(replace(line, released_at=at, patches=(first._replace(released_at=at), *others)))
        releases = (replace(one, published_at=by_tag.get(one.tag, one.published_at)) for one in self.releases)
        return replace(
            self,
            lines=tuple(sorted(lines, key=lambda line: line.released_at)),
            releases=tuple(sorted(releases, key=lambda one: one.published_at)),
        )


def release_lines(releases: Iterable[Release], pattern: str | None = None, repository: str = "") -> TagFamily:
    """The main tag family and its lines, as the tags alone show them.

    Args:
        releases: Releases and bare tags, in any order.
        pattern: The setting `releases.tags`, in which `*` stands for any text.
        repository: `owner/name`, which tells the project's own package from others.

    >>> days = {"v1.0.0": 1, "v1.0.1": 2, "v1.1.0": 3, "helm-chart-4.0.0": 4}
    >>> family = release_lines(Release(tag, tag, datetime(2025, 1, day)) for tag, day in days.items())
    >>> [line.name for line in family.lines]
    ['1.0', '1.1']
    """
    return next(likely_families(releases, pattern, repository), TagFamily())


def likely_families(releases: Iterable[Release], pattern: str | None, repository: str) -> Iterator[TagFamily]:
    """Each family that has a line, the likeliest first. The arguments are those of `release_lines`."""
    if pattern:
        releases = (release for release in releases if matches_any(release.tag, [pattern]))
    for tagged in map(real_releases, tag_families(releases, repository, bool(pattern))):
        if any(one.is_final for one in tagged):
            yield _family_of(tagged, repository)


def _family_of(tagged: list[Tagged], repository: str) -> TagFamily:
    finals = [one for one in tagged if one.is_final]
    width = _numbers_in_a_line(finals)
    strays = stray_tags(finals, width)
    by_line: dict[Number, list[Tagged]] = defaultdict(list)
    for one in finals:
        if one.release.tag not in strays:
            by_line[one.pair[:width]].append(one)
    by_line = {number: _from_first_release(releases) for number, releases in by_line.items()}
    newest: list[Tagged] = []
    for one in by_date(one for releases in by_line.values() for one in releases):
        if not newest or one.number >= newest[-1].number:
            newest.append(one)
    heads = {one.release.tag for one in newest}
    previews = [one for one in tagged if not one.is_final]
    packages = sorted({one.tag.package for one in tagged} - {""})
    spellings = (name for package in packages for name in (f"@{package}", package.rpartition("/")[2]))
    return TagFamily(
        lines=tuple(_line(own, width, own[0].release.tag in heads) for own in by_line.values()),
        releases=tuple(one.release for one in newest),
        unreleased={
            one.pair[:width]: _name(one, width) for one in previews if one.pair[:width] not in by_line
        },
        previewed={one.pair[:width]: False for one in previews}
        | {one.pair[:width]: True for one in previews if not one.tag.is_prerelease},
        names=tuple(dict.fromkeys((*project_names(repository), *spellings))),
        has_dates=newest[-1].tag.is_date,
    )


def _from_first_release(releases: list[Tagged]) -> list[Tagged]:
    """A line's lowest version was out no later than its patches, whatever became of its tag."""
    first = min(releases, key=lambda one: one.number)
    return [first.dated(releases[0].at), *(one for one in releases if one is not first)]


def _line(releases: list[Tagged], width: int, was_newest: bool) -> Line:
    first, name = releases[0], _name(releases[0], width)
    patches: dict[int, Patch] = {}
    for one in releases:
        place = (*one.number, 0, 0)[width]
        patches.setdefault(place, Patch(f"{name}.{place}", one.release.tag, one.at))
    number, tagged_at = first.pair[:width], first.release.tagged_at
    return Line(name, first.release.tag, first.at, was_newest, number, tuple(patches.values()), tagged_at)


def _name(one: Tagged, width: int) -> str:
    return ".".join((*one.tag.digits, "0")[:width])


def _numbers_in_a_line(finals: list[Tagged]) -> int:
    """1 where the second number counts patches, as in v255.1; otherwise 2."""
    majors = {one.number[0] for one in finals}
    single = {one.number[0] for one in finals if len(one.number) == 1}
    if all(len(one.number) == 1 or one.number[0] > 9999 for one in finals):
        return 1
    # go1 is 1.0, and v1 may be followed by v1.1.
    if 2 * len(single) >= len(majors) and (len(single) > 2 or max(single) > 9):
        return 1
    # Where 15.5 and 16.1 come out together, and nothing has a third number, they are patches of 15 and 16.
    recent = finals[-20:]
    behind = sum(
        any(other.number[0] > one.number[0] for other in recent[:at]) for at, one in enumerate(recent)
    )
    return 1 if all(len(one.number) == 2 for one in recent) and behind >= max(len(recent) / 2, 5) else 2
