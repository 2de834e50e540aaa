"""Why a tracker's counts may not be believed, each with its cause and its remedy."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import takewhile

import numpy as np

from connectors.fault_rule import Reason
from connectors.history import History
from estimation import doubt
from estimation.data import Counts
from estimation.floods import FLOOD_DAY_ISSUES, Flood
from monitor.formatting import counted, listed, moment, share, when
from monitor.series.caveats import MAY_BE_UNLABELLED, Caveat
from monitor.series.counting import names_another_kind, possible_bug_labels, setting_to_add, tallies
from monitor.series.days import local_day
from monitor.series.observations import Import, Observations
from monitor.series.reports import Reports
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions
from monitor.settings.counting import Bugs

# A sync that waits for quota can meet issues from some hours after it began.
_LONGEST_SYNC = timedelta(days=1)
_LABELS_NAMED = 4


def checked_day(facts: Observations, bugs: Bugs) -> int:
    """The day of the series that `bugs.checked` names, or -1."""
    return (bugs.checked - facts.start).days if bugs.checked and facts.start else -1


def or_checked(reports: Reports, facts: Observations) -> str:
    """The way out of a doubt that is mistaken."""
    return f"If the counts are right, set bugs.checked to {when(len(reports.ends) - 1, facts)}."


def daily_totals(reports: Reports) -> tuple[Counts, Counts, Counts, Counts]:
    """The faults, the issues, those that await triage, and those that are marked as something else."""
    issues = reports.may_be_faults
    marks = zip(issues.is_fault.tolist(), issues.reason.tolist(), issues.labels.tolist(), strict=True)
    is_other = [
        not is_fault and (why is not Reason.NO_BUG_LABEL or names_another_kind(labels))
        for is_fault, why, labels in marks
    ]
    untriaged, others = (reports.daily(issues, which) for which in (issues.awaits_triage.tolist(), is_other))
    return reports.daily(reports.faults), reports.daily(issues), untriaged, others


def labelling_doubts(reports: Reports, facts: Observations, bugs: Bugs) -> tuple[list[Caveat], Counts | None]:
    """With them come the faults as they would be if the latest lacked their label, where that differs."""
    (faults, issues, untriaged, others), checked = daily_totals(reports), checked_day(facts, bugs)
    # Who counts only some bugs on purpose expects a small share.
    is_narrowed = bool(bugs.require_labels or bugs.labels is not None)
    doubts = [
        _worded(one, reports, facts, bugs)
        for one in doubt.find_doubts(faults, issues, untriaged, others, checked)
        if not (is_narrowed and one.reason == "few_counted")
    ]
    cautious = doubt.cautious_faults(faults, issues, others, checked)
    return doubts, None if (cautious == faults).all() else cautious


def _worded(one: doubt.Doubt, reports: Reports, facts: Observations, bugs: Bugs) -> Caveat:
    since = when(one.since, facts)
    part = f"{one.matching:,} of {counted(one.issues, 'issue')} ({share(one.recent)})"
    usually = "" if one.reason == "few_counted" else f", against {share(one.usual)} before"
    if one.reason == "awaiting_triage":
        cause = f"Since {since}, {part} still await triage{usually}, so bugs among them are not counted."
        remedy = "Label them, and let the issue form apply the bug label."
    else:
        opening = "Issues keep coming, but only" if one.matching else "Issues keep coming, but"
        cause = f"{opening} {part} since {since} count as bugs{usually}."
        remedy = _labelling_remedy(reports, one.since, bugs)
    return Caveat(one.reason, cause, f"{remedy} {or_checked(reports, facts)}")


def _labelling_remedy(reports: Reports, since: int, bugs: Bugs) -> str:
    issues = reports.issues[reports.issues.day >= since]
    dismissed = issues.decided_by[issues.reason == Reason.DISMISSED]
    if 2 * len(dismissed) > issues.is_fault.tolist().count(False):
        names = listed(repr(one.name) for one in tallies(dismissed, _LABELS_NAMED))
        return f"Most of the others are bug reports dismissed as {names}. Check that they deserve it."
    left_out = possible_bug_labels(issues)
    otherwise = "label the bugs among them, or set bugs.every_issue."
    if not left_out:
        return f"No label on the others could mark a bug. Name their issue type under bugs.types, {otherwise}"
    labels = listed(f"{one.name!r} ({one.issues:,})" for one in left_out[:_LABELS_NAMED])
    return (
        f"The commonest labels of the others are {labels}. "
        f"If one marks bugs, add it, as in {setting_to_add(reports, issues, bugs)}. Otherwise {otherwise}"
    )


def imports_among(floods: Iterable[Flood], reports: Reports | None = None) -> tuple[Import, ...]:
    return tuple(
        Import(since=one.first, days=one.end - one.first, faults=one.faults, bot=_bot_behind(one, reports))
        for one in floods
        if one.is_import and one.faults >= FLOOD_DAY_ISSUES
    )


def flood_doubts(
    floods: Iterable[Flood], facts: Observations, bugs: Bugs, reports: Reports | None = None
) -> Iterator[Caveat]:
    """For recent floods that cannot be told from a real burst. They stay in the counts."""
    for one in floods:
        if one.faults < FLOOD_DAY_ISSUES or one.is_import or one.end - 1 <= checked_day(facts, bugs):
            continue
        days, faults = ", ".join(when(day, facts) for day in one.days), counted(one.faults, "bug")
        if bot := _bot_behind(one, reports):
            cause = f"A flood from the bot {bot} brought {faults} on {days}."
            remedy = f'If those are not bugs, leave them out with bugs: {{exclude_authors: ["{bot}"]}}.'
        else:
            cause = f"{faults} came all at once on {days}, as in an import."
            remedy = f"If it was one, leave it out with bugs: {{ignore_days: [{days}]}}."
        yield Caveat(
            "flood", cause, f"{remedy} If they are real, set bugs.checked to {when(one.end - 1, facts)}."
        )


def _bot_behind(flood: Flood, reports: Reports | None) -> str | None:
    """The bot that filed most of the flood's faults."""
    filed = Counter(reports.faults.bot[reports.faults.day.isin(flood.days)] if reports else ())
    return next((bot for bot, count in filed.items() if bot and 2 * count > flood.faults), None)


def silence_doubts(reports: Reports, facts: Observations, bugs: Bugs) -> Iterator[Caveat]:
    """For a tracker that is open, but which its users seem to have left."""
    if any(known.code == "tracker_closed" for known in facts.doubts):
        return
    issues = reports.daily(reports.may_be_faults)
    if since := doubt.tracker_silent_since(issues, checked_day(facts, bugs)):
        yield Caveat(
            code="tracker_closed",
            cause=f"Issues of every kind stopped abruptly around {when(since, facts)}.",
            remedy=f"If reports now go elsewhere, watch that tracker. {or_checked(reports, facts)}",
        )


def wary_of_lulls(series: TargetSeries, bugs: Bugs) -> TargetSeries:
    """For a tracker, whose bugs may have gone elsewhere. A test campaign's file may simply end."""
    counted, facts, checked = series.data.counts, series.facts, checked_day(series.facts, bugs)
    filled = doubt.without_lull(counted, checked)
    if (filled == counted).all():
        return series
    if not facts.doubts and doubt.tracker_silent_since(counted, checked):
        facts = facts.model_copy(update={"caveats": (*facts.caveats, MAY_BE_UNLABELLED)})
    cautious = filled if series.cautious is None else np.maximum(filled, series.cautious)
    return replace(series, facts=facts, cautious=cautious)


def repository_doubts(history: History, options: TargetOptions) -> Iterator[Caveat]:
    repository, until = history.repository, history.coverage["issues"].until
    if history.renamed_labels:
        yield Caveat(
            code="label_renamed",
            cause=(
                f"The label {listed(map(repr, history.renamed_labels))} was renamed, and is only partly read."
            ),
            remedy="relmon is reading the issues again. If the settings name that label, give its new name.",
        )
    if repository.is_archived or not repository.has_issues:
        state = "The repository is archived" if repository.is_archived else "Its issues are switched off"
        yield Caveat(
            code="tracker_closed",
            cause=f"{state}, so nobody can report a bug here.",
            remedy="Watch the tracker that has taken over.",
        )
    ahead = takewhile(lambda issue: issue.created_at > until + _LONGEST_SYNC, reversed(history.issues))
    ignored = options.bugs.ignore_days
    if newest := next(
        (one for one in ahead if local_day(one.created_at, options.timezone) not in ignored), None
    ):
        yield Caveat(
            code="clock",
            cause=f"Issue {newest.number} is dated {moment(newest.created_at)}, well after the last sync.",
            remedy="Check this machine's clock. If the date is wrong, "
            f"add {local_day(newest.created_at, options.timezone)} to bugs.ignore_days.",
        )
