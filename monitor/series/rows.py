"""An issue from GitHub or from a file, as a row of the table of issues."""

from datetime import datetime
from typing import NamedTuple

from connectors.fault_rule import Reason


class IssueRow(NamedTuple):
    """An issue from GitHub or from a file, with the verdict on whether it is a fault."""

    key: str
    title: str
    created_at: datetime
    closed_at: datetime | None
    labels: tuple[str, ...]
    resolution: str | None
    is_fault: bool
    reason: Reason
    decided_by: str
    """The label, type or author behind `reason`."""
    awaits_triage: bool
    bot: str | None
    excerpt: tuple[str, ...]
    versions: tuple[str, ...] = ()
    priorities: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
