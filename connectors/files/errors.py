"""The reader's one error, and how the file's own text appears in messages."""

from collections.abc import Iterable

_LONGEST_TEXT = 40
_LONGEST_LIST = 12


class ReadError(ValueError):
    """The file is unreadable, ambiguous or wrong. The message says where, and what settles it."""


class LimitError(ReadError):
    """The file is past one of the stated limits."""


def printable(text: str) -> str:
    """Short, on one line, and free of terminal control codes."""
    shown = "".join(char if char.isprintable() else " " for char in text[:_LONGEST_TEXT])
    return shown + "…" if len(text) > _LONGEST_TEXT else shown


def quoted(text: str) -> str:
    return f'"{printable(text)}"'


def listed(texts: Iterable[str]) -> str:
    texts = list(texts)
    shown = ", ".join(printable(text) for text in texts[:_LONGEST_LIST])
    return f"{shown} and {len(texts) - _LONGEST_LIST} more" if len(texts) > _LONGEST_LIST else shown


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
