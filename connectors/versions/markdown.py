"""An issue's body as plain lines, each with the heading and the question that it answers."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from connectors.versions.scrubbing import without_prompt_path

VERSION_NUMBER = re.compile(r"\d\.\d|\bv\d|\d\.x\b|\d{8}-\d{6}|-\d\dT\d\d-", re.IGNORECASE)
# Tool output that a form's one-line field has joined can be long; its version comes early.
_LONGEST_LINE = 600
_LONGEST_HEADING = 160

_HEADING = re.compile(r"(#{1,6}) |<h\d>|(?:\d+\. )?(\*\*|__|<b>|<strong>)(?=[^*_<]+(?:\*\*|__|</\w+>):?$)")
_QUESTION = re.compile(r"\?(?: *\(.*\))?[.:]?$")
_ASKS_VERSION = re.compile(r"version|\b(?:release|revision|build|component|severity)s?:$", re.IGNORECASE)
_CHECKBOX = re.compile(r"[-*+] \[([ xX]?)\] *")
_LIST_MARK = re.compile(r"(?:(?:[-*+•>$%#]+|\d{1,2}[.)]) +)+")
_RELEASE_LINK = re.compile(r"https?://[^\s/]+/[^\s/]+/[^\s/]+/releases/(?:tag|download)/([^\s/)]+)\S*")
_MARKUP = re.compile(
    r"\]\([^\s()]*\)|https?://\S+|</?[a-zA-Z][a-zA-Z0-9]*(?: [^<>]*)?/?>|\*\*|__|[`|]"
    # A path holds a user's name, and others' versions.
    r"|(?<![^\s\"'(=`\[])(?:-[A-Z])?(?:[~.]{0,3}/|[A-Za-z]:[\\/])[^\s`]+|[\\/](?:home|Users)[\\/][^\s`]+"
)
_EXAMPLE = re.compile(
    r"(?:\b(?:e\.g\b\.?|eg[.:]|for example|for instance|such as|examples?:|ex[.:])|(?<=[(\[])(?:eg|ex|like) )"
    r":?(?:[^)\]:?]|:(?! |$))*",
    re.IGNORECASE,
)
# A question's hint, which may hold any word or number: `Version (2.0 or later, please): 2.4`.
_HINT = re.compile(r" ?[(\[](?:[^\s()\[\]]++ ){2,}+[^\s()\[\]]*+ ?[)\]](?=\??:| ?\?)")
_LAST_HINT = re.compile(r" ?[(\[][^\s()\[\]]++ [^()\[\]]*+[)\]]\W*$|(?<=[?.]) .*")
_EXAMPLE_FOLLOWS = re.compile(r"(?:for )?(?:examples?|e\.g\.)(?: output)?:", re.IGNORECASE)

# What a `Version:` on the next line belongs to, in `pip show` and in GitHub's default template.
_OWNER = re.compile(r"(?:name|package): (\S+)|(browser\b|(?:client|server)(?=:))\D*", re.IGNORECASE)
_BARE_VERSION = re.compile(r"version:? \S", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_WIDE_MARKS = str.maketrans({"：": ": ", "，": ", ", "、": ", ", "；": "; ", "（": " (", "）": ") "})


class BodyLine(NamedTuple):
    heading: str
    prompt: str
    """A question or a `Version:` under that heading, as templates without headings have them."""
    text: str
    position: int
    """0 for the first line of an answer."""
    is_code: bool

    @property
    def title(self) -> str:
        return self.prompt or self.heading

    @property
    def words(self) -> int:
        return self.text.count(" ") + 1


def body_lines(body: str) -> Iterator[BodyLine]:
    """The lines that the reporter wrote: no markup, comments, examples or boxes left unticked."""
    return filter(None, map(_Reader().read, map(str.strip, _without_comments(body).splitlines())))


@dataclass
class _Reader:
    """Knows under which heading and question the next line stands."""

    heading: str = ""
    prompt: str = ""
    previous: str = ""
    position: int = 0
    in_fence: bool = False
    in_example: bool = False
    prompt_is_item: bool = False

    def read(self, raw: str) -> BodyLine | None:
        if not raw:
            self._end_paragraph()
            return None
        if len(raw) > 2 * _LONGEST_HEADING and not _DIGIT.search(raw, 0, _LONGEST_LINE):
            self.position += 1
            return None
        raw = _shortened(raw)
        if self._takes_fence(raw):
            return None
        text, is_item = _plain(raw), raw.startswith(("- ", "* "))
        if self._takes_heading(raw, text) or self._skips(raw, text) or self._takes_prompt(text, is_item):
            return None
        return self._answer(text, is_item)

    def _end_paragraph(self) -> None:
        self.in_example = False
        if self.position and not self.in_fence:
            self.prompt = ""

    def _takes_fence(self, raw: str) -> bool:
        is_fence = raw.startswith(("```", "~~~")) and raw.count(raw[:3]) == 1
        self.in_fence ^= is_fence
        return is_fence and not VERSION_NUMBER.search(raw)

    def _takes_heading(self, raw: str, text: str) -> bool:
        mark = _HEADING.match(raw)
        # A form's own headings end a fence that the reporter left open.
        if not mark or (self.in_fence and mark[1] != "###"):
            return False
        question = (
            text if _may_ask(text) or not re.search("(?i)version|release", text) else _LAST_HINT.sub("", text)
        )
        if mark[2] and not self.position and not _may_ask(question) and ": " not in text:
            return False  # an answer in bold
        self.in_fence = self.in_example = False
        self.heading = question if _may_ask(question) and ": " not in question else ""
        self.prompt, self.position = "", 0
        return bool(self.heading)

    def _skips(self, raw: str, text: str) -> bool:
        self.in_example |= bool(_EXAMPLE_FOLLOWS.fullmatch(raw.strip("*_ ")))
        return self.in_example or text == "Details" or not any(map(str.isalnum, text))

    def _takes_prompt(self, text: str, is_item: bool) -> bool:
        if is_prompt := _may_ask(text) and _is_prompt(text):
            self.prompt, self.prompt_is_item, self.position = text, is_item, 0
        return is_prompt

    def _answer(self, text: str, is_item: bool) -> BodyLine:
        key, colon, _ = text.casefold().partition(": ")
        # A line with a key of its own is no answer to a question that was left open above it.
        if colon and not self.in_fence and (key.endswith("version") or (is_item and self.prompt_is_item)):
            self.prompt = ""
        if _BARE_VERSION.match(text) and (owner := _OWNER.fullmatch(self.previous)):
            text = f"{owner[1] or owner[2]}: {text.partition(' ')[2]}"
        self.previous, self.position = text, self.position + 1
        return BodyLine(self.heading, self.prompt, text, self.position - 1, self.in_fence)


def _may_ask(text: str) -> bool:
    return len(text) <= _LONGEST_HEADING and not VERSION_NUMBER.search(text)


def _without_comments(body: str) -> str:
    kept, at = [], 0
    while (start := body.find("<!--", at)) >= 0 and (end := body.find("-->", start + 2)) >= 0:
        kept.append(body[at:start])
        at = end + 3
    return "".join(kept) + body[at:]


def _shortened(line: str) -> str:
    # Half of an address or a token would not be recognised as one.
    return line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE].rpartition(" ")[0]


def _plain(line: str) -> str:
    if box := _CHECKBOX.match(line):
        line = line[box.end() :]
        # A ticked sentence is the form's own text, and a ticked word or two is a choice.
        choice = line.partition(": ")[0]
        if not box[1].strip() or choice.count(" ") > 3:
            return ""
        line = line if line.count(" ") <= 3 else choice
    line = _MARKUP.sub(" ", _RELEASE_LINK.sub(r"\1", without_prompt_path(line)))
    line = " ".join(_EXAMPLE.sub("", html.unescape(line).translate(_WIDE_MARKS)).split()).replace(" :", ":")
    hint = _ASKS_VERSION.search(line) and _HINT.search(line)
    if hint and not VERSION_NUMBER.search(line, 0, hint.start()):
        line = line[: hint.start()] + line[hint.end() :]
    mark = _LIST_MARK.match(line)
    # Markup or a list's mark may have hidden where a prompt starts.
    return without_prompt_path(line[mark.end() :] if mark else line)


def _is_prompt(text: str) -> bool:
    if _QUESTION.search(text):
        return True
    is_short = text.endswith(":") or (text.count(" ") < 4 and ":" not in text)
    return is_short and not re.search(r"\d", text) and bool(_ASKS_VERSION.search(text))
