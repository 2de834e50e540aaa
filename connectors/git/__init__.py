"""A git history as plain records: its changes, which of them are fixes, and where each fault came in."""

from connectors.git.clone import is_clone, revision
from connectors.git.errors import (
    DiskFull,
    EmptyRepository,
    GitError,
    Hung,
    NoGit,
    NoPermission,
    NotAClone,
    Stopped,
    TooLarge,
    UnknownRef,
)
from connectors.git.history import read_history
from connectors.git.keeper import remove_clone, update_clone
from connectors.git.records import Change, CodeHistory, CodeRules, Rule, Tag

__all__ = [
    "Change",
    "CodeHistory",
    "CodeRules",
    "DiskFull",
    "EmptyRepository",
    "GitError",
    "Hung",
    "NoGit",
    "NoPermission",
    "NotAClone",
    "Rule",
    "Stopped",
    "Tag",
    "TooLarge",
    "UnknownRef",
    "is_clone",
    "read_history",
    "remove_clone",
    "revision",
    "update_clone",
]
