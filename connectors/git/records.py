"""What a git history says of the code. Every time is aware and in UTC, and no record names a person."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

LinesByDirectory = tuple[tuple[str, int], ...]
"""Sorted by directory, such as `src/sync`, or `.` for the top. A file counts for its own directory alone."""

_RECENT_CHANGES = 100


class Rule(StrEnum):
    """What decided whether a change is a fix."""

    NO_CODE = "no code"
    """It touches none of the product's code, or only its comments, or is listed as a reformat."""
    REVERT = "revert"
    ISSUE = "issue"
    """It closes an issue that counts as a bug."""
    DECLARED = "declared"
    """It has a line `Fixes: SHA`."""
    SETTING = "setting"
    CONVENTION = "convention"
    WORDS = "words"


@dataclass(frozen=True, slots=True)
class CodeRules:
    """The settings under `code`. In a pattern, `*` stands for any text."""

    paths: tuple[str, ...] = ()
    exclude_paths: tuple[str, ...] = ()
    fix_messages: tuple[str, ...] = ()
    """These take the place of the project's convention and of the message's words."""


@dataclass(frozen=True, slots=True)
class Change:
    """A commit on the first-parent line."""

    commit: str
    landed_at: datetime
    """Never before that of the change before, whatever the committer's clock said."""
    subject: str
    """Bounded, without e-mail addresses or tokens. For a merged pull request, its title."""
    added: int
    """New lines of the product's code. Lines that were only moved or reformatted are not new."""
    removed: int
    added_by_directory: LinesByDirectory
    """Of each file that it touched, by where that is at the head, or was when it was deleted."""
    is_fix: bool
    rule: Rule
    origin: int | None = None
    """For a fix, the index of the earlier change that its message names, or else `traced_origin`."""
    traced_origin: int | None = None
    """For a fix, what its lines alone say. None also where it only adds files."""
    declared_origin: int | None = None
    directory: str | None = None
    """For a fix, where the faulty lines are."""


@dataclass(frozen=True, slots=True)
class Tag:
    name: str
    tagged_at: datetime
    """For a lightweight tag, the time of its commit."""
    branched_at: int
    """The index of the newest change that the tag holds."""


@dataclass(frozen=True, slots=True)
class CodeHistory:
    head: str
    changes: tuple[Change, ...]
    """Oldest first. Empty for a partial clone, whose files are not at hand."""
    lines_by_directory: LinesByDirectory
    tags: tuple[Tag, ...]
    """Oldest first."""
    at: datetime | None = None
    """The moment that is replayed. None: the present."""
    branch: str | None = None
    """None for a detached HEAD."""
    is_shallow: bool = False
    is_partial: bool = False
    web_url: str | None = None
    """Such as `https://github.com/acme/engine`, to which a link adds `/commit/SHA`."""

    @property
    def fix_rule(self) -> Rule:
        """Whichever of the setting, the convention and the words decided most of the recent changes."""
        general = (Rule.SETTING, Rule.CONVENTION, Rule.WORDS)
        recent = [change.rule for change in self.changes if change.rule in general][-_RECENT_CHANGES:]
        return max(general, key=recent.count) if recent else Rule.WORDS

    @property
    def fixes_by_rule(self) -> dict[Rule, int]:
        """The commonest first."""
        return dict(Counter(change.rule for change in self.changes if change.is_fix).most_common())
