"""The release line that a report names."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cache, lru_cache
from itertools import accumulate
from typing import Literal, NamedTuple

from connectors.label_words import plain_words
from connectors.patterns import matches_any
from connectors.versions.lines import TagFamily
from connectors.versions.mentions import Mention, mentions
from connectors.versions.project_names import project_names
from connectors.versions.statements import Grade, statements
from connectors.versions.strays import Number
from connectors.versions.subjects import Subject
from connectors.versions.tags import parse_tag

_AFFECTED_LABEL = re.compile(
    r"(?:(?:bug|regression|crash|issue) )?"
    r"(?:affects?|affected|affecting|found in|reported (?:in|on|against)"
    r"|(?:seen|observed|occurs|broken|introduced|regressed) in|reproduced (?:in|on)"
    r"|(?:bug|regression)(?: in| since)?|branch release|version|ver)"
    r"(?: versions?| release)? v?\d+(?: (?:\d+|x|y))*"
)
_BARE_LABEL = re.compile(r"v?\d+(?: (?:\d+|x|y))*")
# People test the next release or two, but a number further ahead is something else's.
_MOST_LINES_AHEAD = 2
_LONGEST_IN_THE_WORKS = timedelta(days=3 * 365)


class Finding(NamedTuple):
    line: str
    source: Literal["label", "field", "text", "column"]


class _Claim(NamedTuple):
    number: Number
    grade: Grade
    is_unreleased: bool


class VersionFinder:
    """Matches what reports say against a repository's lines. It remembers what it has read.

    Args:
        family: As `release_lines` gives it.
        repository: `owner/name`, which tells the project's version from others in a list.
        version_labels: The setting `releases.version_labels`: patterns for the only labels to be read.
        version_heading: The setting `releases.version_heading`: the only field of a body to be read.
    """

    def __init__(
        self,
        family: TagFamily,
        repository: str = "",
        version_labels: Sequence[str] | None = None,
        version_heading: str | None = None,
    ) -> None:
        self._patterns, self._heading = version_labels, version_heading
        packages = (
            name for package in family.packages for name in (f"@{package}", package.rpartition("/")[2])
        )
        self._names = tuple(dict.fromkeys((*project_names(repository), *packages)))
        self._width = len(family.lines[0].number) if family.lines else 2
        self._known = {**_coming_lines(family), **family.unreleased}
        self._known |= {line.number: line.name for line in family.lines}
        by_number = sorted(family.lines, key=lambda line: line.number)
        self._released = [line.number for line in by_number]
        # A line that was published late was out no later than the lines above it.
        self._out_since = list(accumulate((line.released_at for line in reversed(by_number)), min))[::-1]
        self._label_lines = cache(self._read_label)
        self._listed_lines = cache(self._read_listed)
        self._claims = lru_cache(maxsize=131_072)(self._read_excerpt)

    def line_of(
        self,
        labels: Iterable[str] = (),
        excerpt: Sequence[str] = (),
        listed_versions: Iterable[str] = (),
        created_at: datetime | None = None,
    ) -> str | None:
        """The name of the earliest line that the report names, or None. The arguments are those of `find`."""
        finding = self.find(labels, excerpt, listed_versions, created_at)
        return finding.line if finding else None

    def find(
        self,
        labels: Iterable[str] = (),
        excerpt: Sequence[str] = (),
        listed_versions: Iterable[str] = (),
        created_at: datetime | None = None,
    ) -> Finding | None:
        """The earliest line that the report names, and where it does. It may be one that is not yet out.

        Args:
            labels: The report's labels.
            excerpt: Its body, as `body_excerpt` keeps it.
            listed_versions: Its affected versions in an exported file.
            created_at: When it was filed. A version in its text that was far in the future then is ignored.
        """
        if not self._released:
            return None
        found: list[tuple[Number, Literal["label", "field", "text", "column"]]] = []
        bare: list[Number] = []
        for label in labels:
            for number, is_bare in self._label_lines(label):
                if not is_bare:
                    found.append((number, "label"))
                elif not self._lines_ahead(number, created_at):
                    bare.append(number)
        listed = [number for text in listed_versions for number in self._listed_lines(text)]
        if listed and min(listed) < self._released[0] and min(listed) not in self._known:
            return None  # it is older than every known line
        found += [(number, "column") for number in listed if number in self._known]
        claims = [one for one in self._claims(tuple(excerpt)) if self._is_timely(one, created_at)]
        if claims and (claims[0].grade is not Grade.GUESS or len({one.number for one in claims}) == 1):
            found.append(
                (min(one.number for one in claims), "field" if claims[0].grade is Grade.FIELD else "text")
            )
        # A label that is only a number may say where the fix goes, so anything else outranks it.
        number, source = min(found) if found else (min(bare, default=()), "label")
        return Finding(self._known[number], source) if number else None

    def _read_label(self, label: str) -> list[tuple[Number, bool]]:
        words = plain_words(label)
        is_bare = self._patterns is None and bool(_BARE_LABEL.fullmatch(words))
        if self._patterns is not None:
            is_read = matches_any(label, self._patterns)
        else:
            is_read = is_bare or bool(_AFFECTED_LABEL.fullmatch(words))
        return [(number, is_bare) for number in self._lines_in(label) if is_read and number in self._known]

    def _read_listed(self, text: str) -> list[Number]:
        said = mentions(text, self._names, self._width == 1)
        is_foreign = any(one.subject is Subject.FOREIGN for one in said)
        return [] if is_foreign else self._lines_in(text)

    def _lines_in(self, text: str) -> list[Number]:
        numbers = [one.number for one in mentions(text, self._names, self._width == 1)]
        if not numbers and (tag := parse_tag(text)):
            numbers = [tag.number]
        return [number[: self._width] for number in numbers if len(number) >= self._width]

    def _read_excerpt(self, excerpt: tuple[str, ...]) -> tuple[_Claim, ...]:
        """The known lines of the best grade. If that grade names none, the lesser ones are not asked."""
        said = statements(excerpt, self._names, self._width == 1, self._heading)
        # An empty field silences only guesses: "master" there, and "Version: 1.2" below, is 1.2.
        best = min((grade for grade, mention in said if mention), default=None)
        if best is Grade.GUESS and any(mention is None for _, mention in said):
            return ()
        chosen: list[Mention] = [mention for grade, mention in said if mention and grade is best]
        return tuple(
            _Claim(one.number[: self._width], Grade(best or 0), one.is_unreleased)
            for one in chosen
            if one.number[: self._width] in self._known
        )

    def _lines_ahead(self, number: Number, at: datetime | None) -> int:
        """How many lines were still to come out at that time, up to and with this one."""
        out = len(self._released) if at is None else bisect_right(self._out_since, at)
        if out and number <= self._released[out - 1]:
            return 0
        rank = bisect_right(self._released, number)
        return rank - out + (not rank or self._released[rank - 1] != number)

    def _is_timely(self, claim: _Claim, at: datetime | None) -> bool:
        ahead = self._lines_ahead(claim.number, at)
        if not ahead or claim.is_unreleased:
            return True
        if claim.grade is not Grade.FIELD:
            return claim.grade is not Grade.GUESS and ahead <= _MOST_LINES_AHEAD
        # The next major version is in the works while several minor ones come out.
        since = self._out_since[max(bisect_right(self._released, claim.number) - 1, 0)]
        return at is None or ahead <= _MOST_LINES_AHEAD or since - at <= _LONGEST_IN_THE_WORKS


def _coming_lines(family: TagFamily) -> dict[Number, str]:
    """The lines that may come next, for which there is no tag yet."""
    if (latest := family.latest) is None:
        return {}
    if len(latest.number) == 1:
        return {(latest.number[0] + step,): str(latest.number[0] + step) for step in (1, 2)}
    major, minor = latest.number
    is_calendar = major in (latest.released_at.year, latest.released_at.year % 100) and minor > 0
    coming = [(major, minor + 1), (major, minor + 2), (major + 1, 0)]
    if is_calendar:
        coming += [(major + (month <= minor), month) for month in range(1, 13)]
    digits = 2 if any(re.search(r"\.0\d", line.name) for line in family.lines) else 1
    return {number: f"{number[0]}.{number[1]:0{digits}}" for number in coming}
