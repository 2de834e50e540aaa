"""The few short lines of an issue's body that may state a version, a component or a severity.

They are all that is stored of a body, so the choice depends on no setting and on no tag.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from connectors.label_words import plain_words
from connectors.versions.markdown import VERSION_NUMBER, BodyLine, body_lines
from connectors.versions.mentions import SAYS_DEVELOPMENT
from connectors.versions.project_names import project_names
from connectors.versions.scrubbing import scrubbed

MOST_CHARACTERS = 1600
_LONGEST_LINE = 140
_LONGEST_HEADING = 100
# How many lines are kept of each rank that `_rank` gives, best first.
_MOST_LINES = (6, 12, 12, 24, 4)

_VERSION_WORDS = re.compile(r"version|\b(?:release|build|revision)s?\b", re.IGNORECASE)
_ENVIRONMENT_WORDS = re.compile(
    r"\b(?:environment|env|system|info|information|setup|configuration|doctor|metadata|output of)\b",
    re.IGNORECASE,
)
_SLICE_WORDS = re.compile(
    r"\b(?:component|area|subsystem|module|package|integration|plugin|severity|priority)s?\b", re.IGNORECASE
)
_NAMED_NUMBER = re.compile(r"[^\W\d_][\w)\]\"']{0,2}[ :=@/(^~\"'-]{0,4}v?\d+\.[\dx]")
_USE_WORDS = re.compile(
    r"\b(?:using|running|use|run|on|in|with|since|to|affects) (?:\S+ ){0,2}?\D{0,12}\d+\.\d", re.IGNORECASE
)
_BEFORE_NUMBER = r"(?:\W?(?:c|db|js|core|cli|server))?(?: ?\[\w+\])?(?:\W{1,4}version)?\W{0,4}v?"
_CONFIGURATION_KEY = re.compile(r"""["']?version["']? ?[:=]""")
_STARTS_WITH_NUMBER = re.compile(r"v?\d")
_DIGIT = re.compile(r"\d")


class Field(NamedTuple):
    """Lines of an excerpt that stood under one heading and one question. Either may be empty."""

    heading: str
    prompt: str
    lines: tuple[str, ...]


def body_excerpt(body: str | None, repository: str = "") -> tuple[str, ...]:
    """What is kept of a body: at most `MOST_CHARACTERS`, as strings that `excerpt_fields` reads.

    Args:
        body: An issue's Markdown. The time taken is linear in its length.
        repository: `owner/name`. Of a long list of packages, the line that names the project is kept.

    >>> body_excerpt("### What happened\\n\\nIt hangs.\\n\\n### Version\\n\\n5.2.1")
    ('Version\\t\\t5.2.1',)
    """
    if not body:
        return ()
    project = _project_and_number(repository)
    ranked: list[list[tuple[int, BodyLine]]] = [[] for _ in _MOST_LINES]
    for index, line in enumerate(body_lines(body)):
        rank = _rank(line, project)
        if rank is not None and len(ranked[rank]) < _MOST_LINES[rank]:
            ranked[rank].append((index, line))

    kept, room, titles = [], MOST_CHARACTERS, set()
    for index, line in (one for lines in ranked for one in lines):
        title = "\t".join(_cut(scrubbed(text), _LONGEST_HEADING) for text in (line.heading, line.prompt))
        text = _essence(scrubbed(line.text), project)
        cost = len(title) * (title not in titles) + len(text) + 1
        if text and cost <= room:
            room -= cost
            titles.add(title)
            kept.append((index, title, text))
    excerpt = [
        "\t".join([title, *(text for _, _, text in lines)])
        for title, lines in groupby(sorted(kept), key=lambda one: one[1])
    ]
    while sum(map(len, excerpt)) > MOST_CHARACTERS:  # a title that comes twice was paid for once
        excerpt.pop()
    return tuple(excerpt)


def excerpt_fields(excerpt: Sequence[str]) -> Iterator[Field]:
    """The fields of an excerpt that `body_excerpt` made."""
    for entry in excerpt:
        parts = entry.split("\t")
        yield Field(parts[0], parts[1], tuple(parts[2:])) if len(parts) > 2 else Field("", "", (entry,))


def answers_to(question: re.Pattern[str], excerpt: Sequence[str]) -> Iterator[str]:
    """The answers under each heading, and after each `Key:`, whose plain words the pattern matches."""
    for entry in excerpt:
        if not _SLICE_WORDS.search(entry):
            continue
        for heading, prompt, lines in excerpt_fields([entry]):
            is_asked = question.fullmatch(plain_words(prompt or heading))
            for line in lines:
                key, colon, value = line.partition(": ")
                if colon and question.fullmatch(plain_words(key)):
                    yield value
                elif is_asked:
                    yield line


@lru_cache(maxsize=64)
def _project_and_number(repository: str) -> re.Pattern[str]:
    names = "|".join(map(re.escape, project_names(repository))) or "(?!)"
    return re.compile(rf"(?<![a-z])(?:{names}){_BEFORE_NUMBER}\d", re.I)


def _rank(line: BodyLine, project: re.Pattern[str]) -> int | None:
    """How likely the line is to be needed, from 0 down; None if it is not to be kept."""
    if (rank := _rank_as_slice(line)) is not None:
        return rank
    if not _DIGIT.search(line.text):
        return 1 if _answers_in_words(line) else None
    asks_version = bool(_VERSION_WORDS.search(line.title))
    if asks_version and line.position < 2:
        return 1
    is_expected = asks_version or bool(_ENVIRONMENT_WORDS.search(line.heading))
    if project.search(line.text):
        # A log that names the project on every line must not crowd out the form's field.
        return 0 if is_expected else 2
    # A pasted package.json or compose.yaml has a version of its own.
    if line.is_code and not asks_version and _CONFIGURATION_KEY.match(line.text):
        return None
    return _rank_without_name(line, is_expected)


def _rank_as_slice(line: BodyLine) -> int | None:
    is_choice = line.position == 0 or (line.position < 4 and line.words <= 3)
    if is_choice and len(line.text) <= _LONGEST_LINE and _SLICE_WORDS.search(line.title):
        return 1
    key, colon, _ = line.text[:40].partition(": ")
    is_key = colon and key.count(" ") < 2 and not line.is_code  # a tool's `packages:` is no question
    return 2 if is_key and _SLICE_WORDS.search(key) and line.words <= 12 else None


def _answers_in_words(line: BodyLine) -> bool:
    """`master` is an answer too, and says that the numbers after it are not the reporter's version."""
    is_asked = line.position == 0 and _VERSION_WORDS.search(line.title)
    return line.words <= 6 and bool(is_asked or "version: " in line.text.casefold())


def _rank_without_name(line: BodyLine, is_expected: bool) -> int | None:
    text, words, has_number = line.text, line.words, VERSION_NUMBER.search(line.text)
    # Any field may be the one that `releases.version_heading` names.
    opens_field = line.title and line.position == 0 and words <= (12 if has_number else 2)
    is_answer = has_number or words <= 4 or SAYS_DEVELOPMENT.search(text)
    if opens_field or (is_answer and _VERSION_WORDS.search(text)):
        return 2
    if not has_number:
        return None
    if is_expected:
        return 3
    is_listed = line.title and line.position < 3 and _STARTS_WITH_NUMBER.match(text)
    is_named = _NAMED_NUMBER.search(text if words <= 4 else " ".join(text.split()[:2]))
    is_said = is_named or (is_listed if words <= 4 else _USE_WORDS.search(text))
    return 4 if is_said else None


def _essence(text: str, project: re.Pattern[str]) -> str:
    """A short line whole; of a sentence, only the words around its versions."""
    words = text.split()
    numbered = [at for at, word in enumerate(words) if VERSION_NUMBER.search(word)]
    if len(words) > 12 and numbered:
        named = project.search(text)
        first = text.count(" ", 0, named.end()) if named and named.end() > _LONGEST_LINE else numbered[0]
        last = max((at for at in numbered if at <= first + 12), default=first)
        words = words[max(first - 8, 0) : max(first, last) + 5]
    return _cut(" ".join(words), _LONGEST_LINE)


def _cut(text: str, length: int) -> str:
    # Between words, since 1.12 cut short is another version.
    return text if len(text) <= length else text[: length + 1].rpartition(" ")[0]
