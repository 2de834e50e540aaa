"""The version numbers in a line of text, each with whose it is and whether the bug is said to be in it."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from connectors.versions.subjects import (
    VERSION_WORDS,
    Subject,
    name_before,
    subject_before,
    without_brackets,
    words_of,
)
from connectors.versions.tags import DATE, Number

# A build's stamp may follow: 24.2.0.202410201725.
_NUMBER = re.compile(r"(?:(?<=v\.)|(?<![\d.#]))(\d{1,8}(?:\.\d{1,8}){0,3})(?:\.\d{9,14})?(?!\d|\.\d)")
_DATE_OR_NUMBER = re.compile(f"{DATE.pattern}|{_NUMBER.pattern}")
_UNRELEASED = "dev(?:el\\w*)?|nightly|canary|snapshot|insiders?|master|main|head|trunk|tip"
DEVELOPMENT = re.compile(rf"\b(?:{_UNRELEASED})\b")
SAYS_DEVELOPMENT = re.compile(rf"(?<=version) (?=(?:{_UNRELEASED})\b)")
_PREVIEW = re.compile(
    rf"(?:\.x)?[-._+~ ]?\(?(?:{_UNRELEASED}|alpha|beta|rc|pre(?:view|release)?|next|git)(?![a-z])"
    r"|[-._]?[abm]\d{1,2}(?![\da-f])|-\d+-g[\da-f]{7}"
)
# What is glued to a version: -dev-1723+ge6b84, rc1, .post2.
_TAIL = re.compile(r"(?:[-+_.~]?[a-z\d]+)*")
_QUANTITY = re.compile(
    r" ?(?:%|[kmgt]i?b\b|[mg]hz\b|ms\b|sec|minutes?\b|hours?\b|days?\b|px\b|bit\b)|s\b|[-/:]\d\d[-/:]\d"
)
_CLAUSE_END = re.compile(r"[,;()]|[.!] |\b(?:but|while|whereas|however|although|and)\b")
# A word clears a version only where it is said of that version: "1.2 works", not "1.2 hangs when I click OK".
_DENIED = r"(?:\bnot|n['’]t|\bnever|\bno longer|\bcannot|\bunable to|\bstopped|\bstops)"
_FAILS = re.compile(rf"{_DENIED} (?:\w+ )?(?:work|ok|fine|good|pass)")
_WORKS = (
    r"(?:\b(?:works?|worked|passes|passed|unaffected|fixed)"
    r"|(?:^\W*|\b(?:is|was|are|were|last|still|known|all) )(?:working|fine|ok|okay|good))\b"
)
_ABSENT = (
    rf"{_DENIED} (?:\w+ ){{0,2}}(?:repro|happen|occur|present|affect|test|tr[iy]"
    r"|(?:see|appear|exist|crash|have)\w*(?= (?:it|this|the (?:issue|bug|problem))\b|\W*$))"
    r"|\bno (?:such )?(?:issue|problem|error)s?\b"
)
_CLEARED_BEFORE = re.compile(
    rf"(?:{_WORKS}|{_ABSENT})(?:.*\b(?:in|on|with|for|under|using|version|release|to)\b|\w*)(?:\W+[^\W\d]+){{0,2}}\W*$"
    r"|\b(?:not (?:in|on|with)|fix|target|milestone|backport\w*|downgrad\w+|revert\w*|roll\w* ?back"
    r"|previous\w*|prior to|lower than|before|until|requires?|required?:|minimum)\b(?:\W+\w+){0,4}\W*$"
    r"|\b(?:upgrad|updat|migrat|mov|switch|com|bump|regress)\w* (?:\S+ ){0,3}from\b(?!.* to\b)|<=? ?v?$"
)
_CLEARED_AFTER = re.compile(
    r"[ (:=-]*(?:(?:it|this|which|all|is|was|has|had|does|did|do|still|also|seems|the|last) ?){0,3}"
    rf"(?:{_WORKS}(?= (?:fine|well|ok|as|for|correctly)\b|\W*$)|{_ABSENT})"
)
_LEFT_BEHIND = re.compile(rf" ?(?:[-=]+>|→|(?:\w+ed )?to) ?(?:v?\d|latest|{_UNRELEASED})")
# What a later version in the line is, if it is only said to exist: "1.2 (latest is 1.3)".
_ON_OFFER = re.compile(
    r"\W*(?:the )?(?:latest|newest)(?: \w+)?(?: is|:)? v?#\W*|\W*v?# (?:is )?(?:available|untested)\W*"
)
_LIST_JOINT = re.compile(r"(?:[ ,/&+]|and|or|on|in|v)*")
_OWNER_FOLLOWS = re.compile(r" of (?:the )?(\S+)")
_USE_WORDS = re.compile(
    r"\b(?:using|running|tested|reproduc\w+|affects|seen|found|happens|occurs|am on|m on|up(?:grad|dat)\w+)\b"
)


class Spelling(NamedTuple):
    """How a project and its versions are written."""

    names: tuple[str, ...]
    """In lower case."""
    single_numbers: bool = False
    """Whether a number without a dot can be a version."""
    dates: bool = False


class Mention(NamedTuple):
    number: Number
    subject: Subject
    is_preview: bool
    """Whether it is marked as a build before the release, as 0.10.0-dev is."""
    lead: str
    """How it is introduced: `version`, `use` (as in "tested on"), `none` (it opens the line) or `other`."""
    key: str
    """The names before it, such as `engine-core`."""
    is_listed: bool
    """Whether it goes on from the version before, with nothing said that sets the two apart."""
    side: str
    """`client`, `server` or empty."""


@lru_cache(maxsize=65_536)
def mentions(line: str, spelling: Spelling) -> tuple[Mention, ...]:
    """The versions in a line of an excerpt, but for those that it calls good, fixed or left behind."""
    line = line.casefold()
    found: list[Mention] = []
    start = tail_end = 0
    subject, lead, key, is_cleared = Subject.UNSTATED, "none", "", False
    for match, number in _numbers(line, spelling):
        before, after = line[start : match.start()], line[match.end() :]
        stated = _subject(_CLAUSE_END.split(before)[-1] if start else before, after, spelling.names)
        # The 1.2 of 5.0-beta.1.2 is no version, but that of 5.7.25-TiDB-v7.1.0 is.
        if match.start() < tail_end and stated is not Subject.PROJECT:
            continue
        between = line[tail_end : match.start()]
        is_listed = start > 0 and bool(_LIST_JOINT.fullmatch(between.replace(key, "")))
        # In "Python 3.9 and 3.10" the second number has the subject of the first. Names are in Latin letters.
        if not (is_listed or (start and (stated is Subject.UNSTATED or not re.search("[a-z]", between)))):
            subject, lead, key = stated, _lead(before), name_before(_last_clause(before))
        tail = _TAIL.match(after)
        tail_end = match.end() + (tail.end() if tail else 0)
        is_cleared = (is_cleared and is_listed) or _is_cleared(before, line[tail_end:], start == 0)
        if not (is_cleared or (found and _ON_OFFER.fullmatch(f"{between}#{line[tail_end:]}"))):
            near = " ".join(words_of(between)[-3:])
            is_preview = bool(_PREVIEW.match(after) or DEVELOPMENT.search(near))
            is_alike = "also" in near or (is_listed and not _is_set_apart(line, between, line[tail_end:]))
            side = "server" if "server" in near else "client" if "client" in near.split() else ""
            found.append(Mention(number, subject, is_preview, lead, key, is_alike, side))
        start = match.end()
    return tuple(found)


def _numbers(line: str, spelling: Spelling) -> Iterator[tuple[re.Match[str], Number]]:
    for match in (_DATE_OR_NUMBER if spelling.dates else _NUMBER).finditer(line):
        *date, dotted = match.groups()
        before, after = line[: match.start()], line[match.end() :]
        if not dotted:
            yield match, tuple(map(int, date))
        elif _QUANTITY.match(after):
            continue
        elif "." in dotted or (spelling.single_numbers and _stands_alone(before[-2:], after)):
            yield match, tuple(map(int, dotted.split(".")))


def _stands_alone(before: str, after: str) -> bool:
    """Whether a number is no part of a word such as x86_64, or of a commit's hash."""
    is_glued = re.search(r"(?:\wv|[^\Wv_]|\d[-:/_])$", before) or re.match(r"(?!rc|beta|alpha|u\d)\w", after)
    return not is_glued


def _subject(before: str, after: str, names: tuple[str, ...]) -> Subject:
    stated = subject_before(before, names)
    owner = _OWNER_FOLLOWS.match(after)
    return subject_before(owner[1], names) if owner and stated is Subject.UNSTATED else stated


def _last_clause(before: str) -> str:
    return _CLAUSE_END.split(without_brackets(before))[-1]


def _lead(before: str) -> str:
    words = [word for word in words_of(before) if word != "v"]
    if not words:
        return "none"
    if not VERSION_WORDS.isdisjoint(words[-3:]):
        return "version"
    return "use" if _USE_WORDS.search(before) else "other"


def _is_set_apart(line: str, joint: str, after: str) -> bool:
    """Whether what looks like a list is a range, or has a remark on one item: "1.3, 1.2 behaves"."""
    remark = DEVELOPMENT.sub("", re.split(r"[,;]|\d\.\d", after, maxsplit=1)[0])
    # After "1.2 and 1.3", a remark is on both, unless it is in the singular.
    sign = r"^\W*(?:is|was|only the)\b" if re.search("and|or|&", joint) else r"\b(?!and\b)[a-z]{3,}\b|[^ -~]"
    return bool(re.search(sign, remark)) or "between" in line


def _is_cleared(before: str, after: str, is_first: bool) -> bool:
    clause, remark = _CLAUSE_END.split(before)[-1], _CLAUSE_END.split(after.lstrip(" ("), maxsplit=1)[0]
    if _LEFT_BEHIND.match(after) or (not is_first and re.fullmatch(r" *not *v? *", clause)):
        return True
    if _CLEARED_BEFORE.search(_FAILS.sub("fail", clause)):
        return True
    # In "1.3 works in 1.2" and "1.3 (worked before)", the remark is about another version.
    is_about_it = not re.search(r"\d\.\d|\b(?:before|previous|until)", remark)
    return is_about_it and bool(_CLEARED_AFTER.match(_FAILS.sub("fail", remark)))
