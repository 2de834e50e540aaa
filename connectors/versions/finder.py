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
from connectors.versions.lines import NEXT, TagFamily
from connectors.versions.mentions import DEVELOPMENT, Spelling, mentions
from connectors.versions.statements import Grade, statements
from connectors.versions.subjects import Subject
from connectors.versions.tags import Number, parse_tag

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


Source = Literal["label", "field", "text", "column"]
_PLACES = {
    "label": "a label",
    "field": "the version field",
    "text": "the text",
    "column": "the version column",
}


class Finding(NamedTuple):
    """What a report says of its version."""

    line: str | None = None
    """It may be one that is not yet out."""
    source: Source | None = None
    patch: str | None = None
    """Such as 5.2.1, where the report is that exact. A prerelease names none."""
    is_preview: bool = False
    """Whether it names a prerelease or a development version."""
    number: Number = ()
    """As the report gives it, also where it matches no line. Empty for `master` and the like."""

    @property
    def why(self) -> str:
        """Why the report has its line, or none."""
        if self.source is None:
            return "no version was found"
        place, number = _PLACES[self.source], ".".join(map(str, self.number))
        if not number:
            return f"{place} names a development version, which belongs to the release that was next"
        if self.line is None:
            return f"{place} names {number}, which matches no release of that time"
        return f"{place} names {'a prerelease of ' * self.is_preview}{number}"


class _Claim(NamedTuple):
    number: Number
    source: Source
    is_preview: bool = False
    grade: Grade = Grade.FIELD
    group: int = 0
    """Versions that are simply listed together share one."""


class VersionFinder:
    """Matches what reports say against a repository's lines. It remembers what it has read.

    Args:
        family: As `release_lines` gives it.
        version_labels: The setting `releases.version_labels`: patterns for the only labels to be read.
        version_heading: The setting `releases.version_heading`: the only field of a body to be read.
    """

    def __init__(
        self,
        family: TagFamily,
        version_labels: Sequence[str] | None = None,
        version_heading: str | None = None,
    ) -> None:
        self.family, self._patterns, self._heading = family, version_labels, version_heading
        self.spelling = Spelling(family.names, family.width == 1, family.has_dates)
        self._width = family.width
        self._known = {*_coming_lines(family), *family.unreleased, *(line.number for line in family.lines)}
        by_number = sorted(family.lines, key=lambda line: line.number)
        self._released = [line.number for line in by_number]
        # A line that was published late was out no later than the lines above it.
        self._out_since = list(accumulate((line.released_at for line in reversed(by_number)), min))[::-1]
        self._label_claims = cache(self._read_label)
        self._listed_claims = cache(self._read_listed)
        self._body_claims = lru_cache(maxsize=131_072)(self._read_excerpt)
        self._finding = cache(self._finding_of)

    def find(
        self,
        labels: Iterable[str] = (),
        excerpt: Sequence[str] = (),
        listed_versions: Iterable[str] = (),
        created_at: datetime | None = None,
    ) -> Finding:
        """The earliest line that the report's labels, its body or its column name.

        Args:
            labels: The report's labels.
            excerpt: Its body, as `body_excerpt` keeps it.
            listed_versions: Its affected versions in an exported file.
            created_at: When it was filed. A version in its text that was far in the future then is ignored.
        """
        if not self._released:
            return Finding()
        labelled = [claim for label in labels for claim in self._label_claims(label)]
        listed = [claim for text in listed_versions for claim in self._listed_claims(text)]
        written = self._body_claims(tuple(excerpt))
        if not (labelled or listed or written):
            return Finding()
        if too_old := [
            one for one in listed if () < one.number < self._released[0] and not self._is_known(one)
        ]:
            return Finding(source="column", number=min(too_old).number)
        found = [one for one in (*labelled, *listed) if one.grade is Grade.FIELD and self._is_known(one)]
        found += _blamed([one for one in written if self._is_known(one) and self._is_timely(one, created_at)])
        # A label that is only a number may say where the fix goes, so anything else outranks it.
        found = found or [
            one for one in labelled if self._is_known(one) and not self._lines_ahead(one.number, created_at)
        ]
        if found:
            return self._finding(min(found, key=self._earliest_and_most_exact))
        return self._without_line([*written, *listed], created_at)

    def is_current(self, number: Number, at: datetime) -> bool:
        """Whether a line was in the works then, or had been the newest within the year before."""
        above = bisect_right(self._released, number[: self._width])
        is_old = above < len(self._released) and at - self._out_since[above] > timedelta(days=365)
        return number[: self._width] in self._known and not is_old and self._lines_ahead(number, at) <= 1

    def _is_known(self, claim: _Claim) -> bool:
        return claim.number[: self._width] in self._known

    def _earliest_and_most_exact(self, claim: _Claim) -> tuple[object, ...]:
        line = claim.number[: self._width]
        return line, line == claim.number, claim.number, not claim.is_preview

    def _finding_of(self, claim: _Claim) -> Finding:
        line, patch = self.family.version_of(claim.number)
        return Finding(
            line, claim.source, None if claim.is_preview else patch, claim.is_preview, claim.number
        )

    def _without_line(self, claims: list[_Claim], at: datetime | None) -> Finding:
        """A development version belongs to the line that was next. Any other number is kept as evidence."""
        if development := next((one for one in claims if not one.number), None):
            coming = self._released[self._lines_out(at) :]
            line = self.family.version_of(coming[0]).line if coming else NEXT
            return Finding(line, development.source, None, True)
        stated = (one for one in claims if one.grade <= Grade.NAMED and len(one.number) >= self._width)
        return next(
            (Finding(None, one.source, None, one.is_preview, one.number) for one in stated), Finding()
        )

    def _read_label(self, label: str) -> list[_Claim]:
        words = plain_words(label)
        if self._patterns is not None:
            return self._claims_in(label, "label") if matches_any(label, self._patterns) else []
        if _BARE_LABEL.fullmatch(words):
            return [one._replace(grade=Grade.GUESS) for one in self._claims_in(label, "label")]
        return self._claims_in(label, "label") if _AFFECTED_LABEL.fullmatch(words) else []

    def _read_listed(self, text: str) -> list[_Claim]:
        if any(one.subject is Subject.FOREIGN for one in mentions(text, self.spelling)):
            return []
        is_development = DEVELOPMENT.fullmatch(text.strip().casefold())
        return [_Claim((), "column")] if is_development else self._claims_in(text, "column")

    def _claims_in(self, text: str, source: Source) -> list[_Claim]:
        said = [(one.number, one.is_preview) for one in mentions(text, self.spelling)]
        if not said and (tag := parse_tag(text)):
            said = [(tag.number, tag.is_prerelease)]
        return [
            _Claim(number, source, is_preview) for number, is_preview in said if len(number) >= self._width
        ]

    def _read_excerpt(self, excerpt: tuple[str, ...]) -> tuple[_Claim, ...]:
        """The versions of the best grade. If that grade names no line, the lesser ones are not asked."""
        said = statements(excerpt, self.spelling, self._heading)
        development = [_Claim((), "field") for one in said if one.is_development]
        best = min((one.grade for one in said if one.mention), default=Grade.GUESS)
        # A field without a number silences guesses, and `master` a passing remark too.
        is_silenced = best is Grade.GUESS and not all(one.mention for one in said)
        if is_silenced or (development and best >= Grade.PROSE):
            return tuple(development)
        chosen = [one.mention for one in said if one.mention and one.grade is best]
        # An old client's version may stand beside the server's.
        chosen = [one for one in chosen if one.side == "server"] or chosen
        if best is Grade.FIELD:
            chosen = [one._replace(number=self._with_leading_zero(one.number)) for one in chosen]
        source: Source = "field" if best in (Grade.FIELD, Grade.ANSWER) else "text"
        grouped = zip(chosen, accumulate(not one.is_listed for one in chosen), strict=True)
        return (*(_Claim(one.number, source, one.is_preview, best, at) for one, at in grouped), *development)

    def _with_leading_zero(self, number: Number) -> Number:
        """Where every version begins with 0, people write 11.3 for 0.11.3."""
        is_short = len(number) == 2 and self._released[-1][0] == 0 and number not in self._known
        return (0, *number) if is_short and (0, number[0]) in self._released[-3:] else number

    def _lines_out(self, at: datetime | None) -> int:
        return len(self._released) if at is None else bisect_right(self._out_since, at)

    def _lines_ahead(self, number: Number, at: datetime | None) -> int:
        """How many lines were still to come out at that time, up to and with this one."""
        number, out = number[: self._width], self._lines_out(at)
        if out and number <= self._released[out - 1]:
            return 0
        rank = bisect_right(self._released, number)
        return rank - out + (not rank or self._released[rank - 1] != number)

    def _is_timely(self, claim: _Claim, at: datetime | None) -> bool:
        ahead = self._lines_ahead(claim.number, at)
        if not ahead or claim.is_preview:
            return True
        if claim.grade is not Grade.FIELD:
            return claim.grade is not Grade.GUESS and ahead <= _MOST_LINES_AHEAD
        # The next major version is in the works while several minor ones come out.
        since = self._out_since[max(bisect_right(self._released, claim.number[: self._width]) - 1, 0)]
        return at is None or ahead <= _MOST_LINES_AHEAD or since - at <= _LONGEST_IN_THE_WORKS


def _blamed(claims: list[_Claim]) -> list[_Claim]:
    """Where a body sets versions apart, the older is the last good one, whatever the words. A list stays."""
    if claims and claims[0].grade is Grade.GUESS and len({one.number[:2] for one in claims}) > 1:
        return []
    newest = max((one.number for one in claims), default=())
    groups = {one.group for one in claims if one.number == newest}
    return [one for one in claims if one.group in groups]


def _coming_lines(family: TagFamily) -> list[Number]:
    """The lines that may come next, for which there is no tag yet."""
    if (latest := family.latest) is None:
        return []
    if len(latest.number) == 1:
        return [(latest.number[0] + step,) for step in (1, 2)]
    major, minor = latest.number
    coming: list[Number] = [(major, minor + 1), (major, minor + 2), (major + 1, 0)]
    if major in (latest.released_at.year, latest.released_at.year % 100) and minor > 0:
        coming += [(major + (month <= minor), month) for month in range(1, 13)]
    return coming
