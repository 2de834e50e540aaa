"""Which of a repository's tags are its own releases, among side packages, charts and nightly builds."""

import math
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import accumulate
from typing import NamedTuple

from connectors.records import Release
from connectors.versions.project_names import project_names
from connectors.versions.tags import Tag, parse_tag

_CORE_WORDS = {"core", "main", "server", "app", "engine", "runtime", "framework"}
_SIDE_WORDS = {
    *("chart", "charts", "helm", "doc", "docs", "website", "site", "theme", "example", "examples", "demo"),
    *("plugin", "plugins", "extension", "lint", "eslint", "config", "types", "action", "docker", "image"),
    *("sdk", "tools", "utils", "contrib", "test", "tests", "template", "create", "internal", "vscode"),
}
# What a family's name is worth, against the square root of its lines. Set by judgement: a package with an
# unrelated name needs 36 times the lines of plain tags to outweigh them, and 9 times those of `core`.
_OWN, _CORE, _UNRELATED, _SIDE, _STAMP = 6.0, 3.0, 1.0, 0.2, 0.02
# A family that has been silent for this long while others went on counts a quarter.
_ABANDONED = timedelta(days=730)
# Only the weightiest families are tried as earlier or later spellings of the main one.
_MOST_RIVALS = 20


class Tagged(NamedTuple):
    release: Release
    tag: Tag
    number: tuple[int, ...]
    is_final: bool

    @property
    def at(self) -> datetime:
        return self.release.published_at

    @property
    def pair(self) -> tuple[int, ...]:
        return (*self.number, 0)[:2]


def main_family(releases: Iterable[Release], repository: str) -> list[Tagged]:
    """The releases and prereleases of the repository's main tag family, by date."""
    families: dict[tuple[str, bool], list[Tagged]] = defaultdict(list)
    for release in _once_each(releases):
        if tag := parse_tag(release.tag):
            one = Tagged(release, tag, tag.number, not (tag.is_prerelease or release.prerelease))
            families[tag.package, _is_stamp(one)].append(one)
    finals = {key: [one for one in family if one.is_final] for key, family in families.items()}
    finals = {key: family for key, family in finals.items() if family}
    if not finals:
        return []
    names, end = project_names(repository), max(family[-1].at for family in finals.values())
    worth = {key: _STAMP if key[1] else _worth_of_name(key[0], names) for key in finals}
    main, *rivals = sorted(finals, key=lambda key: (-_weight(finals[key], worth[key], end), key))
    chosen = families[main]
    for key in rivals[:_MOST_RIVALS]:
        if worth[key] >= _UNRELATED and _is_respelling(finals[key], worth[key], chosen):
            chosen = sorted(chosen + families[key], key=lambda one: one.at)
    return sorted(chosen, key=lambda one: (one.at, one.number, one.release.tag))


def _once_each(releases: Iterable[Release]) -> list[Release]:
    """By date. A tag that is listed both bare and as a release is the release."""
    by_tag = {one.tag: one for one in sorted(releases, key=lambda one: not one.is_bare_tag)}
    return sorted(by_tag.values(), key=lambda one: one.published_at)


def _is_stamp(one: Tagged) -> bool:
    """Whether the tag is a date or a build's number, which most projects have beside their versions."""
    first = one.number[0]
    is_dashed_date = "-".join(one.tag.digits) in one.release.tag and first > 1900
    is_build = one.tag.package in ("b", "build", "ci", "pr") or (len(one.number) == 1 and first >= 1000)
    return first > 9999 or is_dashed_date or is_build


def _worth_of_name(package: str, names: tuple[str, ...]) -> float:
    words = re.split("[-/]", package)
    if not package or package in names:
        return _OWN
    if _SIDE_WORDS.intersection(words).difference(names):
        return _SIDE
    # As in @acme/engine.
    if package.rpartition("/")[2] in names:
        return _OWN
    return _CORE if words[-1] in _CORE_WORDS else _UNRELATED


def _weight(finals: list[Tagged], worth: float, end: datetime) -> float:
    weight = worth * math.sqrt(len({one.pair for one in finals}))
    if len(finals) == 1:
        weight /= 2
    if all(one.release.is_bare_tag for one in finals):
        weight /= 1.5
    return weight / 4 if end - finals[-1].at > _ABANDONED else weight


def _is_respelling(rival: list[Tagged], worth: float, chosen: list[Tagged]) -> bool:
    """Whether the rival's versions fit into the sequence of the chosen ones, as after a change of prefix."""
    finals = [one for one in chosen if one.is_final]
    dates = [one.at for one in finals]
    highest = list(accumulate((one.pair for one in finals), max))
    top = max(one.pair for one in rival)
    # Without the project's name, only a longer run of versions is more than a coincidence.
    is_credible = worth > _UNRELATED or len({one.pair for one in rival}) > 1
    if rival[-1].at <= dates[0]:
        return is_credible and top <= highest[0]
    if rival[0].at >= dates[-1]:
        first = rival[0].pair
        is_next = first[0] <= highest[-1][0] + 1 or first[0] == rival[0].at.year
        if worth == _UNRELATED and rival[-1].at - dates[-1] < _ABANDONED / 2:
            return False  # a side package may well come out twice between two releases of the main one
        return is_credible and is_next and (first >= highest[-1] if worth == _OWN else first > highest[-1])
    if worth < _OWN:
        return False
    known = {one.pair for one in finals}

    def fits(one: Tagged) -> bool:
        before = bisect_right(dates, one.at)
        if not before:
            return one.pair <= highest[0]
        following = bisect_right(highest, highest[before - 1])
        ceiling = highest[following] if following < len(highest) else (highest[-1][0] + 1, 10)
        is_patch = one.pair in known and any(one.number[2:])
        return one.pair <= ceiling and (is_patch or one.pair >= highest[before - 1])

    return 3 * sum(map(fits, rival)) >= 2 * len(rival)
