"""The settings that say which issues count, and what their labels and versions mean."""

from datetime import date

from pydantic import Field

from connectors.fault_rule import FaultRule
from monitor.settings.section import Section
from monitor.settings.values import Names, PastDay


class Bugs(Section):
    labels: Names | None = None
    """The exact labels that mark a bug, in any letter case. By default, the usual ones do."""
    also_labels: Names = ()
    """Patterns of more labels that mark a bug."""
    titles: Names | None = None
    """Patterns of titles that mark a bug, such as `[BUG]*`. They replace relmon's own guess."""
    headings: Names | None = None
    """Headings that only the bug form has. They replace relmon's own guess."""
    labels_only: bool = False
    """Count bugs by their labels and types alone, and count each copy of a bug by itself."""
    types: Names | None = None
    """The exact issue types that mark a bug. By default, Bug and the like do."""
    exclude_labels: Names | None = None
    """The exact labels that rule an issue out. By default, duplicate, invalid and the like do."""
    also_exclude_labels: Names = ()
    """Patterns of more labels that rule an issue out."""
    require_labels: Names = ()
    """Count a bug only if it also has a label that matches one of these, such as `crash*`."""
    every_issue: bool = False
    """Count every issue that is not ruled out. This suits a tracker with no bug label."""
    exclude_authors: Names = ()
    """Patterns of logins whose issues do not count, such as `*[bot]`."""
    ignore_days: tuple[date, ...] = ()
    """Days whose reports do not count, such as that of an import."""
    checked: PastDay | None = None
    """A day on which you found the counts right. relmon then doubts no earlier change in labelling."""

    @property
    def rule(self) -> FaultRule:
        given = self.model_dump(exclude={"ignore_days", "checked"}, exclude_none=True)
        return FaultRule(**given, exact_types=self.types is not None)


class Releases(Section):
    tags: str | None = Field(default=None, min_length=1)
    """A pattern of the product's own tags, such as `core@*`. By default, relmon picks the main family."""
    version_labels: Names | None = None
    """Patterns of labels that name a report's version, such as `affects-*`. They replace the usual ones."""
    version_heading: str | None = Field(default=None, min_length=1)
    """The heading under which the issue form asks for the version. By default, relmon finds it."""


class Severe(Section):
    labels: Names | None = None
    """Patterns of the labels or priorities that mark a severe bug. They replace the usual ones."""


class Components(Section):
    labels: Names | None = None
    """Patterns of the labels that name a component, such as `area/*`. They replace the usual ones."""
    also_labels: Names = ()
    """Patterns of more labels that name a component."""


class Blockers(Section):
    labels: Names | None = None
    """Patterns of the labels that mark a blocker. They replace `release-blocker` and the like."""
