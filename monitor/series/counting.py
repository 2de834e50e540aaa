"""What is counted: how many issues of how many, by which labels, and which labels are left out."""

import json
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import chain, islice
from statistics import median
from typing import Any

import pandas as pd

from connectors.fault_rule import Reason, closed_unfixed
from connectors.label_words import is_dismissal, is_other_kind
from monitor.series.observations import Counting, Tally
from monitor.series.reports import Reports
from monitor.settings.counting import Bugs

_RECENT_DAYS = 91
_MOST_TALLIES = 8
_RARELY, _COMMON = 0.02, 0.15
_REPAIR_WINDOW = timedelta(days=90)


def counting_of(reports: Reports, bugs: Bugs) -> Counting:
    issues, faults = reports.issues, reports.faults
    recent = reports.outside_imports(reports.recent(issues, _RECENT_DAYS)).is_fault.tolist()
    left_out = labels_left_out(issues)
    return Counting(
        issues=len(issues),
        faults=len(faults),
        by_label=tallies(_with_reason(faults, "decided_by", Reason.LABEL)),
        by_type=tallies(_with_reason(faults, "decided_by", Reason.TYPE)),
        dismissed=len(issues) - len(faults) - issues.reason.tolist().count(Reason.NO_BUG_LABEL),
        left_out=left_out,
        setting=setting_to_add(reports, issues, bugs) if left_out else None,
        recent_ratio=sum(recent) / len(recent) if recent else None,
    )


def _with_reason(rows: pd.DataFrame, column: str, reason: Reason) -> list[Any]:
    return [
        value for value, own in zip(rows[column].tolist(), rows.reason.tolist(), strict=True) if own is reason
    ]


def tallies(names: Iterable[str], most: int | None = _MOST_TALLIES) -> tuple[Tally, ...]:
    return tuple(Tally(name=name, issues=count) for name, count in Counter(names).most_common(most))


def labels_left_out(issues: pd.DataFrame, most: int = _MOST_TALLIES) -> tuple[Tally, ...]:
    """The commonest labels of those issues that nothing marks as a bug, but for duplicate and the like."""
    labels = chain.from_iterable(_with_reason(issues, "labels", Reason.NO_BUG_LABEL))
    return tuple(
        islice(
            (
                one
                for one in tallies(labels, 2 * most)
                if is_other_kind(one.name) or not is_dismissal(one.name)
            ),
            most,
        )
    )


def setting_to_add(reports: Reports, issues: pd.DataFrame, bugs: Bugs) -> str:
    """The setting that adds the label which most likely marks bugs among those issues, or else LABEL.

    It lists the present labels too, since it replaces them.
    """
    fewest = _COMMON * issues.reason.tolist().count(Reason.NO_BUG_LABEL)
    faults = reports.faults
    beside_a_bug_label = Counter(chain.from_iterable(faults.labels))
    # Components and priorities stand beside the bug label, and another word for a bug stands in its place.
    likely = (
        one.name
        for one in labels_left_out(issues)
        if one.issues >= fewest
        and beside_a_bug_label[one.name] <= _RARELY * one.issues
        and not (names_another_kind((one.name,)) or bugs.rule.awaits_triage((one.name,), None))
    )
    present = bugs.labels or [
        one.name for one in tallies(_with_reason(faults, "decided_by", Reason.LABEL), None)
    ]
    return f"bugs: {{labels: {json.dumps([*present, next(likely, 'LABEL')], ensure_ascii=False)}}}"


@lru_cache(maxsize=4096)
def names_another_kind(labels: tuple[str, ...]) -> bool:
    """Whether one of the labels says that the issue is no bug: a question, a wish, spam."""
    return any(is_other_kind(label) or is_dismissal(label) for label in labels)


def repair_seconds(faults: pd.DataFrame, now: datetime) -> float | None:
    """The median time from report to repair, for faults that were closed lately, and not unfixed."""
    oldest = now - _REPAIR_WINDOW
    durations = [
        (closed - created).total_seconds()
        for created, closed, labels, resolution in zip(
            *(faults[name].tolist() for name in ("created_at", "closed_at", "labels", "resolution")),
            strict=True,
        )
        if closed and closed >= oldest and closed >= created and not closed_unfixed(labels, resolution)
    ]
    return median(durations) if durations else None
