"""The gauges of the drop alarms. They outlast a failed fit, so that it resolves no alert."""

from monitor.assessment.results import AlarmEpisode, Assessment, CurrentDrop
from monitor.exporters.catalogue.metric import DAY, Metric, Reading


def _drop(assessment: Assessment) -> CurrentDrop | None:
    """A handled alarm counts as off, so that its alert resolves."""
    return None if assessment.drop and assessment.drop.episode.handled else assessment.drop


def _of_whole(assessment: Assessment) -> AlarmEpisode | None:
    return drop.episode if (drop := _drop(assessment)) and drop.of_whole else None


def _is_on(assessment: Assessment) -> Reading:
    return True if _of_whole(assessment) else False if assessment.estimates else None


def _duration(assessment: Assessment) -> Reading:
    alarm, estimates = _of_whole(assessment), assessment.estimates
    return (estimates.end - alarm.since) * DAY if alarm and estimates else None


def _of_slices(assessment: Assessment) -> Reading:
    quiet = assessment.estimates.slices if assessment.estimates else ()
    alarmed = drop.slices if (drop := _drop(assessment)) else ()
    return {(one.kind, one.name): 0 for one in quiet} | {(one.kind, one.name): 1 for one in alarmed}


ALARMS: tuple[Metric[Assessment], ...] = (
    Metric(
        "relmon_reliability_drop",
        "1 while the alarm is on for all bugs, unless it is marked as handled.",
        _is_on,
    ),
    Metric(
        "relmon_reliability_drop_rate_factor",
        "During that alarm, the rate of bugs as a multiple of the usual one.",
        lambda a: alarm.rate_factor if (alarm := _of_whole(a)) else None,
    ),
    Metric(
        "relmon_reliability_drop_duration_seconds",
        "During that alarm, the time from the start of the rise to the last fit.",
        _duration,
    ),
    Metric(
        "relmon_reliability_drop_info",
        "During that alarm, the release that came just before the rise, if there was one.",
        lambda a: {alarm.after_release: 1} if (alarm := _of_whole(a)) and alarm.after_release else None,
        ("release",),
    ),
    Metric(
        "relmon_slice_drop",
        "1 while the alarm is on for the severe bugs or that component, unless it is marked as handled.",
        _of_slices,
        ("kind", "slice"),
    ),
    Metric(
        "relmon_drop_start_timestamp_seconds",
        "During any alarm, the day on which the rise began. If several are on, it is that of all bugs, "
        "or else the clearest.",
        lambda a: drop.began_at.timestamp() if (drop := _drop(a)) and drop.began_at else None,
    ),
    Metric(
        "relmon_drop_faults_observed",
        "The bugs reported since that day.",
        lambda a: drop.episode.observed if (drop := _drop(a)) else None,
    ),
    Metric(
        "relmon_drop_faults_expected",
        "The bugs that the usual rate would have brought since that day.",
        lambda a: drop.episode.expected if (drop := _drop(a)) else None,
    ),
    Metric(
        "relmon_drop_suspect_info",
        "During any alarm, the component, release or bot that has most of the extra reports, if one does.",
        lambda a: {(one.kind, one.name): 1 for one in drop.suspects} if (drop := _drop(a)) else None,
        ("kind", "suspect"),
    ),
)
