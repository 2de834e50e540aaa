"""Tells the new lines of a change from those that it only moves or reformats."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from connectors.git.diffs import Hunk

_QUOTES = bytes.maketrans(b"'", b'"')
_SPACE = b" \t\r\f\v"
_LEAST_MOVED = 16
"""In characters. Shorter runs of lines, such as `return 0;`, are alike by chance."""
_MOST_PLACES = 8
"""How many removed lines of the same text are tried as the start of a run, which keeps the search linear."""


class Edit:
    """A hunk, with what is known of its lines."""

    __slots__ = ("hunk", "is_kept", "new", "new_texts", "old", "old_texts")

    def __init__(self, hunk: Hunk, old: Sequence[int]) -> None:
        self.hunk = hunk
        self.old = old
        """The origin of each removed line."""
        self.is_kept = [False] * len(old)
        """Whether each removed line lives on as an added one."""
        self.new: list[int | None] = [None] * len(hunk.added)
        """The origin that each added line takes over. None: it is new."""
        self.old_texts = _texts(hunk.removed)
        self.new_texts = _texts(hunk.added)


def carry_origins(edits: list[Edit], *, is_reformat: bool) -> None:
    """Fills in `is_kept` and `new` for all the edits of one change."""
    for edit in edits:
        if edit.old and edit.new and not _carry_rewrapped(edit):
            _carry_in_place(edit)
    _carry_moved(edits)
    if is_reformat:
        for edit in edits:
            _carry_by_position(edit)


def _texts(lines: list[bytes]) -> list[bytes]:
    """The lines without what a formatter changes: spaces, the kind of quote, a last comma or semicolon."""
    if not lines:
        return []
    text = b"\n".join([*lines, b""]).translate(_QUOTES, _SPACE)
    return text.replace(b",\n", b"\n").replace(b";\n", b"\n").split(b"\n")[:-1]


def _carry_rewrapped(edit: Edit) -> bool:
    """Handles a hunk whose text is the same, though its lines may break elsewhere."""
    if edit.old_texts == edit.new_texts:
        edit.new = list(edit.old)
    elif b"".join(edit.old_texts).translate(None, b",;") == b"".join(edit.new_texts).translate(None, b",;"):
        old_ends = list(accumulate(len(text.translate(None, b",;")) for text in edit.old_texts))
        starts = accumulate((len(text.translate(None, b",;")) for text in edit.new_texts[:-1]), initial=0)
        edit.new = [edit.old[min(bisect_right(old_ends, start), len(edit.old) - 1)] for start in starts]
    else:
        return False
    edit.is_kept = [True] * len(edit.old)
    return True


def _carry_in_place(edit: Edit) -> None:
    places: dict[bytes, list[int]] = {}
    for place in reversed(range(len(edit.old))):
        places.setdefault(edit.old_texts[place], []).append(place)
    for at, text in enumerate(edit.new_texts):
        if free := places.get(text):
            place = free.pop()
            edit.new[at], edit.is_kept[place] = edit.old[place], True


def _carry_moved(edits: list[Edit]) -> None:
    added = set().union(*(edit.new_texts for edit in edits)) - {b""}
    places: dict[bytes, list[tuple[Edit, int]]] = {}
    for edit in reversed(edits):
        for place in reversed(range(len(edit.old))):
            if edit.old_texts[place] in added and not edit.is_kept[place]:
                places.setdefault(edit.old_texts[place], []).append((edit, place))
    if not places:
        return
    for edit in edits:
        for at, text in enumerate(edit.new_texts):
            if text not in places or edit.new[at] is not None:
                continue
            free = places[text]
            while free and free[-1][0].is_kept[free[-1][1]]:
                free.pop()
            length, source, place = 0, edit, 0
            for other, start in free[: -_MOST_PLACES - 1 : -1]:
                if (run := _run_length(edit, at, other, start)) > length:
                    length, source, place = run, other, start
            if sum(map(len, edit.new_texts[at : at + length])) >= _LEAST_MOVED:
                edit.new[at : at + length] = source.old[place : place + length]
                source.is_kept[place : place + length] = [True] * length
                # A run may begin with lines that are too common to be looked up.
                while at and place and _can_pair(edit, at - 1, source, place - 1):
                    at, place = at - 1, place - 1
                    edit.new[at], source.is_kept[place] = source.old[place], True


def _run_length(edit: Edit, at: int, source: Edit, place: int) -> int:
    length, most = 0, min(len(edit.new) - at, len(source.old) - place)
    while length < most and _can_pair(edit, at + length, source, place + length):
        length += 1
    return length


def _can_pair(edit: Edit, at: int, source: Edit, place: int) -> bool:
    return (
        edit.new_texts[at] == source.old_texts[place] and edit.new[at] is None and not source.is_kept[place]
    )


def _carry_by_position(edit: Edit) -> None:
    if edit.old:
        scale = len(edit.old) / max(len(edit.new), 1)
        edit.new = [
            edit.old[int(at * scale)] if known is None else known for at, known in enumerate(edit.new)
        ]
        edit.is_kept = [True] * len(edit.old)
