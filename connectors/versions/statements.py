"""The versions that an excerpt states for the project, graded by how plainly it does."""

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from connectors.label_words import plain_words
from connectors.patterns import matches_any
from connectors.versions.excerpt import Field, excerpt_fields
from connectors.versions.markdown import VERSION_NUMBER
from connectors.versions.mentions import DEVELOPMENT, SAYS_DEVELOPMENT, Mention, Spelling, mentions
from connectors.versions.subjects import (
    VERSION_WORDS,
    Subject,
    subject_before,
    subjects_in,
    without_brackets,
    words_of,
)

_NOT_AFFECTED = re.compile(
    r"\b(?:last|previous\w*|prior|earlier|old|older|known) (?:\w+ ){0,4}(?:work\w*|good|ok)\b|\bworked\b"
    r"|(?<!not )(?<!non-)\b(?:working|good|previous|old|target|fix|fixed|expected|desired|minimum)"
    r" (?:\w+ )?version"
    r"|\b(?:did|used to) (?:\w+ ){0,2}work|version (?:\w+ ){1,3}(?<!not )works\b"
    r"|\ba regression\b|^regression\W*$"
    r"|\b(?:fixed in|milestone|backport\w*|workaround|unaffected|not affected|(?:upgrad|updat)\w+ from)\b"
)
_ENVIRONMENT = re.compile(r"\b(?:environment|env|info|information|setup|configuration|doctor|metadata)\b")
_HINT_FOLLOWS = re.compile(r"[?.:;] | [-–—] |, (?:as|from|see|if|or|please|run|which)\b")
_LIST_WORDS = {"versions", "dependencies", "environment"}


class Grade(IntEnum):
    """The best grade that an excerpt has decides alone."""

    FIELD = 0
    """The answer to a question for the project's version."""
    NAMED = 1
    """The project's name before a number, in a short line or in a tool's output."""
    ANSWER = 2
    """The answer to that question, after a word that is not known: `Homebrew 1.2`."""
    VERSION_LINE = 3
    """`Version: 1.2`."""
    PROSE = 4
    """The project's name before a number, in a sentence."""
    GUESS = 5
    """A number that may be another thing's. It needs to be a released version, and to have no rival."""


class Statement(NamedTuple):
    grade: Grade
    mention: Mention | None
    """None where the field is there but holds no number."""
    is_development: bool = False
    """Whether such an answer is `master`, `nightly` or the like."""


class _Asks(Enum):
    OWN = auto()
    SEVERAL = auto()
    """For the project's version among others."""
    UNKNOWN = auto()
    """For the version of something with an unknown name."""
    FOREIGN = auto()
    NOT_AFFECTED = auto()
    OTHER = auto()


def statements(excerpt: tuple[str, ...], spelling: Spelling, heading: str | None) -> list[Statement]:
    """What the excerpt says of the project's version.

    Args:
        excerpt: As `body_excerpt` made it.
        spelling: How the project and its versions are written.
        heading: The setting `releases.version_heading`. If given, nothing else is read.
    """
    said: list[Statement] = []
    answers: dict[str, list[Statement]] = defaultdict(list)
    for field in excerpt_fields(excerpt):
        stated = _under(heading, field, spelling) if heading else _in_field(field, spelling)
        found = _without_namesakes(list(stated))
        said += found
        is_answered = any(one.mention and one.grade is Grade.FIELD for one in found)
        if is_answered and not heading and _asks(field.heading, spelling.names) is _Asks.OWN:
            answers[field.heading.casefold()] += found

    def plainness(question: str) -> tuple[bool, bool]:
        return Subject.PROJECT in subjects_in(question, spelling.names), "server" in question

    # The form's plainest question for the version decides alone.
    return answers[max(answers, key=plainness)] if answers else said


def _without_namesakes(said: list[Statement]) -> list[Statement]:
    """Without `engine-core: 2.14` and the system's `Version: 10.0`, where `engine: 2.5` is listed."""
    keys = [one.mention.key for one in said if one.mention and one.mention.subject is Subject.PROJECT]
    if not keys:
        return said
    plainest = min(keys, key=len)

    def stays(mention: Mention) -> bool:
        if mention.subject is Subject.PROJECT:
            return mention.key == plainest or mention.side == "server"
        return mention.lead != "version"

    return [one for one in said if one.mention is None or stays(one.mention)]


def _under(heading: str, field: Field, spelling: Spelling) -> Iterator[Statement]:
    def is_it(text: str) -> bool:
        return matches_any(text, [heading]) or plain_words(text) == (plain_words(heading) or None)

    # The heading's own words are no rival to the project: "Node version" may be what was asked for.
    names = (*spelling.names, *(word for word in words_of(heading.casefold()) if word not in VERSION_WORDS))
    spelling = spelling._replace(names=names)
    if is_it(field.prompt) or (is_it(field.heading) and _asks(field.prompt, names) is not _Asks.NOT_AFFECTED):
        yield from _answers(field.lines, spelling)
    for key, _, value in (line.partition(":") for line in field.lines):
        if value and is_it(key):
            yield from _answers((value,), spelling)


def _in_field(field: Field, spelling: Spelling) -> Iterator[Statement]:
    outer, inner = _asks(field.heading, spelling.names), _asks(field.prompt, spelling.names)
    if _Asks.NOT_AFFECTED in (outer, inner):
        return
    asks = outer if inner is _Asks.OTHER else inner
    if asks is _Asks.OWN:
        yield from _answers(field.lines, spelling)
        return
    for position, line in enumerate(field.lines):
        said = mentions(line, spelling)
        for mention in said:
            if (grade := _grade(mention, asks, line, position)) is not None:
                yield Statement(grade, mention)
        key, _, value = SAYS_DEVELOPMENT.sub(": ", line.casefold()).partition(": ")
        if not said and DEVELOPMENT.search(value) and _asks(key, spelling.names) is _Asks.OWN:
            yield Statement(Grade.NAMED, None, is_development=True)


def _answers(lines: tuple[str, ...], spelling: Spelling) -> Iterator[Statement]:
    """The versions in the project's own field, without the others that a pasted output goes on to list."""
    is_answered = is_list = False
    opening, side = 0, ""
    for position, line in enumerate(lines):
        said = mentions(line, spelling)
        # "Good: 1.2" leaves the question open.
        opening += position == opening and not said and bool(VERSION_NUMBER.search(line))
        for mention in said:
            # Whatever follows the client's version under a name of its own is the other side.
            is_other_side, side = side == "client" and mention.subject is Subject.UNKNOWN, mention.side
            if is_other_side or _is_ours(mention, position, is_answered):
                opens_line = mention is said[0] and mention.lead == "none" and " " not in line
                is_listed = mention.is_listed or (is_list and opens_line)
                yield Statement(Grade.FIELD, mention._replace(is_listed=is_listed))
                is_answered, is_list = True, is_list or opens_line
            elif mention.subject is Subject.UNKNOWN and position == opening and mention.key == said[0].key:
                yield Statement(Grade.ANSWER, mention)
                is_answered = True
    first = lines[0].casefold()
    is_development = bool(DEVELOPMENT.search(first))
    if not is_answered and (is_development or subject_before(first, spelling.names) is not Subject.FOREIGN):
        yield Statement(Grade.FIELD, None, is_development)


def _is_ours(mention: Mention, position: int, is_answered: bool) -> bool:
    # After the answer, `Version: 1.6` is some tool's, and a sentence may be about anything.
    goes_on = position == 0 or mention.lead in ("none", "use") or mention.side == "server"
    is_bare = mention.subject is Subject.UNSTATED and (goes_on or not is_answered)
    return is_bare or mention.subject is Subject.PROJECT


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
    main = without_brackets(heading)
    # What follows the question is a hint too.
    question = _HINT_FOLLOWS.split(main)[0]
    main = question if "version" in question else main
    short_hints = " ".join(re.findall(r"[(\[]((?:\w+ ?){1,3})[)\]]", heading))
    if _NOT_AFFECTED.search(main) or _NOT_AFFECTED.search(short_hints):
        return _Asks.NOT_AFFECTED
    if f"{heading}?" in names:  # learned from its answers
        return _Asks.OWN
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
