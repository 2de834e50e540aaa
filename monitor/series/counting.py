"""What is counted: how many issues of how many, by which labels, and which labels are left out."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import chain, islice
from statistics import median
from typing import Any

import pandas as pd

from connectors.fault_rule import Judgement, Reason, closed_unfixed
from connectors.label_words import is_dismissal, is_other_kind, names_a_kind, plain_words
from connectors.severity import is_rating
from connectors.versions.markdown import VERSION_NUMBER
from monitor.formatting import when
from monitor.series.caveats import Caveat
from monitor.series.observations import Counting, Decided, Observations, Tally
from monitor.series.reports import Reports
from monitor.settings.counting import Bugs

_RECENT_DAYS = 91
_MOST_TALLIES = 8
_RARELY, _COMMON = 0.02, 0.15
_SAMPLES = 3
_RULED_OUT = (Reason.DISMISSED, Reason.OTHER_KIND, Reason.COPY, Reason.NOT_REQUIRED, Reason.AUTHOR)
_YEAR = 365
# Beside the bugs that are counted. Fewer would hardly move a figure.
_FEWEST_LOOKALIKES, _MANY_LOOKALIKES = 5, 0.1
_FAILURE = re.compile(
    r"\b(?:crash|fail|segfault|panic|broken|freez|hangs|throws|incorrect)|(?:n't|not) work", re.IGNORECASE
)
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
        setting=setting_to_add(reports, issues, bugs) if possible_bug_labels(issues) else None,
        recent_ratio=sum(recent) / len(recent) if recent else None,
        without_label=_by_reason(issues, (Reason.FORM, Reason.TITLE, Reason.SCALE)),
        ruled_out=_by_reason(issues, _RULED_OUT),
        lookalikes=_lookalikes(reports, bugs),
    )


def _by_reason(issues: pd.DataFrame, reasons: Collection[Reason]) -> tuple[Decided, ...]:
    """The commonest first. The rarest are put together."""
    verdicts = zip(*(issues[name].tolist() for name in ("is_fault", "reason", "decided_by")), strict=True)
    keys: dict[tuple[bool, Reason, str], list[str]] = defaultdict(list)
    for key, verdict in zip(issues.key.tolist(), verdicts, strict=True):
        if verdict[1] in reasons:
            keys[verdict].append(key)
    groups = [(Judgement(*one).why, keys[one]) for one in sorted(keys, key=lambda one: -len(keys[one]))]
    if len(groups) > _MOST_TALLIES:
        rest = [key for _, own in reversed(groups[_MOST_TALLIES - 1 :]) for key in own]
        groups[_MOST_TALLIES - 1 :] = [("for other reasons", rest)]
    return tuple(_decided(why, own) for why, own in groups)


def _decided(why: str, keys: list[str]) -> Decided:
    return Decided(why=why, issues=len(keys), samples=tuple(keys[: -_SAMPLES - 1 : -1]))


def _lookalikes(reports: Reports, bugs: Bugs) -> Decided | None:
    """Whoever has named the bug labels, or checked the counts, knows of them."""
    if bugs.labels is not None or bugs.require_labels or bugs.labels_only or bugs.checked:
        return None
    year = reports.outside_imports(reports.recent(reports.may_be_faults, _YEAR))
    columns = (year[name].tolist() for name in ("key", "reason", "type", "bot", "labels", "title", "excerpt"))
    keys = [
        key
        for key, reason, kind, bot, labels, title, excerpt in zip(*columns, strict=True)
        if reason is Reason.NO_BUG_LABEL
        and not (kind or bot or any(map(names_a_kind, labels)) or names_another_kind(labels))
        and (_FAILURE.search(title) or any(map(VERSION_NUMBER.search, excerpt)))
    ]
    is_many = len(keys) >= max(_FEWEST_LOOKALIKES, _MANY_LOOKALIKES * sum(year.is_fault.tolist()))
    return _decided("states a version or a failure, but nothing marks it as a bug", keys) if is_many else None


def with_missed_reports(facts: Observations, reports: Reports) -> Observations:
    """The facts with a note on the lookalikes, or with a doubt where they outnumber the bugs that count."""
    if not (facts.counting and facts.counting.lookalikes and len(reports.faults)):
        return facts
    missed = facts.counting.lookalikes.issues
    faults = len(reports.outside_imports(reports.recent(reports.faults, _YEAR)))
    today = when(len(reports.ends) - 1, facts)
    doubt = Caveat(
        "few_counted",
        f"The last year has {missed:,} uncounted issues that read like bug reports, and {faults:,} counted.",
        "See relmon issues. If they are bugs, label them, or set bugs.also_labels, bugs.titles, "
        f"bugs.headings or bugs.every_issue. If not, set bugs.checked to {today}.",
    )
    if missed <= max(faults, 2 * _FEWEST_LOOKALIKES):
        return facts.model_copy(update={"note": facts.note or doubt.sentence})
    if any(one.is_doubt for one in facts.caveats):
        return facts
    return facts.model_copy(update={"caveats": (*facts.caveats, doubt)})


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


def possible_bug_labels(issues: pd.DataFrame) -> list[Tally]:
    """Those of them that are no wish and no priority."""
    return [
        one
        for one in labels_left_out(issues)
        if not (is_rating(one.name) or any(map(is_other_kind, plain_words(one.name).split())))
    ]


def setting_to_add(reports: Reports, issues: pd.DataFrame, bugs: Bugs) -> str:
    """The setting that adds the label which most likely marks bugs among those issues, or else LABEL.

    `bugs.labels` replaces the present labels, so it lists them too. It would also turn off forms and titles.
    """
    fewest = _COMMON * issues.reason.tolist().count(Reason.NO_BUG_LABEL)
    faults = reports.faults
    beside_a_bug_label = Counter(chain.from_iterable(faults.labels))
    unmarked = _with_reason(issues, "labels", Reason.NO_BUG_LABEL)
    on_other_kinds = Counter(chain.from_iterable(one for one in unmarked if names_another_kind(one)))
    # Components and priorities stand beside other labels, and another word for a bug stands in their place.
    likely = (
        one.name
        for one in possible_bug_labels(issues)
        if one.issues >= fewest
        and beside_a_bug_label[one.name] <= _RARELY * one.issues
        and on_other_kinds[one.name] <= _COMMON * one.issues
        and not (names_another_kind((one.name,)) or bugs.rule.awaits_triage((one.name,), None))
    )
    label = next(likely, "LABEL")
    if bugs.also_labels or not {Reason.FORM, Reason.TITLE, Reason.SCALE}.isdisjoint(faults.reason.tolist()):
        return f"bugs: {{also_labels: {json.dumps([*bugs.also_labels, label], ensure_ascii=False)}}}"
    present = bugs.labels or [
        one.name for one in tallies(_with_reason(faults, "decided_by", Reason.LABEL), None)
    ]
    return f"bugs: {{labels: {json.dumps([*present, label], ensure_ascii=False)}}}"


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
