"""Validated settings, from YAML and flags."""

from monitor.settings.schema import FileTarget, OrgTarget, RepoTarget, Settings, TargetOptions

__all__ = ["FileTarget", "OrgTarget", "RepoTarget", "Settings", "TargetOptions"]
