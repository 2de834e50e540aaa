"""Git's diffs of a run of changes, as they come."""

import codecs
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from connectors.git.clone import View
from connectors.git.program import Failed

# A commit's heading is made to begin as a file's does, so that one separator cuts both.
_SEPARATOR = b"\ndiff --git "
_COMMIT = b"\0"
_COMMAND = (
    *("diff-tree", "--stdin", "--always", "--root", "-r", "--format=%ndiff --git %x00"),
    *("-p", "-U0", "-M", "-l2000", "--full-index", "--no-prefix", "--no-textconv", "--no-ext-diff"),
)
_NO_NEWLINE = b"\n\\ No newline at end of file"
_LINK_OR_SUBMODULE = re.compile(rb"\n(?:index \S+|new file mode|deleted file mode) 1[26]0000(?:\n|$)")
_MISSING = re.compile(r"unable to read ([0-9a-f]{40,64})")


class Hunk(NamedTuple):
    start: int
    """How many lines of the old file come before it."""
    removed: list[bytes]
    added: list[bytes]


@dataclass(slots=True)
class FileDiff:
    old_path: str | None
    new_path: str | None
    is_binary: bool
    """Also for a file that is too large, or that git was told to skip."""
    body: bytes

    def hunks(self) -> list[Hunk]:
        found = []
        for text in self.body.replace(_NO_NEWLINE, b"").rstrip(b"\n").split(b"\n@@ -")[1:]:
            before, *added = text.split(b"\n+")
            heading, *removed = before.split(b"\n-")
            start = int(heading.partition(b" ")[0].partition(b",")[0])
            found.append(Hunk(start - bool(removed), removed, added))
        return found


def read_diffs(view: View, commits: Sequence[str], start: int) -> Iterator[list[FileDiff]]:
    """How each commit from `start` on differs from the one before, links and submodules left out."""
    while start < len(commits):
        pairs = [
            f"{commits[at]} {commits[at - 1]}" if at else commits[0] for at in range(start, len(commits))
        ]
        files: list[FileDiff] | None = None
        try:
            for record in view.records(*_COMMAND, separator=_SEPARATOR, lines=pairs):
                if record.startswith(_COMMIT):
                    if files is not None:
                        yield files
                        start += 1
                    files = []
                elif files is not None and (file := _file_diff(record)):
                    files.append(file)
        except Failed as error:
            missing = _MISSING.search(error.complaint)
            if not (missing and view.stand_in_for(missing[1])):
                raise
        else:
            yield files or []
            return


def _file_diff(record: bytes) -> FileDiff | None:
    end = record.find(b"\n@@ ")
    header, body = (record, b"") if end < 0 else (record[:end], record[end:])
    if _LINK_OR_SUBMODULE.search(header):
        return None
    names, *lines = header.split(b"\n")
    # Unless the file is renamed, the heading has the same name twice.
    old: bytes | None = names[: len(names) // 2]
    new, is_binary = old, False
    for line in lines:
        if line.startswith(b"new file"):
            old = None
        elif line.startswith(b"deleted file"):
            new = None
        elif line.startswith(b"rename from "):
            old = line.removeprefix(b"rename from ")
        elif line.startswith(b"rename to "):
            new = line.removeprefix(b"rename to ")
        elif line.startswith(b"Binary files "):
            is_binary = True
    return FileDiff(_path(old), _path(new), is_binary, body)


def _path(name: bytes | None) -> str | None:
    if name and name.startswith(b'"'):
        name = codecs.decode(name[1:-1], "unicode_escape").encode("latin-1")
    return None if name is None else os.fsdecode(name)
