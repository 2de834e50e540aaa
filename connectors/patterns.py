"""The patterns of settings, in which `*` stands for any text and everything else for itself."""

from collections.abc import Iterable


def matches_any(text: str, patterns: Iterable[str]) -> bool:
    """Whether a pattern matches the whole text, in any letter case.

    >>> matches_any("renovate[bot]", ["*[bot]"]), matches_any("robot", ["*[bot]"])
    (True, False)
    """
    text = text.strip().casefold()
    return any(_matches(text, pattern.strip().casefold()) for pattern in patterns)


def _matches(text: str, pattern: str) -> bool:
    if "*" not in pattern:
        return text == pattern
    first, *middle, last = pattern.split("*")
    at, end = len(first), len(text) - len(last)
    if at > end or not text.startswith(first) or not text.endswith(last):
        return False
    # The leftmost place of each piece leaves the most room for the rest, so nothing is tried twice.
    for piece in middle:
        at = text.find(piece, at, end)
        if at < 0:
            return False
        at += len(piece)
    return True
