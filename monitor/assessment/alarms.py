"""The drop alarm: its episodes beside the releases, and where the one that is on points to."""

import math
from datetime import timedelta

from estimation.alarm import Drop, Group, current_suspects
from monitor.assessment.analysis import Analysis, is_on
from monitor.assessment.results import AlarmEpisode, CurrentDrop, ListedReport, Named, Suspect
from monitor.formatting import when
from monitor.series.days import midnight
from monitor.series.search import search_for
from monitor.series.series import TargetSeries

_MOST_ALARMS = 20
_MOST_REPORTS = 25
_DAYS_BEFORE = 14
# The start of a rise is an estimate, and may fall a little before the release that caused it.
_DAYS_AFTER = 4
# A last patch of the old line often comes out just before a new line, which is the likelier cause.
_NEW_LINE_LEAD_DAYS = 2


def recent_alarms(analysis: Analysis) -> tuple[AlarmEpisode, ...]:
    return tuple(episode_of(drop, analysis.series) for drop in analysis.drops[-_MOST_ALARMS:])


def episode_of(drop: Drop, series: TargetSeries) -> AlarmEpisode:
    ends = series.data.time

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
    )


def current_drop(analysis: Analysis) -> CurrentDrop | None:
    """The whole's alarm if it is on, or else the clearest of the slices' that are, explained."""
    series = analysis.series
    by_slice = analysis.slice_drops
    on = {key: drops[-1] for key, drops in by_slice.items() if is_on(drops)}
    of_whole = is_on(analysis.drops)
    if not (of_whole or on):
        return None
    alarmed = sorted(on, key=lambda key: -_surprise(on[key]))
    episode = episode_of(analysis.drops[-1] if of_whole else on[alarmed[0]], series)
    groups = [Group(*one.subject, one.counts, by_slice.get(one.subject, ())) for one in series.candidates]
    suspects = tuple(
        Suspect.model_validate(one, from_attributes=True)
        for one in current_suspects(series.data, analysis.drops, groups)
    )
    # Listed are the reports that the episode's figures are about, narrowed to the chief suspect.
    chief = suspects[0].subject if suspects else None
    focus = chief if of_whole else alarmed[0]
    reports = [
        ListedReport(key=one.key, title=one.title, time=one.time)
        for one in series.latest_reports
        if one.time >= episode.since and (focus is None or focus in one.subjects)
    ]
    narrowing = next((one.search for one in series.candidates if one.subject == focus), "")
    start, zone = series.facts.start, analysis.options.timezone
    return CurrentDrop(
        episode=episode,
        began_at=midnight(start + timedelta(days=int(episode.since)), zone) if start else None,
        of_whole=of_whole,
        slices=tuple(Named(kind=kind, name=name) for kind, name in alarmed),
        suspects=suspects,
        reports=tuple(reports[:_MOST_REPORTS]),
        search=search_for(when(episode.since, series.facts), series.facts.counting, narrowing),
    )


def _surprise(drop: Drop) -> float:
    """The Poisson log-likelihood ratio of the rise."""
    return drop.observed * math.log(drop.ratio) - (drop.observed - drop.expected)
