"""Decides which changes are fixes. Each decision rests on that change and earlier ones alone."""

from collections.abc import Collection, Iterator, Sequence

from connectors.git.messages import FIX, OTHER, Message
from connectors.git.records import Rule

_WINDOW = 30
"""A convention is in force while half of this many changes follow it..."""
_FIX_WINDOW = 200
"""...and one of this many has its type for a fix."""


def decide(
    messages: Sequence[Message],
    touches_code: Sequence[bool],
    *,
    has_setting: bool,
    fault_issues: Collection[int],
    repository: str | None,
) -> Iterator[tuple[bool, Rule]]:
    """For each change, whether it is a fix, and the rule that says so."""
    own_names = ("", (repository or "").lower())

    def is_fault(issue: str) -> bool:
        name, _, number = issue.partition("#")
        return name in own_names and int(number) in fault_issues

    for message, is_code, has_convention in zip(messages, touches_code, _conventions(messages), strict=True):
        if not is_code:
            yield False, Rule.NO_CODE
        elif message.is_revert:
            yield True, Rule.REVERT
        elif has_setting and message.matches_setting:
            yield True, Rule.SETTING
        elif not has_setting and has_convention and message.type == FIX:
            yield True, Rule.CONVENTION
        elif any(map(is_fault, message.closes)):
            yield True, Rule.ISSUE
        elif message.has_fixes_line:
            yield True, Rule.DECLARED
        elif has_setting:
            yield False, Rule.SETTING
        elif has_convention and message.type:
            yield False, Rule.CONVENTION
        else:
            has_words = message.has_fix_words or (message.says_fixes_issue and not fault_issues)
            yield message.type == FIX or (has_words and message.type != OTHER), Rule.WORDS


def _conventions(messages: Sequence[Message]) -> Iterator[bool]:
    typed, last_fix = 0, 0
    for index, message in enumerate(messages):
        typed += bool(message.type) - (index >= _WINDOW and bool(messages[index - _WINDOW].type))
        if message.type == FIX:
            last_fix = index
        yield 2 * typed >= min(index + 1, _WINDOW) and index - last_fix < _FIX_WINDOW
