"""Validated settings, from YAML and flags."""

from monitor.settings.loader import Flags, load_settings
from monitor.settings.schema import FileTarget, OrgTarget, RepoTarget, Settings, TargetOptions

__all__ = ["FileTarget", "Flags", "OrgTarget", "RepoTarget", "Settings", "TargetOptions", "load_settings"]
