"""What an issue's body tells of its kind: the form that it came from, and the issue that it repeats."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from connectors.versions.scrubbing import scrubbed

MOST_HEADINGS = 16
PORTING = r"(?:(?:back|forward)[ -]?port|cherry[ -]?pick)"
_LONGEST_HEADING = 60
_MOST_CHARACTERS = 65_536  # GitHub's own limit
_OPENING = 300

_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_HEADING = re.compile(
    r"#{1,6} +(.+)|<h\d>(.+)</h\d>|(?:\d\. |[-*] )?(?:\*\*|__|<b>|<strong>)([^*_<]+)(?:\*\*|__|</\w+>):?"
    r"|(?:<details> ?)?<summary>(.+)</summary>(?:<p>)?"
)
# A template without headings has lines such as `Steps to reproduce:` and `- Engine version: 5.2`.
_KEY = re.compile(
    r"(?:[-*] )?(?:\*\*|__)?([A-Z][A-Za-z]{0,19}(?: [A-Za-z]{1,20}){0,3})[*_]*:[*_]*(?: +(.*))?"
)
# A reporter's own heading can hold anything. A form's holds no path, address or number of a version.
_NOT_A_QUESTION = re.compile(r"(?<!\w)[~.]*/\w|\\|://|\w/\w+/|@|\d\.\d")
_HINT = re.compile(r"\(.*|<[^<>]*>|:[a-z_]+:")
_ASKS_IF_REGRESSION = re.compile(
    r"regression|last (?:known )?(?:working|good)|last (?:\w+ ){0,3}work|work(?:ed)? (?:before|previously)"
    r"|used to work|previously work"
)
_AFFIRMS = re.compile(r"(?:[-*] \[x\] (?!no\b)|\W*yes\b|\W*(?:[a-z-]+[ -])?v?\d+\.\d)", re.IGNORECASE)
_NUMBER = r"(?:issue )?(?:#|gh-|https://\S{1,200}/issues/)(\d{1,9})\b"
_COPY = re.compile(
    rf"^\W*(?:this (?:issue )?is an? )?(?:{PORTING}s?|port)(?: issue)?(?: of| for| from)? {_NUMBER}",
    re.IGNORECASE,
)
_DUPLICATE = re.compile(r"^\W*duplicate of #(\d{1,9})\b", re.IGNORECASE)


class Form(NamedTuple):
    """`connectors.records.Issue` explains these."""

    headings: tuple[str, ...]
    claims_regression: bool
    copy_of: int | None
    duplicate_of: int | None


def read_form(body: str) -> Form:
    """
    >>> read_form("### Steps to reproduce\\nRun it.\\n**Is this a regression?**\\nYes")[:2]
    (('steps to reproduce', 'is this a regression'), True)
    """
    body = _COMMENT.sub("", body[:_MOST_CHARACTERS]).strip()
    answers = dict(_first_answers(body, by_keys=False))
    if len(answers) < 2:
        answers = dict(_first_answers(body, by_keys=True))
    copy, duplicate = _COPY.match(body[:_OPENING]), _DUPLICATE.match(body[:_OPENING])
    return Form(
        headings=tuple(answers)[:MOST_HEADINGS],
        claims_regression=any(
            _ASKS_IF_REGRESSION.search(heading) and _AFFIRMS.match(answer)
            for heading, answer in answers.items()
        ),
        copy_of=int(copy[1]) if copy else None,
        duplicate_of=int(duplicate[1]) if duplicate else None,
    )


def plain_heading(text: str) -> str:
    """A heading as it is stored: its words in lower case, without a hint in brackets."""
    words = re.findall(r"\w+(?:['/.-]\w+)*", _HINT.sub("", text).casefold())
    return " ".join(words)[:_LONGEST_HEADING].rstrip()


def _first_answers(body: str, by_keys: bool) -> Iterator[tuple[str, str]]:
    """Each heading with no answer, and again with the first line under it."""
    heading, in_fence = "", False
    for line in filter(None, map(str.strip, body.splitlines())):
        if line.startswith(("```", "~~~")) and line.count(line[:3]) == 1:
            in_fence = not in_fence
        # A form's own headings end a fence that the reporter left open.
        elif (not in_fence or line.startswith("### ")) and (found := _heading_of(line)):
            heading, in_fence = found, False
            yield heading, ""
        elif by_keys and not in_fence and (key := _KEY.fullmatch(line[:_OPENING])):
            yield plain_heading(key[1]), key[2] or ""
            heading = "" if key[2] else plain_heading(key[1])
        elif heading and not line.startswith("- [ ]"):
            yield heading, line[:_OPENING]
            heading = ""


def _heading_of(line: str) -> str:
    if len(line) > _OPENING or not (match := _HEADING.fullmatch(line)):
        return ""
    question = _HINT.sub("", match[match.lastindex or 0]).partition(": ")[0]
    return "" if _NOT_A_QUESTION.search(question) else plain_heading(scrubbed(question))
