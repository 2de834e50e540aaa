"""The settings that say which issues count, and what their labels and versions mean."""

from datetime import UTC, date, datetime, timedelta

from pydantic import Field, field_validator

from connectors.fault_rule import FaultRule
from monitor.settings.section import Section
from monitor.settings.values import Names


class Bugs(Section):
    labels: Names | None = None
    """Labels that mark a fault, in any letter case. Unset: the usual ones for bugs and crashes."""
    also_labels: Names = ()
    """Patterns of labels that mark a bug, beside those."""
    titles: Names | None = None
    """Patterns of titles that mark a bug, such as `[BUG]*`. Unset: the usual, unless `labels` is set."""
    headings: Names | None = None
    """Headings that only the bug form has. Unset: told from the issues, unless `labels` is set."""
    labels_only: bool = False
    """Go by bug labels and types alone: no titles, forms or scales, and a bug's copies each count."""
    types: Names | None = None
    """Issue types that mark a fault. Unset: Bug, and the same words as the usual labels."""
    exclude_labels: Names | None = None
    """Labels that rule an issue out. Unset: the usual dismissals, such as duplicate, invalid and spam."""
    also_exclude_labels: Names = ()
    """Patterns of labels that rule an issue out, beside those."""
    require_labels: Names = ()
    """Patterns of labels, such as `crash*`, of which a fault must also have one."""
    every_issue: bool = False
    """Count every issue that is not ruled out: for trackers with no bug label."""
    exclude_authors: Names = ()
    """Patterns of logins whose issues do not count, such as `*[bot]`."""
    ignore_days: tuple[date, ...] = ()
    """Days whose reports do not count, such as that of an import."""
    checked: date | None = None
    """A day on which you found the counts right. No change in labelling before it is a doubt."""

    @field_validator("checked")
    @classmethod
    def _has_come(cls, day: date | None) -> date | None:
        # A day's grace, for the time zones ahead of UTC.
        if day and day > datetime.now(UTC).date() + timedelta(days=1):
            raise ValueError(f"{day} is in the future. Give the day on which you checked the counts")
        return day

    @property
    def rule(self) -> FaultRule:
        given = self.model_dump(exclude={"ignore_days", "checked"}, exclude_none=True)
        return FaultRule(**given, exact_types=self.types is not None)


class Releases(Section):
    tags: str | None = Field(default=None, min_length=1)
    """A pattern of the product's own tags, such as `core@*`. Unset: the repository's main family of tags."""
    version_labels: Names | None = None
    """Patterns of the labels that name a report's version, such as `affects-*`. Unset: the usual ones."""
    version_heading: str | None = Field(default=None, min_length=1)
    """The heading under which the issue form asks for the version. Unset: told from the reports."""


class Severe(Section):
    labels: Names | None = None
    """Patterns of the labels, or of a file's priorities, that mark a severe fault. Unset: the usual ones."""


class Components(Section):
    labels: Names | None = None
    """Patterns of the labels that name a component, such as `area/*`. Unset: the usual prefixes."""
    also_labels: Names = ()
    """Patterns of labels that name a component, beside those."""


class Blockers(Section):
    labels: Names | None = None
    """Patterns of the labels that hold up a release. Unset: the usual ones, such as `release-blocker`."""
