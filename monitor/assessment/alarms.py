"""The drop alarm's episodes, placed in time and beside releases."""

from estimation.alarm import Drop, Sensitivity, drop_episodes
from monitor.assessment.results import AlarmEpisode
from monitor.series.series import TargetSeries

_MOST_ALARMS = 20
_DAYS_BEFORE = 14
# The start of a rise is an estimate, and may fall a little before the release that caused it.
_DAYS_AFTER = 4


def recent_alarms(series: TargetSeries, sensitivity: Sensitivity) -> tuple[AlarmEpisode, ...]:
    return tuple(_alarm(drop, series) for drop in drop_episodes(series.data, sensitivity)[-_MOST_ALARMS:])


def _alarm(drop: Drop, series: TargetSeries) -> AlarmEpisode:
    ends = series.data.time

    def start_of(interval: int) -> float:
        return float(ends[interval - 1]) if interval else 0.0

    since = start_of(drop.onset)
    latest = min(since + _DAYS_AFTER, ends[drop.raised])
    near = [release for release in series.releases if since - _DAYS_BEFORE <= release.time <= latest]
    return AlarmEpisode(
        since=since,
        raised=start_of(drop.raised),
        until=None if drop.cleared is None else start_of(drop.cleared),
        rate_factor=drop.ratio,
        after_release=min(near, key=lambda release: abs(release.time - since)).name if near else None,
    )
