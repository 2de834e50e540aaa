"""Which earlier change a change's lines point to, should it turn out to be a fix."""

import re
from array import array
from typing import NamedTuple

from connectors.git.moves import Edit

_COMMENT = re.compile(
    rb"\s*(?:$|//|/\*(?!.*\*/\s*\S)|\*(?:\s|/|$)|--\s|<!--|#(?![\[!]|\s*(?:define|undef|if|el|endif|include|pragma)|\w))"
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


def suspect(files: list[EditedFile]) -> tuple[int, int] | None:
    """The likeliest origin, and the number of the file that has its lines."""
    removed, near = [], []
    for file in files:
        for edit in file.edits:
            for origin, is_kept, line in zip(edit.old, edit.is_kept, edit.hunk.removed, strict=True):
                (near if is_kept or _COMMENT.match(line) else removed).append((origin, file.number))
            if not edit.old:
                start = edit.hunk.start
                near += [(origin, file.number) for origin in file.origins[max(start - 1, 0) : start + 1]]
    return max(removed or near, default=None)
