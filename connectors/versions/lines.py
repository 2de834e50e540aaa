"""A repository's release lines: each a feature release with its patches, such as 5.2, or 255."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from connectors.patterns import matches_any
from connectors.records import Release
from connectors.versions.families import Tagged, main_family
from connectors.versions.strays import Number, stray_lines


@dataclass(frozen=True, slots=True)
class Line:
    name: str
    tag: str
    """Its first release that is no prerelease."""
    released_at: datetime
    was_newest: bool
    """Whether no higher line was out by then. Only such a line starts a window or is the latest."""
    number: Number


@dataclass(frozen=True)
class TagFamily:
    """The tags that are the project's own releases."""

    lines: tuple[Line, ...] = ()
    """By release date."""
    releases: tuple[Release, ...] = ()
    """By date: each was the highest version when it came out. Only they may get an alarm's blame."""
    tags: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The line of each tag, also of prereleases and backports."""
    unreleased: Mapping[Number, str] = field(default_factory=dict, hash=False)
    """The names of the lines that have only prereleases."""
    packages: tuple[str, ...] = ()
    """The names in the tags, such as `core` in core@4.0.0."""

    @property
    def latest(self) -> Line | None:
        """The highest line."""
        return max(self.lines, key=lambda line: line.number, default=None)

    @property
    def description(self) -> str:
        """What was recognised, in words; empty if nothing was."""
        return f"tags like {self.latest.tag}" if self.latest else ""

    def line_of_tag(self, tag: str) -> str | None:
        """The name of a tag's line, or None if the tag is not of this family."""
        return self.tags.get(tag)


def release_lines(releases: Iterable[Release], pattern: str | None = None, repository: str = "") -> TagFamily:
    """The main tag family and its lines.

    Args:
        releases: Releases and bare tags, in any order.
        pattern: The setting `releases.tags`, in which `*` stands for any text.
        repository: `owner/name`, which tells the project's own package from others.

    >>> days = {"v1.0.0": 1, "v1.0.1": 2, "v1.1.0": 3, "helm-chart-4.0.0": 4}
    >>> family = release_lines(Release(tag, tag, datetime(2025, 1, day)) for tag, day in days.items())
    >>> [line.name for line in family.lines]
    ['1.0', '1.1']
    """
    if pattern:
        releases = (release for release in releases if matches_any(release.tag, [pattern]))
    family = _with_builds_as_prereleases(_without_moving_tags(main_family(releases, repository)))
    width = _numbers_in_a_line([one for one in family if one.is_final])
    finals: dict[Number, list[Tagged]] = defaultdict(list)
    for one in family:
        if one.is_final:
            finals[one.pair[:width]].append(one)
    strays = stray_lines(finals)
    family = [one for one in family if one.pair[:width] not in strays]

    lines: dict[Number, Line] = {}
    newest: list[Tagged] = []
    for one in (one for one in family if one.is_final):
        number = one.pair[:width]
        was_newest = not newest or one.number >= newest[-1].number
        if number not in lines:
            lines[number] = Line(_name(one, width), one.release.tag, one.at, was_newest, number)
        if was_newest:
            newest.append(one)
    names = {one.pair[:width]: _name(one, width) for one in family} | {
        n: line.name for n, line in lines.items()
    }
    return TagFamily(
        lines=tuple(lines.values()),
        releases=tuple(one.release for one in newest),
        tags={one.release.tag: names[one.pair[:width]] for one in family},
        unreleased={number: name for number, name in names.items() if number not in lines},
        packages=tuple(sorted({one.tag.package for one in family} - {""})),
    )


def _name(one: Tagged, width: int) -> str:
    return ".".join((*one.tag.digits, "0")[:width])


def _without_moving_tags(family: list[Tagged]) -> list[Tagged]:
    """Without a v3 beside v3.1.0, and a bare v3.1 beside v3.1.0: projects move such tags to each release."""
    full = [one for one in family if len(one.number) > 2]
    # Those of go1 and jdk-21 come before the longer ones, and stay.
    first_dates: dict[Number, datetime] = {}
    for one in reversed(full):
        if one.is_final:
            first_dates[one.number[:1]] = first_dates[one.number[:2]] = one.at
    has_zero = {one.number[:1] for one in full if not any(one.number[1:])}

    def moves(one: Tagged) -> bool:
        return one.number in has_zero or (one.number in first_dates and first_dates[one.number] < one.at)

    return [one for one in family if not moves(one)]


def _with_builds_as_prereleases(family: list[Tagged]) -> list[Tagged]:
    """Where jdk-21-ga follows jdk-21+1 to jdk-21+35, the numbered builds are not the release."""
    released = [one for one in family if one.tag.build == "-ga"]
    if not released:
        return family
    return [
        one._replace(is_final=False)
        if one.tag.build.startswith("+") and one.number >= released[0].number
        else one
        for one in family
    ]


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
