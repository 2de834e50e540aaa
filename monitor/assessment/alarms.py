"""The drop alarm: its episodes beside the releases, and where the one that is on points to."""

import math
from dataclasses import replace
from datetime import timedelta

from estimation.alarm import Group, current_suspects
from monitor.assessment.analysis import Analysis
from monitor.assessment.episodes import Episode, Episodes
from monitor.assessment.results import AlarmEpisode, CurrentDrop, ListedReport, Named, Suspect
from monitor.formatting import when
from monitor.series.days import midnight
from monitor.series.search import search_for
from monitor.series.series import TargetSeries
from monitor.series.subjects import ALL

_MOST_ALARMS, _MOST_REPORTS, _MOST_RELEASES = 20, 25, 3
# An alarm that has ended is explained for this long.
_REMEMBERED_DAYS = 91
# Where bots filed this share of an alarm's reports, people's are looked at by themselves.
_BOTS_SHARE = 0.2
_DAYS_BEFORE = 14
# The start of a rise is an estimate, and may fall a little before the release that caused it.
_DAYS_AFTER = 4
# A last patch of the old line often comes out just before a new line, which is the likelier cause.
_NEW_LINE_LEAD_DAYS = 2


def recent_alarms(analysis: Analysis) -> tuple[AlarmEpisode, ...]:
    return tuple(episode_of(one, analysis.series) for one in analysis.episodes.of_all[-_MOST_ALARMS:])


def episode_of(episode: Episode, series: TargetSeries) -> AlarmEpisode:
    drop, ends = episode.drop, series.data.time

    def start_of(interval: int) -> float:
        return float(ends[interval - 1]) if interval else 0.0

    since = start_of(drop.onset)
    latest = min(since + _DAYS_AFTER, ends[drop.raised])
    near = [one for one in series.releases if one.is_main and since - _DAYS_BEFORE <= one.time <= latest]
    near.sort(key=lambda one: abs(one.time - since) - _NEW_LINE_LEAD_DAYS * one.starts_line)
    return AlarmEpisode(
        since=since,
        raised=start_of(drop.raised),
        until=None if drop.cleared is None else start_of(drop.cleared),
        rate_factor=drop.ratio,
        after_release=near[0].name if near else None,
        observed=drop.observed,
        expected=drop.expected,
        handled=episode.is_handled,
    )


def latest_drop(analysis: Analysis) -> CurrentDrop | None:
    """The alarm that is on, explained. Failing that, the one that ended last, if that is not long ago."""
    everyone, series = analysis.episodes, analysis.series
    if not (shown := _to_show(everyone.latest)):
        return None
    first = shown[0]
    if not first.is_on and series.data.time[first.drop.cleared] < series.data.end - _REMEMBERED_DAYS:
        return None
    suspects = _suspects(everyone, shown)
    bots = [one for one in suspects if one.kind == "bot"]
    on = [(everyone, one) for one in everyone.latest if one.is_on]
    of_people: list[Episode] = []
    if people := _without_bots(analysis, first):
        alike = [
            one for one in people.latest if one.is_on or (not first.is_on and one.drop.end > first.drop.onset)
        ]
        if of_people := _to_show(alike):
            suspects = [*_suspects(people, of_people), *bots]
            on += [(people, one) for one in alike if one.is_on]
            shown = _to_show([*shown, *of_people]) if first.is_on else shown
    days: list[int] = []
    for episodes, one in on:
        days = days if one.is_handled else episodes.to_handle(one, days)
    # People's alarm that is handled does not make a later flood red.
    bots_alone = bool(bots) and all(one.is_handled and not shown[0].is_handled for one in of_people)
    return _explained(analysis, shown, suspects, sorted(days), bots_alone)


def _to_show(latest: list[Episode]) -> list[Episode]:
    """Those that call for action, or else those that are on, or else the last. The clearest comes first."""
    last_end = max((one.drop.cleared or 0 for one in latest), default=0)
    of_all = next((one.drop for one in latest if one.subject == ALL), None)
    # A slice's alarm often outlasts that of all faults, of which it is a part.
    last = [one.drop for one in latest if one.drop.cleared == last_end]
    last += [of_all] if of_all and last and (of_all.cleared or 0) > last[0].onset else []
    chosen = (
        [one for one in latest if one.is_on and not one.is_handled]
        or [one for one in latest if one.is_on]
        or [one for one in latest if one.drop in last]
    )
    return sorted(chosen, key=lambda one: -math.inf if one.subject == ALL else -_surprise(one))


def _surprise(episode: Episode) -> float:
    """The Poisson log-likelihood ratio of the rise."""
    drop = episode.drop
    return drop.observed * math.log(drop.ratio) - (drop.observed - drop.expected)


def _without_bots(analysis: Analysis, episode: Episode) -> Episodes | None:
    """People's episodes, where a bot's flood could hide what they report."""
    series, span = analysis.series, slice(episode.drop.onset, episode.drop.end)
    if not (people := series.without_bots):
        return None
    if people.data.faults[span].sum() > (1 - _BOTS_SHARE) * series.data.faults[span].sum():
        return None
    return Episodes(people, analysis.options.alarm)


def _suspects(episodes: Episodes, shown: list[Episode]) -> list[Suspect]:
    # Those of an alarm that has ended are those of its last day.
    drops = {one.subject: [replace(one.drop, cleared=None)] for one in shown}
    groups = [
        Group(*one.subject, one.counts, drops.get(one.subject, ())) for one in episodes.series.candidates
    ]
    found = current_suspects(episodes.series.data, drops.get(ALL, ()), groups, episodes.rise)
    return [Suspect.model_validate(one, from_attributes=True) for one in found]


def _explained(
    analysis: Analysis, shown: list[Episode], suspects: list[Suspect], to_handle: list[int], bots_alone: bool
) -> CurrentDrop:
    series, first = analysis.series, shown[0]
    episode, start = episode_of(first, series), series.facts.start
    # Listed are the reports that the episode's figures are about, narrowed to the chief suspect.
    suspect = next((one.subject for one in suspects if bots_alone == (one.kind == "bot")), None)
    focus = suspect if first.subject == ALL else first.subject
    reports = [
        one
        for one in series.latest_reports
        if episode.since <= one.time <= series.data.time[first.drop.end - 1]
        and (focus is None or focus in one.subjects)
    ]
    reports.sort(key=lambda one: (one.is_by_bot, not one.is_regression, -one.reactions))
    group = next((one for one in (*series.candidates, *series.slices) if one.subject == focus), None)
    counts = group.counts if group else series.data.counts
    released = [one for one in series.releases if one.is_main and one.time > episode.since]
    return CurrentDrop(
        episode=episode,
        began_at=midnight(start + timedelta(int(episode.since)), analysis.options.timezone)
        if start
        else None,
        of_whole=first.subject == ALL,
        slices=tuple(
            Named(kind=kind, name=name)
            for kind, name in dict.fromkeys(one.subject for one in shown)
            if kind != "all"
        ),
        suspects=tuple(suspects),
        bots_alone=bots_alone,
        reports=tuple(
            ListedReport.model_validate(one, from_attributes=True) for one in reports[:_MOST_REPORTS]
        ),
        reports_in_all=max(len(reports), int(counts[first.drop.onset : first.drop.end].sum())),
        reports_of=focus and Named(kind=focus.kind, name=focus.name),
        search=search_for(
            when(episode.since, series.facts), series.facts.counting, group.search if group else ""
        ),
        released_since=tuple(one for one in released if one.name != episode.after_release)[-_MOST_RELEASES:],
        to_handle=tuple(start + timedelta(day) for day in to_handle) if start else (),
    )
