"""Keeps the origin of each line of the product's code, change by change. It knows nothing of messages."""

import base64
import os
import posixpath
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from connectors.git.clone import View
from connectors.git.diffs import FileDiff, Hunk
from connectors.git.file_kinds import HEADER_LINES, is_minified, says_generated
from connectors.git.moves import Edit, carry_origins
from connectors.git.paths import PathRules
from connectors.git.suspects import EditedFile, suspect, touches_code

_LINK_MODE = "120000"


Touch = tuple[int, str, int, int]
"""What a change did to one file: its number, which it keeps when renamed, its directory, the lines added, and
the lines that it then has. It is a bare tuple since a cache holds hundreds of thousands."""


class Step(NamedTuple):
    """What one change did to the product's code. It depends on no later change."""

    commit: str
    removed: int
    touches_code: bool
    origin: int | None
    faulty_file: int | None
    touches: list[Touch]


class TrackedFile(NamedTuple):
    number: int
    origins: "array[int]"


@dataclass
class Trace:
    steps: list[Step] = field(default_factory=list)
    files: dict[str, TrackedFile] = field(default_factory=dict)
    files_seen: int = 0
    reformats: list[int] = field(default_factory=list)
    """The changes that were passed over as .git-blame-ignore-revs asks."""

    def to_json(self) -> Any:
        files = {
            path: (file.number, base64.b64encode(file.origins).decode()) for path, file in self.files.items()
        }
        return self.steps, files, self.files_seen, self.reformats

    @classmethod
    def from_json(cls, data: Any) -> "Trace":
        steps, files, files_seen, reformats = data
        return cls(
            list(map(Step._make, steps)),
            {
                path: TrackedFile(number, array("i", base64.b64decode(origins)))
                for path, (number, origins) in files.items()
            },
            files_seen,
            reformats,
        )


class Tracer:
    def __init__(self, trace: Trace, view: View, rules: PathRules) -> None:
        self._trace, self._view, self._rules = trace, view, rules
        self._is_product: Callable[[str], bool] = cache(rules.is_product)

    def follow(self, commit: str, diffs: list[FileDiff], *, is_reformat: bool) -> None:
        """Adds the next change to the trace."""
        trace, index = self._trace, len(self._trace.steps)
        # All leave before any arrives, since one may take the name of another.
        before = [trace.files.pop(diff.old_path or "", None) for diff in diffs]
        edited: list[EditedFile] = []
        places: list[tuple[str, bool]] = []
        touches: list[Touch] = []
        for diff, file in zip(diffs, before, strict=True):
            hunks = self._hunks(commit, diff, file)
            if hunks is None:
                if file:
                    touches.append((file.number, _directory(diff.old_path or ""), 0, 0))
                continue
            if file is None:
                file, trace.files_seen = TrackedFile(trace.files_seen, array("i")), trace.files_seen + 1
            edits = [Edit(hunk, file.origins[hunk.start : hunk.start + len(hunk.removed)]) for hunk in hunks]
            edited.append(EditedFile(file.number, file.origins, edits))
            places.append((diff.new_path or diff.old_path or "", diff.new_path is not None))

        all_edits = [edit for file in edited for edit in file.edits]
        carry_origins(all_edits, is_reformat=is_reformat)
        is_code = not is_reformat and touches_code(edited)
        origin, faulty_file = (is_code and suspect(edited, index)) or (None, None)
        for (number, old, edits), (path, remains) in zip(edited, places, strict=True):
            origins = _applied(old, edits, index)
            if remains:
                trace.files[path] = TrackedFile(number, origins)
            added = 0 if is_reformat else sum(edit.new.count(None) for edit in edits)
            touches.append((number, _directory(path), added, len(origins)))
        removed = sum(edit.is_kept.count(False) for edit in all_edits)
        trace.steps.append(Step(commit, removed, is_code, origin, faulty_file, touches))
        if is_reformat:
            trace.reformats.append(index)

    def _hunks(self, commit: str, diff: FileDiff, file: TrackedFile | None) -> list[Hunk] | None:
        """None if the file is not the product's code after this change."""
        path = diff.new_path
        if path is None:
            return diff.hunks() if file and not diff.is_binary else None
        if not self._is_product(path):
            return None
        if file or diff.old_path is None:
            hunks = None if diff.is_binary else diff.hunks()
        else:
            hunks = self._whole(commit, path) if _may_join(diff) else None
        if hunks and hunks[0].start < HEADER_LINES:
            is_generated = says_generated(hunks[0].added) or (not file and is_minified(hunks[0].added))
            if is_generated and not self._rules.is_handwritten(path):
                return None
        return hunks

    def _whole(self, commit: str, path: str) -> list[Hunk] | None:
        content = self._view.blob(f"{commit}:{path}")
        if content is None or b"\0" in content[:8000]:
            return None
        if b"\n" not in content and self._view.text("ls-tree", commit, "--", path).startswith(_LINK_MODE):
            return None
        return [Hunk(0, [], content.removesuffix(b"\n").split(b"\n"))] if content else []


def _may_join(diff: FileDiff) -> bool:
    """Whether a file that was left out may have become code."""
    if diff.old_path != diff.new_path or diff.is_binary:
        return True
    top = [hunk.removed for hunk in diff.hunks() if hunk.start < HEADER_LINES]
    return any(says_generated(lines) or is_minified(lines) for lines in top)


def _applied(old: "array[int]", edits: list[Edit], index: int) -> "array[int]":
    origins, done = array("i"), 0
    for edit in edits:
        origins += old[done : edit.hunk.start]
        origins.extend([index if origin is None else origin for origin in edit.new])
        done = edit.hunk.start + len(edit.old)
    return origins + old[done:]


def _directory(path: str) -> str:
    name = os.fsencode(posixpath.dirname(path)).decode(errors="replace")
    return (name if name.isprintable() else "".join(c if c.isprintable() else "?" for c in name)) or "."
