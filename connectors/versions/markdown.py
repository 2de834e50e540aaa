"""An issue's body as plain lines, each with the heading and the question that it answers."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from connectors.versions.scrubbing import without_prompt_path

VERSION_NUMBER = re.compile(r"\d\.\d|\bv\d|\d\.x\b", re.IGNORECASE)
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
    r"|(?<![^\s\"'(=])(?:[~.]{0,2}/|[A-Za-z]:\\)\S+"  # a path holds a user's name, and others' versions
)
_EXAMPLE = re.compile(
    r"(?:\b(?:e\.g\b\.?|eg[.:]|for example|for instance|such as|examples?:|ex[.:])|(?<=[(\[])(?:eg|ex|like) )"
    r":?(?:[^)\]:?]|:(?! |$))*",
    re.IGNORECASE,
)
_EXAMPLE_FOLLOWS = re.compile(r"(?:for )?(?:examples?|e\.g\.)(?: output)?:", re.IGNORECASE)

# What a `Version:` on the next line belongs to, in `pip show` and in GitHub's default template.
_OWNER = re.compile(r"(?:name|package): (\S+)|(browser)\b\D*", re.IGNORECASE)
_BARE_VERSION = re.compile(r"version:? \S", re.IGNORECASE)
_DIGIT = re.compile(r"\d")


class BodyLine(NamedTuple):
    heading: str
    prompt: str
    """A question or a `Version:` under that heading, as templates without headings have them."""
    text: str
    position: int
    """0 for the first line of an answer."""
    is_code: bool


def body_lines(body: str) -> Iterator[BodyLine]:
    """The lines that the reporter wrote: no markup, comments, examples or boxes left unticked."""
    heading = prompt = previous = ""
    position, in_fence, in_example, prompt_is_item = 0, False, False, False
    for raw in map(str.strip, _without_comments(body).splitlines()):
        if not raw:
            in_example = False
            if position and not in_fence:
                prompt = ""
            continue
        if len(raw) > 2 * _LONGEST_HEADING and not _DIGIT.search(raw, 0, _LONGEST_LINE):
            position += 1
            continue
        raw = _shortened(raw)
        if raw.startswith(("```", "~~~")) and raw.count(raw[:3]) == 1:
            in_fence = not in_fence
            if not VERSION_NUMBER.search(raw):
                continue
        text = _plain(raw)
        may_ask = len(text) <= _LONGEST_HEADING and not VERSION_NUMBER.search(text)
        mark = _HEADING.match(raw)
        is_bold_answer = mark and mark[2] and not position and not may_ask and ": " not in text
        # A form's own headings end a fence that the reporter left open.
        if mark and not is_bold_answer and (not in_fence or mark[1] == "###"):
            in_fence = in_example = False
            heading, prompt, position = text if may_ask and ": " not in text else "", "", 0
            if heading:
                continue
        in_example = in_example or bool(_EXAMPLE_FOLLOWS.fullmatch(raw.strip("*_ ")))
        if in_example or text == "Details" or not any(map(str.isalnum, text)):
            continue
        is_item = raw.startswith(("- ", "* "))
        if may_ask and _is_prompt(text):
            prompt, prompt_is_item, position = text, is_item, 0
            continue
        key, colon, _ = text.casefold().partition(": ")
        # A line with a key of its own is no answer to a question that was left open above it.
        if colon and not in_fence and (key.endswith("version") or (is_item and prompt_is_item)):
            prompt = ""
        if _BARE_VERSION.match(text) and (owner := _OWNER.fullmatch(previous)):
            text = f"{owner[1] or owner[2]}: {text.partition(' ')[2]}"
        yield BodyLine(heading, prompt, text, position, in_fence)
        previous, position = text, position + 1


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
    line = " ".join(_EXAMPLE.sub("", html.unescape(line)).split()).replace(" :", ":")
    mark = _LIST_MARK.match(line)
    # Markup or a list's mark may have hidden where a prompt starts.
    return without_prompt_path(line[mark.end() :] if mark else line)


def _is_prompt(text: str) -> bool:
    if _QUESTION.search(text):
        return True
    is_short = text.endswith(":") or (text.count(" ") < 4 and ":" not in text)
    return is_short and not re.search(r"\d", text) and bool(_ASKS_VERSION.search(text))
