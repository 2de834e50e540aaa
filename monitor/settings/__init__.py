"""Validated settings, from YAML and flags."""

from monitor.settings.loader import Flags, load_settings
from monitor.settings.schema import Settings
from monitor.settings.targets import FileTarget, GitTarget, OrgTarget, RepoTarget, TargetOptions

__all__ = [
    "FileTarget",
    "Flags",
    "GitTarget",
    "OrgTarget",
    "RepoTarget",
    "Settings",
    "TargetOptions",
    "load_settings",
]
