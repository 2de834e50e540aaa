"""Why a tracker's counts may not be believed, each with its cause and its remedy."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import takewhile

from connectors.history import History
from estimation import doubt
from estimation.floods import Flood
from monitor.formatting import counted, listed, moment, share, when
from monitor.series.counting import labels_left_out, setting_to_add
from monitor.series.days import local_day
from monitor.series.observations import Doubt, Import, Observations
from monitor.series.reports import Reports
from monitor.settings import TargetOptions
from monitor.settings.targets import Bugs

# A sync that waits for quota can meet issues from some hours after it began.
_LONGEST_SYNC = timedelta(days=1)
_LABELS_NAMED = 4


def labelling_doubts(
    reports: Reports, found: Iterable[doubt.Doubt], facts: Observations, bugs: Bugs
) -> Iterator[Doubt]:
    for one in found:
        since = when(one.since, facts)
        part = f"{one.matching:,} of {counted(one.issues, 'issue')} ({share(one.recent)})"
        usually = "" if one.usual is None else f", against {share(one.usual)} before"
        if one.reason == "awaiting_triage":
            yield Doubt(
                reason=one.reason,
                cause=(
                    f"Since {since}, {part} still await triage{usually}, so bugs among them are not counted."
                ),
                remedy="Label them, or let the issue form apply the bug label.",
            )
            continue
        opening = "Only" if one.reason == "few_counted" else "Issues keep coming, but only"
        yield Doubt(
            reason=one.reason,
            cause=f"{opening} {part} since {since} count as faults{usually}.",
            remedy=_labelling_remedy(reports, one.since, facts, bugs),
        )


def _labelling_remedy(reports: Reports, since: int, facts: Observations, bugs: Bugs) -> str:
    left_out = labels_left_out(reports.issues[reports.issues.day >= since])
    every_issue = "label the bugs among them, or set bugs.every_issue."
    if not left_out:
        return f"The others have no label: name their issue type under bugs.types, {every_issue}"
    labels = listed(f"{one.name!r} ({one.issues:,})" for one in left_out[:_LABELS_NAMED])
    setting = setting_to_add(left_out, facts.counting.by_label if facts.counting else (), bugs)
    advice = f"If one marks bugs, add it, as in {setting}. Otherwise " if setting else "Please "
    return f"The commonest labels of the others are {labels}. {advice}{every_issue}"


def imports_among(floods: Iterable[Flood]) -> tuple[Import, ...]:
    return tuple(
        Import(since=one.first, days=one.end - one.first, faults=one.faults)
        for one in floods
        if one.is_import and one.faults
    )


def flood_doubts(floods: Iterable[Flood], facts: Observations) -> Iterator[Doubt]:
    """For recent floods that cannot be told from a real burst. They stay in the counts."""
    for one in floods:
        if one.faults and not one.is_import:
            days = ", ".join(when(day, facts) for day in one.days)
            yield Doubt(
                reason="flood",
                cause=f"{counted(one.faults, 'fault')} came all at once on {days}, as in an import.",
                remedy=f"If it was one, leave it out with bugs: {{ignore_days: [{days}]}}.",
            )


def repository_doubts(history: History, options: TargetOptions) -> Iterator[Doubt]:
    repository, until = history.repository, history.coverage["issues"].until
    if history.renamed_labels:
        yield Doubt(
            reason="label_renamed",
            cause=(
                f"The label {listed(map(repr, history.renamed_labels))} was renamed, and is only partly read."
            ),
            remedy="relmon is reading the issues again. If the settings name that label, give its new name.",
        )
    if repository.is_archived or not repository.has_issues:
        state = "The repository is archived" if repository.is_archived else "Its issues are switched off"
        yield Doubt(
            reason="tracker_closed",
            cause=f"{state}, so nobody can report a fault here.",
            remedy="Watch the tracker that has taken over.",
        )
    ahead = takewhile(lambda issue: issue.created_at > until + _LONGEST_SYNC, reversed(history.issues))
    ignored = options.bugs.ignore_days
    if newest := next(
        (one for one in ahead if local_day(one.created_at, options.timezone) not in ignored), None
    ):
        yield Doubt(
            reason="clock",
            cause=f"Issue {newest.number} is dated {moment(newest.created_at)}, well after the last sync.",
            remedy="Check this machine's clock. If the date is wrong, list it under bugs.ignore_days.",
        )
