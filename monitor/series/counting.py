"""What is counted: how many issues of how many, by which labels, and which labels are left out."""

import json
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import chain
from statistics import median

import pandas as pd

from connectors.fault_rule import Reason, closed_unfixed
from connectors.label_words import is_dismissal, is_other_kind
from monitor.series.observations import Counting, Tally
from monitor.series.reports import Reports
from monitor.settings.targets import Bugs

_RECENT_DAYS = 91
_MOST_TALLIES = 8
_REPAIR_WINDOW = timedelta(days=90)


def counting_of(reports: Reports, bugs: Bugs) -> Counting:
    issues, faults = reports.issues, reports.faults
    recent = reports.outside_imports(reports.recent(issues, _RECENT_DAYS))
    left_out = labels_left_out(issues)
    by_label = tallies(faults.decided_by[faults.reason == Reason.LABEL])
    return Counting(
        issues=len(issues),
        faults=len(faults),
        by_label=by_label,
        by_type=tallies(faults.decided_by[faults.reason == Reason.TYPE]),
        dismissed=len(issues) - len(faults) - int((issues.reason == Reason.NO_BUG_LABEL).sum()),
        left_out=left_out,
        setting=setting_to_add(left_out, by_label, bugs),
        recent_ratio=float(recent.is_fault.mean()) if len(recent) else None,
    )


def tallies(names: Iterable[str], most: int = _MOST_TALLIES) -> tuple[Tally, ...]:
    return tuple(Tally(name=name, issues=count) for name, count in Counter(names).most_common(most))


def labels_left_out(issues: pd.DataFrame, most: int = _MOST_TALLIES) -> tuple[Tally, ...]:
    """The commonest labels of those issues that nothing marks as a bug."""
    return tallies(chain.from_iterable(issues.labels[issues.reason == Reason.NO_BUG_LABEL]), most)


def setting_to_add(left_out: Iterable[Tally], counted_by: Iterable[Tally], bugs: Bugs) -> str | None:
    """The setting with the commonest label that may mark bugs.

    It replaces the usual ones, so it lists those too.
    """
    for one in left_out:
        if not (
            is_other_kind(one.name) or is_dismissal(one.name) or bugs.rule.awaits_triage((one.name,), None)
        ):
            labels = [*(bugs.labels or [label.name for label in counted_by]), one.name]
            return f"bugs: {{labels: {json.dumps(labels, ensure_ascii=False)}}}"
    return None


def repair_seconds(faults: pd.DataFrame, now: datetime) -> float | None:
    """The median time from report to repair, for faults that were closed lately, and not unfixed."""
    oldest = now - _REPAIR_WINDOW
    durations = [
        (closed - created).total_seconds()
        for created, closed, labels, resolution in zip(
            faults.created_at, faults.closed_at, faults.labels, faults.resolution, strict=True
        )
        if closed and closed >= oldest and closed >= created and not closed_unfixed(labels, resolution)
    ]
    return median(durations) if durations else None
