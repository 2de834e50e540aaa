"""Which of a repository's tags are its own releases, among side packages, charts and nightly builds."""

import math
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import accumulate, pairwise
from typing import NamedTuple

from connectors.records import Release
from connectors.versions.dating import soundly_dated
from connectors.versions.project_names import project_names
from connectors.versions.tags import Tagged, by_date, parse_tag

_CORE_WORDS = {"core", "main", "server", "app", "engine", "runtime", "framework"}
_SIDE_WORDS = {
    *("chart", "charts", "helm", "doc", "docs", "website", "site", "theme", "example", "examples", "demo"),
    *("plugin", "plugins", "extension", "lint", "eslint", "config", "types", "action", "docker", "image"),
    *("sdk", "tools", "utils", "contrib", "test", "tests", "template", "create", "internal", "vscode"),
}
# What a family's name is worth, against the square root of its lines. Set by judgement: a package with an
# unrelated name needs 36 times the lines of plain tags to outweigh them, and 9 times those of `core`.
_OWN, _CORE, _UNRELATED, _SIDE = 6.0, 3.0, 1.0, 0.2
# Most projects that have dates or builds' numbers among their tags have versions too.
_DATES, _BUILDS = 0.15, 0.02
# A line counts half for each year since its last release, so a living family outweighs a longer dead one.
_YEAR = timedelta(days=365)
# Only so many families are tried as earlier or later spellings of the main one.
_MOST_RIVALS = 20


class _Family(NamedTuple):
    """The tags that are spelled alike."""

    tags: list[Tagged]
    finals: list[Tagged]
    worth: float


def tag_families(releases: Iterable[Release], repository: str, is_chosen: bool) -> Iterator[list[Tagged]]:
    """Each family's releases and prereleases by date, with its other spellings. The likeliest comes first.

    Args:
        releases: Releases and bare tags, in any order.
        repository: `owner/name`.
        is_chosen: Whether a user chose these tags, so that no word after a version sets one apart.
    """
    if not (families := _families(releases, repository, is_chosen)):
        return
    end = max(one.finals[-1].at for one in families)
    ranked = sorted(families, key=lambda one: (-_weight(one, end), one.tags[0].release.tag))
    rivals = [one for one in sorted(ranked, key=lambda one: -one.worth) if one.worth > _SIDE][:_MOST_RIVALS]
    for family in sorted(ranked, key=lambda one: any(_replaces(rival, one) for rival in rivals)):
        main = next((one for one in rivals if _publishes_for(one, family)), family)
        chosen = main.tags
        for rival in rivals:
            if rival is not main:
                chosen = _joined(chosen, rival)
        yield chosen


def _families(releases: Iterable[Release], repository: str, is_chosen: bool) -> list[_Family]:
    # A tag that is listed both bare and as a release is the release.
    once_each = {one.tag: one for one in sorted(releases, key=lambda one: not one.is_bare_tag)}
    parsed = [(release, tag) for release in once_each.values() if (tag := parse_tag(release.tag))]
    # Whoever chooses only tags such as edge-26.8.1 has said that this channel is what they ship.
    is_channel = is_chosen and all(tag.is_prerelease and not tag.build for _, tag in parsed)
    packages: dict[tuple[str, float], list[Tagged]] = defaultdict(list)
    for release, tag in parsed:
        one = Tagged(release, tag, tag.number, is_channel or not (tag.is_prerelease or release.prerelease))
        packages[tag.package, _worth_of_numbers(one)].append(one)
    families = []
    for (package, worth), tagged in packages.items():
        editions: dict[str, list[Tagged]] = defaultdict(list)
        are_one = is_chosen or _has_code_names(tagged)
        for one in tagged:
            editions["" if are_one else one.tag.edition].append(one)
        for edition, tags in editions.items():
            name, dated = "-".join(filter(None, (package, edition))), soundly_dated(tags)
            if finals := [one for one in dated if one.is_final]:
                families.append(_Family(dated, finals, worth * _worth_of_name(name, repository)))
    return families


def _has_code_names(tagged: list[Tagged]) -> bool:
    """Whether most lines have a word of their own after the version. An edition's word comes again."""
    words = len({one.tag.edition for one in tagged} - {""})
    return words > 2 and 2 * words > len({one.pair for one in tagged})


def _worth_of_numbers(one: Tagged) -> float:
    first = one.number[0]
    if one.tag.is_date or 19_000_000 < first < 21_000_000:
        return _DATES
    is_build = one.tag.package in ("b", "build", "ci", "pr") or (len(one.number) == 1 and first >= 1000)
    return _BUILDS if is_build or first > 9999 else 1.0


def _worth_of_name(package: str, repository: str) -> float:
    words, names = re.split("[-/]", package), project_names(repository)
    if not package or package in names:
        return _OWN
    if _SIDE_WORDS.intersection(words).difference(names):
        return _SIDE
    # As in @acme/engine.
    if package.rpartition("/")[2] in names:
        return _OWN
    is_part_of_name = package in re.split("[-_/.]", repository.casefold().rpartition("/")[2])
    return _CORE if is_part_of_name or words[-1] in _CORE_WORDS else _UNRELATED


def _weight(family: _Family, end: datetime) -> float:
    # Stamps count by the month, or nightly builds would outweigh any release.
    lines = {
        one.pair if one.pair[0] < 10_000 else (one.at.year, one.at.month): one.at for one in family.finals
    }
    weight = family.worth * math.sqrt(sum(0.5 ** ((end - at) / _YEAR) for at in lines.values()))
    # Of packages that come out together, the main one has the shortest name.
    weight /= 1.1 ** len(re.findall(r"[^-/]+", family.tags[0].tag.package))
    # No name makes up for years of silence.
    weight *= 0.5 ** max((end - family.finals[-1].at) / _YEAR - 2, 0)
    if len(family.finals) == 1:
        weight /= 2
    return weight / 1.5 if all(one.release.is_bare_tag for one in family.finals) else weight


def _replaces(rival: _Family, family: _Family) -> bool:
    """Whether the project's own tags began anew after the family's last, and went on for a year."""
    first, last, end = rival.finals[0], rival.finals[-1], family.finals[-1].at
    is_own = rival.worth in (_OWN, _OWN * _DATES)
    return is_own and end < first.at and last.at - end >= _YEAR and first.pair != last.pair


def _publishes_for(rival: _Family, family: _Family) -> bool:
    """Whether the family's last versions are bare tags, and the rival's releases are of the same lines."""
    last = family.finals[-3:]
    if not all(one.release.is_bare_tag for one in last):
        return False
    published = {one.pair: one.at for one in rival.finals if not one.release.is_bare_tag}
    return len({one.pair for one in family.finals} & published.keys()) > 2 and all(
        one.pair in published and abs(published[one.pair] - one.at) < _YEAR for one in last
    )


def _joined(chosen: list[Tagged], rival: _Family) -> list[Tagged]:
    """With the rival's tags, where its versions fit into the sequence, as after a change of prefix."""
    finals = [one for one in chosen if one.is_final]
    ours, theirs = _heads(finals), _heads(rival.finals)
    # Without the project's name, only a longer run of versions is more than a coincidence.
    is_credible = rival.worth > _UNRELATED or theirs[0].pair != theirs[-1].pair
    if theirs[-1].at <= ours[0].at:
        is_near = rival.worth > _UNRELATED or ours[0].pair[0] <= theirs[-1].pair[0] + 1
        fits = is_credible and is_near and theirs[-1].pair <= ours[0].pair
    elif theirs[0].at >= ours[-1].at:
        fits = is_credible and _takes_over(theirs, rival.worth, ours)
    else:
        fits = rival.worth == _OWN and _alternates(rival.finals, finals)
    # A bare tag adds nothing to a line that has a release.
    published = {one.pair for one in finals if not one.release.is_bare_tag}
    added = (one for one in rival.tags if not (one.release.is_bare_tag and one.pair in published))
    return by_date([*chosen, *added]) if fits else chosen


def _heads(finals: list[Tagged]) -> list[Tagged]:
    """Without backports, which go on under an old spelling."""
    highest = accumulate((one.pair for one in finals), max)
    return [one for one, pair in zip(finals, highest, strict=True) if one.pair == pair]


def _takes_over(later: list[Tagged], worth: float, earlier: list[Tagged]) -> bool:
    first, last = later[0].pair, earlier[-1].pair
    if worth <= _UNRELATED:
        # A side package may well come out twice between two releases of the main one.
        longest = max((b.at - a.at for a, b in pairwise(earlier[-10:])), default=_YEAR)
        if later[-1].at - earlier[-1].at < min(max(2 * longest, _YEAR / 6), _YEAR):
            return False
    is_next = first[0] <= last[0] + (1 if worth <= _UNRELATED else 3) or first[0] == later[0].at.year
    return is_next and first >= last and (worth == _OWN or later[-1].pair > last)


def _alternates(rival: list[Tagged], finals: list[Tagged]) -> bool:
    """Whether two spellings that were in use at the same time tell of one numbering."""
    dates = [one.at for one in finals]
    highest = list(accumulate((one.pair for one in finals), max))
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
