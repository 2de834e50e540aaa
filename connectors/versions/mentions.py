"""The version numbers in a line of text, each with whose it is and whether the bug is said to be in it."""

import re
from functools import lru_cache
from typing import NamedTuple

from connectors.versions.subjects import VERSION_WORDS, Subject, name_before, subject_before, words_of

_NUMBER = re.compile(r"(?<![\d.#])(\d{1,8}(?:\.\d{1,8}){0,3})(?!\d|\.\d)")
_UNRELEASED = re.compile(
    r"[-._ ]?(?:dev|alpha|beta|rc|pre|nightly|canary|snapshot|next|insider|master|main|git|[abm]\d)|\+"
)
# What is glued to a version: -dev-1723+ge6b84, rc1, .post2.
_TAIL = re.compile(r"(?:[-+_.~]?[^\W_]+)*")
_QUANTITY = re.compile(
    r" ?(?:%|[kmgt]i?b\b|[mg]hz\b|ms\b|sec|minutes?\b|hours?\b|days?\b|px\b|bit\b)|s\b|[-/:]\d\d[-/:]"
)
_CLAUSE_END = re.compile(r"[,;()]|[.!] |\b(?:but|while|whereas|however|although|and)\b")
_DENIED = r"(?:\bnot|n['’]t|\bnever|\bno longer|\bcannot|\bunable to|\bstopped|\bstops)"
_WORKS = re.compile(r"\b(?:works?|worked|working|fine|ok|okay|good|passes|passed)\b")
_FAILS = re.compile(rf"{_DENIED} (?:\w+ )?(?:work|ok|fine|good|pass)")
_ELSEWHERE = re.compile(
    rf"{_DENIED} (?:\w+ ){{0,2}}(?:repro|happen|occur|present|affect|see|appear|exist|crash|test|tr[iy])"
    r"|\b(?:not (?:in|on|with)|no (?:such )?(?:issue|problem|error)s?|unaffected"
    r"|fixed|fix|target|milestone|backport\w*"
    r"|downgrad\w+|revert\w*|roll\w* ?back|previous\w*|prior to|before|until|requires?|required?:|minimum)\b"
)
_ORIGIN = re.compile(
    r"\b(?:upgrad|updat|migrat|mov|switch|com|bump)\w* (?:\S+ ){0,3}from\b(?!.* to\b)|<=? ?v?$"
)
_OWNER_FOLLOWS = re.compile(r" of (?:the )?(\S+)")
_REPLACED = re.compile(r" ?(?:[-=]+>|→) ?v?\d")
_USE_WORDS = re.compile(
    r"\b(?:using|running|tested|reproduc\w+|affects|seen|found|happens|occurs|am on|m on)\b"
)


class Mention(NamedTuple):
    number: tuple[int, ...]
    subject: Subject
    is_unreleased: bool
    """Whether it is marked as a build before the release, as 0.10.0-dev is."""
    lead: str
    """How it is introduced: `version`, `use` (as in "tested on"), `none` (it opens the line) or `other`."""
    key: str
    """The names before it, such as `engine-core`."""


@lru_cache(maxsize=32_768)
def mentions(line: str, names: tuple[str, ...], single_numbers: bool) -> tuple[Mention, ...]:
    """The versions in a line, but for those that it calls good, fixed or left behind.

    Args:
        line: A line of an excerpt.
        names: The project's names, in lower case.
        single_numbers: Whether a number without a dot can be a version.
    """
    line = line.casefold()
    found: list[Mention] = []
    start = tail_end = 0
    subject, lead, key, is_excluded = Subject.UNSTATED, "none", "", False
    for match in _NUMBER.finditer(line):
        before, after = line[start : match.start()], line[match.end() :]
        if "." not in match[0] and not (single_numbers and _stands_alone(before, after)):
            continue
        stated = subject_before(before, names)
        if stated is Subject.UNSTATED and (owner := _OWNER_FOLLOWS.match(after)):
            stated = subject_before(owner[1], names)
        # The 1.2 of 5.0-beta.1.2 is no version, but that of 5.7.25-TiDB-v7.1.0 is.
        if (match.start() < tail_end and stated is not Subject.PROJECT) or _QUANTITY.match(after):
            continue
        # In "Python 3.9 and 3.10" the second number has the subject of the first.
        continues = start > 0 and stated is Subject.UNSTATED
        if not continues:
            subject, lead, key = stated, _lead(before), name_before(_CLAUSE_END.split(before)[-1])
        is_listed = (
            continues and set(words_of(before)) <= {"and", "or", "v"} and not re.search("[>→;]", before)
        )
        tail = _TAIL.match(after)
        tail_end = match.end() + (tail.end() if tail else 0)
        is_excluded = (is_excluded and is_listed) or _is_excluded(before, line[tail_end:], start == 0)
        start = match.end()
        if not is_excluded:
            is_unreleased = bool(_UNRELEASED.match(after)) or "devel" in before
            found.append(Mention(tuple(map(int, match[0].split("."))), subject, is_unreleased, lead, key))
    return tuple(found)


def _stands_alone(before: str, after: str) -> bool:
    """Whether a number is no part of a word such as x86_64, or of a commit's hash."""
    is_glued = re.search(r"(?:\w\w|[^\Wv]|\d[-:/])$", before) or re.match(r"(?!rc|beta|alpha|u\d)\w", after)
    return not is_glued


def _lead(before: str) -> str:
    words = [word for word in words_of(before) if word != "v"]
    if not words:
        return "none"
    if not VERSION_WORDS.isdisjoint(words[-3:]):
        return "version"
    return "use" if _USE_WORDS.search(before) else "other"


def _is_excluded(before: str, after: str, is_first: bool) -> bool:
    if _REPLACED.match(after) or _ORIGIN.search(before):
        return True
    clause = _CLAUSE_END.split(before)[-1]
    # What follows counts if it is about this number: "1.2 works" and "1.2 (ok)", not "1.3 works in 1.2".
    remark = _CLAUSE_END.split(after.lstrip(" (:-"), maxsplit=1)[0]
    if not re.search(r"\d\.\d", remark) and not re.search(r"\b(?:before|previous|until|fix\b)", remark):
        clause += " " + remark
    if not is_first and re.fullmatch(r" *not *v? *", clause):
        return True
    return bool(_ELSEWHERE.search(clause) or (_WORKS.search(clause) and not _FAILS.search(clause)))
