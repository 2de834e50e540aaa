"""A tag taken apart: the package that it names, its version, and whether it is a prerelease."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from connectors.label_words import word_set
from connectors.records import Release

Number = tuple[int, ...]

_LONGEST_TAG = 255
# A date that is spelled unlike a version: with dashes, or with the time or a commit after it.
DATE = re.compile(
    r"(?<!\d)(?<!\d\.)((?:19|20)\d\d)(?:-(?=\d\d-)|(?=\d{4}(?:[-_t]\d{4}|[-_.]g?(?=\d*[a-f])[\da-f]{7})))"
    r"(0[1-9]|1[0-2])-?([0-3]\d)(?!\d)(?:[-_t]\d\d(?:[-:]?\d\d){1,2}z?(?!\w))?(?:[-_.]g?[\da-f]{7,40}\b)?"
)
# Tried in this order, so that the 4 of log4j-2.1.0 and the 8 of v8-1.2.0 stay in the name.
_NUMBERS = (
    DATE,
    re.compile(r"(?<!\d)\d+(?:\.\d+)+"),
    re.compile(r"(?<!\d)\d+(?:_\d+)+"),
    re.compile(r"(?<=[-_v])\d+(?:-\d+)+(?![a-z]*\d|[a-z]{3})"),
    re.compile(r"(?<!\d)\d+(?=$|[-_.+ ](?!v?\d+$)|(?:rc|alpha|beta|pre|dev|[abmu])\d*(?![a-z]))|(?<!\d)\d+$"),
)
_UNFINISHED = (
    "alpha|beta|rc|cr|pre|prerelease|preview|nightly|weekly|daily|canary|snapshot|dev|devel|development|edge|"
    "experimental|insiders?|unstable|milestone|candidate|draft|wip|test|testing|tmp|temp"
)
_PRERELEASE_SUFFIX = re.compile(
    rf"(?<![a-z])(?:{_UNFINISHED}|next|ea|eap|init|start|base|branchpoint)(?![a-z])"
    r"|^[-_. ]?[abcm][-.]?\d|^\.x|^-0(?:\.|$)|(?<![a-z\d])g?(?=[a-f]*\d)(?=\d*[a-f])[\da-f]{7,40}$"
)
_PRERELEASE_PREFIX = re.compile(rf"(?:^|/)(?:{_UNFINISHED})[-_./]?v?$|[-_](?:nightly|canary|snapshot)[-_.]")
_FINAL_WORDS = word_set("final, release, ga, stable, lts, post, patch, hotfix, fix, sp, sr, rev")
_PLAIN_WORDS = {"v", "r", "n", "ver", "version", "rel", "release", "releases", "tag", "tags", "stable"}


class Tag(NamedTuple):
    package: str
    """The words before the version that name its family: `core`, `acme/ui`, `helm-chart`, or none."""
    edition: str
    """The words after the version of a release, such as `ee`, or a code name."""
    digits: tuple[str, ...]
    """As written, since 24.04 is not called 24.4."""
    is_prerelease: bool
    build: str
    """What follows the version of a release, such as `+35` or `-ga`."""
    is_date: bool

    @property
    def number(self) -> Number:
        return tuple(map(int, self.digits))


@lru_cache(maxsize=16_384)
def parse_tag(tag: str) -> Tag | None:
    """The parts of a tag, or None if it holds no version.

    >>> parse_tag("curl-8_5_0")[:4]
    ('curl', '', ('8', '5', '0'), False)
    """
    text = tag.strip().casefold()
    if len(text) > _LONGEST_TAG or re.fullmatch(r"(?=\d*[a-f])[\da-f]{7,40}", text):
        return None
    text, plus, metadata = text.partition("+") if re.search(r"\d[a-z]*\+", text) else (text, "", "")
    start = max(text.rfind("@"), text.rfind("/")) + 1
    found = next(filter(None, (numbers.search(text, start) for numbers in _NUMBERS)), None)
    if found is None:
        return None
    prefix, suffix = text[: found.start()], text[found.end() :]
    is_prerelease = bool(_PRERELEASE_SUFFIX.search(suffix) or _PRERELEASE_PREFIX.search(prefix))
    folders = [
        "-".join(word for word in re.findall(r"[^\W_]+", folder) if word not in _PLAIN_WORDS)
        for folder in prefix.split("/")
    ]
    # The letter of 1.1.1w is a patch.
    words = [] if is_prerelease else re.findall(r"[a-z]{2,}", suffix)
    return Tag(
        package="/".join(filter(None, folders)),
        edition="-".join(word for word in words if word not in _FINAL_WORDS),
        digits=found.groups() or tuple(re.findall(r"\d+", found[0])),
        is_prerelease=is_prerelease,
        build=suffix + plus + metadata,
        is_date=found.re is DATE,
    )


class Tagged(NamedTuple):
    """A release with its tag taken apart."""

    release: Release
    tag: Tag
    number: Number
    is_final: bool

    @property
    def at(self) -> datetime:
        return self.release.published_at

    @property
    def pair(self) -> Number:
        return (*self.number, 0)[:2]

    def dated(self, at: datetime) -> "Tagged":
        return self._replace(release=replace(self.release, published_at=at))


def by_date(tagged: Iterable[Tagged]) -> list[Tagged]:
    return sorted(tagged, key=lambda one: (one.at, one.number, one.release.tag))
