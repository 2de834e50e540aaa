"""An issue from GitHub or from a file, as a row of the table of issues."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from connectors.fault_rule import FaultRule, Judgement, Reason
from connectors.files.table import ListedIssue
from connectors.label_words import (
    CACHED_LABELS,
    is_blocker_label,
    is_dismissal,
    is_duplicate_label,
    is_regression_label,
)
from connectors.patterns import matches_any
from connectors.records import Issue
from connectors.triage import judge_issues, title_tags
from monitor.settings import TargetOptions

_RATING_FIELD = re.compile(r"(?:\w+ )?(?:priority|severity|urgency)(?: level)?: (.+)", re.IGNORECASE)
_COMPONENT_FIELD = re.compile(r"(?:\w+ )?(?:component|area|module|subsystem)s?: (.+)", re.IGNORECASE)
# Not "regression test", or "linear regression in R".
_TITLED_REGRESSION = re.compile(
    r"(?:^\W*|\b(?:possible|perf\w*|major|a|v?\d[\w.]*) )regression (?:in|since|from|after|with|on)\b"
    r"|\bregressed\b|[(\[]regression[)\]]|\bv?\d+\.[\dx]+ regression\b(?! test)"
    r"|\b(?:broken?|fails|stopped working|no longer works?) "
    r"(?:since|after (?:upgrad|updat)\w+ to) \D{0,20}\d",
    re.IGNORECASE,
)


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
    """The label, type, heading or author behind `reason`."""
    awaits_triage: bool
    bot: str | None
    excerpt: tuple[str, ...]
    versions: tuple[str, ...] = ()
    priorities: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
    milestone: str | None = None
    reactions: int = 0
    is_duplicate: bool = False
    """Of a bug or not: one that would otherwise count has the reason `DISMISSED`."""
    duplicate_of: str | None = None
    """The original's key. Few duplicates tell it."""
    is_regression: bool = False
    has_blocker_label: bool = False
    """Whether or not it is a fault, but never where it was dismissed."""
    type: str | None = None


def rows_of_repository(issues: Sequence[Issue], options: TargetOptions) -> list[IssueRow]:
    rule = options.bugs.rule
    return [
        IssueRow(
            str(issue.number),
            issue.title,
            issue.created_at,
            issue.closed_at,
            issue.labels,
            issue.state_reason,
            *judged,
            awaits_triage=_may_yet_count(judged, issue.closed_at)
            and rule.awaits_triage(issue.labels, issue.type),
            bot=issue.author if issue.is_bot else None,
            excerpt=issue.excerpt,
            priorities=_values(_RATING_FIELD, issue.fields),
            components=_values(_COMPONENT_FIELD, issue.fields),
            type=issue.type,
            milestone=issue.milestone,
            reactions=issue.reactions,
            is_duplicate=_is_duplicate((*issue.labels, issue.state_reason or "")),
            duplicate_of=str(issue.duplicate_of) if issue.duplicate_of else None,
            is_regression=issue.claims_regression or _is_regression(issue.labels, issue.type, issue.title),
            has_blocker_label=bool(blocker_labels(issue.labels, options.blockers.labels))
            and not rule.dismissal(issue.labels, issue.state_reason),
        )
        for issue, judged in zip(issues, judge_issues(issues, rule), strict=True)
    ]


def rows_of_file(issues: Sequence[ListedIssue], options: TargetOptions) -> list[IssueRow]:
    rule, rows = options.bugs.rule, []
    for issue in issues:
        judged = _verdict_of_the_reader(issue, rule)
        priorities = tuple(filter(None, (issue.priority, issue.severity)))
        rows.append(
            IssueRow(
                issue.key,
                issue.title,
                issue.created_at,
                issue.closed_at,
                issue.labels,
                issue.resolution,
                *judged,
                awaits_triage=_may_yet_count(judged, issue.closed_at)
                and rule.awaits_triage(issue.labels, issue.type),
                bot=issue.author if issue.author and issue.author.endswith("[bot]") else None,
                excerpt=issue.excerpt,
                versions=issue.versions,
                priorities=priorities,
                components=issue.components,
                type=issue.type,
                is_duplicate=_is_duplicate((*issue.labels, issue.resolution or "")),
                is_regression=_is_regression(issue.labels, issue.type, issue.title),
                has_blocker_label=bool(blocker_labels(issue.labels + priorities, options.blockers.labels))
                and judged.reason is not Reason.DISMISSED
                and not rule.dismissal(issue.labels, issue.resolution),
            )
        )
    return rows


@lru_cache(maxsize=CACHED_LABELS)
def blocker_labels(labels: tuple[str, ...], patterns: tuple[str, ...] | None) -> tuple[str, ...]:
    """Those that mark a blocker. `patterns` is the setting `blockers.labels`."""
    return tuple(
        one for one in labels if (is_blocker_label(one) if patterns is None else matches_any(one, patterns))
    )


def _verdict_of_the_reader(issue: ListedIssue, rule: FaultRule) -> Judgement:
    """It stands: a file can mark and dismiss bugs in columns and languages that no rule knows of."""
    judged = issue.sign or rule.judge(issue.labels, issue.type, issue.resolution, issue.author)
    if judged.is_fault == issue.is_fault:
        return judged
    if issue.is_fault:
        return Judgement(True, Reason.TYPE, issue.type) if issue.type else Judgement(True, Reason.EVERY_ISSUE)
    if judged.reason is Reason.LABEL and issue.type and not is_dismissal(issue.resolution or ""):
        return Judgement(False, Reason.OTHER_KIND, issue.type)
    return Judgement(False, Reason.DISMISSED, issue.resolution or "")


def _may_yet_count(judged: Judgement, closed_at: datetime | None) -> bool:
    return judged.reason is Reason.NO_BUG_LABEL and not closed_at


def _values(field: re.Pattern[str], fields: tuple[str, ...]) -> tuple[str, ...]:
    return fields and tuple(found[1] for found in map(field.fullmatch, fields) if found)


def _is_duplicate(names: tuple[str, ...]) -> bool:
    return any(map(is_duplicate_label, names))


def _is_regression(labels: tuple[str, ...], issue_type: str | None, title: str) -> bool:
    if is_regression_label(issue_type or "") or any(map(is_regression_label, labels)):
        return True
    # The search is slow, and few titles could match.
    words = title.casefold()
    return ("regress" in words or " since " in words or " after up" in words) and (
        any(map(is_regression_label, title_tags(title))) or bool(_TITLED_REGRESSION.search(title))
    )
