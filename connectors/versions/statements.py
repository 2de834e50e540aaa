"""The versions that an excerpt states for the project, graded by how plainly it does."""

import re
from collections.abc import Iterator
from enum import Enum, IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from connectors.label_words import plain_words
from connectors.patterns import matches_any
from connectors.versions.excerpt import Field, excerpt_fields
from connectors.versions.mentions import Mention, mentions
from connectors.versions.subjects import VERSION_WORDS, Subject, subject_before, subjects_in, words_of

_NOT_AFFECTED = re.compile(
    r"\b(?:last|previous\w*|prior|earlier|old|older|known) (?:\w+ ){0,4}(?:work\w*|good|ok)\b|\bworked\b"
    r"|(?<!not )(?<!non-)\b(?:working|good|previous|old|target|fix|fixed|expected|desired|minimum)"
    r" (?:\w+ )?version"
    r"|\b(?:did|used to) (?:\w+ ){0,2}work|version (?:\w+ ){1,3}(?<!not )works\b"
    r"|\ba regression\b|^regression\W*$"
    r"|\b(?:fixed in|milestone|backport\w*|workaround|unaffected|not affected|(?:upgrad|updat)\w+ from)\b"
)
_ENVIRONMENT = re.compile(r"\b(?:environment|env|info|information|setup|configuration|doctor|metadata)\b")
_LIST_WORDS = {"versions", "dependencies", "environment"}


class Grade(IntEnum):
    """The best grade that an excerpt has decides alone."""

    FIELD = 0
    """The answer to a question for the project's version."""
    NAMED = 1
    """The project's name before a number, in a short line or in a tool's output."""
    VERSION_LINE = 2
    """`Version: 1.2`."""
    PROSE = 3
    """The project's name before a number, in a sentence."""
    GUESS = 4
    """A number that may be another thing's. It needs to be a released version, and to have no rival."""


class Statement(NamedTuple):
    grade: Grade
    mention: Mention | None
    """None where the field is there but holds no number, as when the answer is `master`."""


class _Asks(Enum):
    OWN = auto()
    SEVERAL = auto()
    """For the project's version among others."""
    UNKNOWN = auto()
    """For the version of something with an unknown name."""
    FOREIGN = auto()
    NOT_AFFECTED = auto()
    OTHER = auto()


def statements(
    excerpt: tuple[str, ...], names: tuple[str, ...], single_numbers: bool, heading: str | None
) -> list[Statement]:
    """What the excerpt says of the project's version.

    Args:
        excerpt: As `body_excerpt` made it.
        names: The project's names, in lower case.
        single_numbers: Whether a number without a dot can be a version.
        heading: The setting `releases.version_heading`. If given, nothing else is read.
    """
    said: list[Statement] = []
    for field in excerpt_fields(excerpt):
        found = (
            _under(heading, field, names, single_numbers)
            if heading
            else _in_field(field, names, single_numbers)
        )
        said += _without_namesakes(list(found))
    return said


def _without_namesakes(said: list[Statement]) -> list[Statement]:
    """Without `pydantic-core: 2.14` and the system's `Version: 10.0`, where `pydantic: 2.5` is listed."""
    keys = [mention.key for _, mention in said if mention and mention.subject is Subject.PROJECT]
    if not keys:
        return said
    plainest = min(keys, key=len)

    def stays(mention: Mention) -> bool:
        return mention.key == plainest if mention.subject is Subject.PROJECT else mention.lead != "version"

    return [one for one in said if one.mention is None or stays(one.mention)]


def _under(heading: str, field: Field, names: tuple[str, ...], single_numbers: bool) -> Iterator[Statement]:
    def is_it(text: str) -> bool:
        return matches_any(text, [heading]) or plain_words(text) == (plain_words(heading) or None)

    # The heading's own words are no rival to the project: "Node version" may be what was asked for.
    names = (*names, *(word for word in words_of(heading.casefold()) if word not in VERSION_WORDS))
    if is_it(field.prompt) or (is_it(field.heading) and _asks(field.prompt, names) is not _Asks.NOT_AFFECTED):
        yield from _answers(field.lines, names, single_numbers)
    for key, _, value in (line.partition(":") for line in field.lines):
        if value and is_it(key):
            yield from _answers((value,), names, single_numbers)


def _in_field(field: Field, names: tuple[str, ...], single_numbers: bool) -> Iterator[Statement]:
    outer, inner = _asks(field.heading, names), _asks(field.prompt, names)
    if _Asks.NOT_AFFECTED in (outer, inner):
        return
    asks = outer if inner is _Asks.OTHER else inner
    if asks is _Asks.OWN:
        yield from _answers(field.lines, names, single_numbers)
        return
    for position, line in enumerate(field.lines):
        for mention in mentions(line, names, single_numbers):
            if (grade := _grade(mention, asks, line, position)) is not None:
                yield Statement(grade, mention)


def _answers(lines: tuple[str, ...], names: tuple[str, ...], single_numbers: bool) -> Iterator[Statement]:
    """The versions in the project's own field, without the others that a pasted output goes on to list."""
    is_answered = is_list = False
    for position, line in enumerate(lines):
        for mention in mentions(line, names, single_numbers):
            is_bare = mention.subject is Subject.UNSTATED
            if mention.subject is Subject.PROJECT or (
                is_bare and (not is_answered or is_list or _is_answer_line(line, lines, position))
            ):
                is_answered, is_list = True, mention.lead == "none"
                yield Statement(Grade.FIELD, mention)
            elif mention.subject is Subject.UNKNOWN and position == 0 and not is_answered:
                yield Statement(Grade.GUESS, mention)
                is_answered = True
        is_list = is_list and position + 1 < len(lines) and lines[position + 1].lstrip("vV")[:1].isdigit()
    if not is_answered and subject_before(lines[0].casefold(), names) is not Subject.FOREIGN:
        yield Statement(Grade.FIELD, None)


def _is_answer_line(line: str, lines: tuple[str, ...], position: int) -> bool:
    """Whether a line is the first, or is worded as an answer rather than as a tool's `Version: 1.6`."""
    return position == 0 or not VERSION_WORDS.intersection(words_of(line.casefold()))


def _grade(mention: Mention, asks: _Asks, line: str, position: int) -> Grade | None:
    is_short = line.count(" ") < 5
    if mention.subject is Subject.PROJECT:
        is_plain = is_short or mention.lead == "version" or asks in (_Asks.SEVERAL, _Asks.UNKNOWN)
        return Grade.NAMED if is_plain else Grade.PROSE
    if mention.subject is Subject.FOREIGN or asks is _Asks.FOREIGN:
        return None
    if asks is _Asks.UNKNOWN:
        return Grade.GUESS if position == 0 else None
    if mention.subject is Subject.UNKNOWN:
        return Grade.GUESS if mention.lead == "version" and is_short else None
    if mention.lead == "version":
        return Grade.VERSION_LINE
    return Grade.GUESS if mention.lead == "use" or asks is _Asks.SEVERAL else None


@lru_cache(maxsize=4096)
def _asks(heading: str, names: tuple[str, ...]) -> _Asks:
    heading = heading.casefold()
    if _NOT_AFFECTED.search(heading):
        return _Asks.NOT_AFFECTED
    # What stands in brackets explains, and only decides where the rest does not.
    main = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", heading)
    in_order = subjects_in(main.replace("/", " / "), names)
    words, subjects = set(re.findall(r"[^\W\d_]+", main)), set(in_order) - {Subject.UNSTATED}
    if words.isdisjoint(VERSION_WORDS):
        if _ENVIRONMENT.search(main) or "version" in heading:
            return _Asks.SEVERAL
        if subjects == {Subject.PROJECT} and len(words) <= 2:
            return _Asks.SEVERAL
        return _Asks.FOREIGN if Subject.FOREIGN in subjects and len(words) <= 4 else _Asks.OTHER
    is_list = bool(words & _LIST_WORDS or re.search(r"[,&/]|\band\b", main))
    if Subject.PROJECT in subjects:
        if is_list and len(subjects) > 1:
            return _Asks.SEVERAL
        # The last noun is what is asked for: "Windows Terminal" is the terminal, "Engine plugin" a plugin.
        following = (*in_order, Subject.UNSTATED)[in_order.index(Subject.PROJECT) + 1]
        return {Subject.FOREIGN: _Asks.FOREIGN, Subject.UNKNOWN: _Asks.UNKNOWN}.get(following, _Asks.OWN)
    if Subject.FOREIGN in subjects:
        is_open = is_list and (Subject.UNKNOWN in subjects or "dependencies" in words)
        return _Asks.SEVERAL if is_open else _Asks.FOREIGN
    if subjects:
        return _Asks.SEVERAL if "environment" in words else _Asks.UNKNOWN
    return _Asks.OWN
