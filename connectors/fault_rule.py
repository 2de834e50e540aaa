"""Which issues count as faults. GitHub's issues and exported issue lists share this rule."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from connectors.label_words import (
    CACHED_LABELS,
    asks_for_triage,
    is_bug_label,
    is_dismissal,
    is_other_kind,
    is_unfixed_outcome,
)
from connectors.patterns import matches_any

_USUAL_TYPES = ("Bug",)


class Reason(StrEnum):
    """Why an issue counts (the first six), or does not."""

    LABEL = "label"
    TYPE = "type"
    EVERY_ISSUE = "every issue"
    SCALE = "scale"
    TITLE = "title"
    FORM = "form"
    NO_BUG_LABEL = "no bug label"
    OTHER_KIND = "another kind"
    COPY = "copy"
    DISMISSED = "dismissed"
    NOT_REQUIRED = "no required label"
    AUTHOR = "author"


_WHY = {
    Reason.LABEL: "has the label {}",
    Reason.TYPE: "has the type {}",
    Reason.EVERY_ISSUE: "every issue counts",
    Reason.SCALE: "has {}, a level of the scale for bugs",
    Reason.TITLE: "has {} in its title",
    Reason.FORM: "came from the bug form, which asks {}",
    Reason.NO_BUG_LABEL: "nothing marks it as a bug",
    Reason.OTHER_KIND: "triaged as {}",
    Reason.COPY: "copies a bug for another branch",
    Reason.DISMISSED: "dismissed as {}",
    Reason.NOT_REQUIRED: "has none of bugs.require_labels",
    Reason.AUTHOR: "filed by {}, one of bugs.exclude_authors",
}


class Judgement(NamedTuple):
    is_fault: bool
    reason: Reason
    name: str = ""
    """The label, type, heading or author that decided, where one did."""

    @property
    def why(self) -> str:
        """The reason in words."""
        return _WHY[self.reason].format(f"'{self.name}'" if self.name else "no bug")


@dataclass(frozen=True)
class FaultRule:
    """The `bugs` settings. Names match in any letter case, and `None` stands for the usual spellings.

    >>> FaultRule().is_fault(["I-crash"], None, None)
    True
    >>> FaultRule().judge(["bug", "*as-designed"], None, None).name
    '*as-designed'
    """

    labels: tuple[str, ...] | None = None
    types: tuple[str, ...] = _USUAL_TYPES
    """Left as it is, it stands for every type that would pass as a bug label."""
    exclude_labels: tuple[str, ...] | None = None
    require_labels: tuple[str, ...] = ()
    """Patterns, as in the other keys below. A fault must also have one of these labels."""
    also_exclude_labels: tuple[str, ...] = ()
    every_issue: bool = False
    exclude_authors: tuple[str, ...] = ()
    exact_types: bool = False
    """Whether `types` was set, so that even `("Bug",)` means that type alone."""
    also_labels: tuple[str, ...] = ()
    titles: tuple[str, ...] | None = None
    """This and the next two take a whole tracker to apply, so only `connectors.triage` reads them."""
    headings: tuple[str, ...] | None = None
    labels_only: bool = False

    def is_fault(
        self,
        labels: Iterable[str],
        issue_type: str | None,
        state_reason: str | None,
        author: str | None = None,
    ) -> bool:
        """Whether the issue counts. The arguments are those of `judge`."""
        return self.judge(labels, issue_type, state_reason, author).is_fault

    def judge(
        self,
        labels: Iterable[str],
        issue_type: str | None,
        state_reason: str | None,
        author: str | None = None,
    ) -> Judgement:
        """Whether the issue counts, and why. Only one that would count is ever called dismissed or excluded.

        Args:
            labels: The issue's labels.
            issue_type: Its type, if the tracker has types.
            state_reason: Why it was closed, as GitHub puts it.
            author: Its author's login, which for a bot ends in `[bot]`.
        """
        labels = tuple(labels)
        marked = _marked(self, labels, issue_type)
        return self.unless_ruled_out(marked, labels, state_reason, author) if marked.is_fault else marked

    def unless_ruled_out(
        self, counted: Judgement, labels: tuple[str, ...], state_reason: str | None, author: str | None
    ) -> Judgement:
        """The judgement on an issue that counts, unless a dismissal or a setting rules it out."""
        if dismissal := self.dismissal(labels, state_reason):
            return Judgement(False, Reason.DISMISSED, dismissal)
        if self.require_labels and not any(matches_any(label, self.require_labels) for label in labels):
            return Judgement(False, Reason.NOT_REQUIRED)
        if author and self.exclude_authors and matches_any(author, self.exclude_authors):
            return Judgement(False, Reason.AUTHOR, author)
        return counted

    def dismissal(self, labels: tuple[str, ...], state_reason: str | None) -> str:
        """The label or the reason for closing that dismisses an issue; empty if none does."""
        return _dismissal(self, labels) or (
            "duplicate" if (state_reason or "").casefold() == "duplicate" else ""
        )

    def awaits_triage(self, labels: Iterable[str], issue_type: str | None) -> bool:
        """Whether the issue may yet come to count, since nobody has said what it is.

        It then has no type, and either no label or one such as `needs triage` and none for its kind.
        """
        labels = tuple(labels)
        if issue_type or self.every_issue or (labels and not any(map(asks_for_triage, labels))):
            return False
        return not any(
            self._counts(label) or self._dismisses(label) or is_other_kind(label) for label in labels
        )

    def _counts(self, label: str) -> bool:
        if self.also_labels and matches_any(label, self.also_labels):
            return True
        return is_bug_label(label) if self.labels is None else _is_named(label, self.labels)

    def _counts_type(self, issue_type: str) -> bool:
        if self.types == _USUAL_TYPES and not self.exact_types:
            return is_bug_label(issue_type)
        return _is_named(issue_type, self.types)

    def _dismisses(self, label: str) -> bool:
        if self.also_exclude_labels and matches_any(label, self.also_exclude_labels):
            return True
        if self.exclude_labels is not None:
            return _is_named(label, self.exclude_labels)
        # Whoever asks for the label `question` does not want it to dismiss.
        return is_dismissal(label) and not _is_named(
            label, (*(self.labels or ()), *self.also_labels, *self.require_labels)
        )


def closed_unfixed(labels: Iterable[str], state_reason: str | None) -> bool:
    """Whether a closed issue was closed without a repair.

    Args:
        labels: Its labels.
        state_reason: GitHub's reason, such as `not_planned`, or an export's resolution.

    >>> closed_unfixed(["bug", "stale"], "completed"), closed_unfixed(["bug"], "Fixed")
    (True, False)
    """
    return any(is_unfixed_outcome(text) or is_dismissal(text) for text in (*labels, state_reason or ""))


@lru_cache(maxsize=CACHED_LABELS)
def _marked(rule: FaultRule, labels: tuple[str, ...], issue_type: str | None) -> Judgement:
    if bug_labels := [label for label in labels if rule._counts(label)]:
        # The same label whatever their order, and the plainest: `bug` rather than `regression`.
        return Judgement(True, Reason.LABEL, min(bug_labels, key=lambda label: (len(label), label)))
    if issue_type and rule._counts_type(issue_type):
        return Judgement(True, Reason.TYPE, issue_type)
    return Judgement(rule.every_issue, Reason.EVERY_ISSUE if rule.every_issue else Reason.NO_BUG_LABEL)


@lru_cache(maxsize=CACHED_LABELS)
def _dismissal(rule: FaultRule, labels: tuple[str, ...]) -> str:
    return next(filter(rule._dismisses, labels), "")


def _is_named(text: str, names: tuple[str, ...]) -> bool:
    return text.strip().casefold() in (name.strip().casefold() for name in names)
