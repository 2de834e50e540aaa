"""Which earlier change a change's lines point to, should it turn out to be a fix."""

import math
import re
from array import array
from collections import Counter
from typing import NamedTuple

from connectors.git.moves import Edit

# Chosen on the fixes of ovs, haproxy and iproute2 that declare their origin. Ages are counted in changes.
_SHARE_WEIGHT = 3
_AGE_OFFSET = 10

_COMMENT = re.compile(
    rb"""\s*+ (?: $ | // | /\*(?!.*\*/\s*+\S) | \*(?:\s|/|$) | --\s | <!--
    | \#(?! [\[!\w] | \s*+(?:define|undef|ifn?def|endif|include|pragma)\b
        | \s*+(?:el)?if\ (?:defined|[!(A-Z_]) ) )""",
    re.VERBOSE,
)


class EditedFile(NamedTuple):
    number: int
    origins: "array[int]"
    """Of its lines before the change."""
    edits: list[Edit]


def touches_code(files: list[EditedFile]) -> bool:
    """Whether more than comments and blank lines changed."""
    return any(
        not _COMMENT.match(line)
        for file in files
        for edit in file.edits
        for lines in (edit.hunk.added, edit.hunk.removed)
        for line in lines
    )


def suspect(files: list[EditedFile], index: int) -> tuple[int, int] | None:
    """The likeliest origin for change number `index`, and the number of the file that has its lines.

    Of the changes whose code it removes, one is likelier the more of that code it wrote and the newer it is.
    If it removes none, the origin is the newest of the lines that it moves or adds to.
    """
    removed: list[tuple[int, int]] = []
    near: list[tuple[int, int]] = []
    comments: list[tuple[int, int]] = []
    for file in files:
        for edit in file.edits:
            for origin, is_kept, line in zip(edit.old, edit.is_kept, edit.hunk.removed, strict=True):
                group = comments if _COMMENT.match(line) else near if is_kept else removed
                group.append((origin, file.number))
            start = edit.hunk.start
            if not edit.old:
                beside = file.origins[max(start - 1, 0) : start + 1]
                group = comments if all(map(_COMMENT.match, edit.hunk.added)) else near
                group += [(origin, file.number) for origin in beside]
    if not removed:
        return max(near or comments, default=None)
    lines = Counter(origin for origin, _ in removed)
    likeliest = max(
        lines, key=lambda one: _SHARE_WEIGHT * lines[one] / len(removed) - math.log(index - one + _AGE_OFFSET)
    )
    return Counter(place for place in removed if place[0] == likeliest).most_common(1)[0][0]
