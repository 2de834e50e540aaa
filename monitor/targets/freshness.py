"""Whether an assessment still describes today."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from monitor.assessment.results import Assessment
from monitor.assessment.withholding import withheld
from monitor.formatting import duration, moment
from monitor.series.observations import Doubt
from monitor.series.series import FRESH_FOR
from monitor.settings import FileTarget
from monitor.targets.target import Target

# A sync that brings nothing new causes a refit only once a day.
_LONGEST_BETWEEN_FITS = timedelta(days=1)
_MISSED_POLLS = 3
_POLL_TAKES = timedelta(seconds=10)
# Where quota is short, a repository's issues may wait an hour or so for their turn.
_USUAL_MAX_AGE = timedelta(hours=3)
_CLOCKS_MAY_DIFFER = timedelta(minutes=10)
_EXPORT_HAS_STOPPED = timedelta(days=14)
_SEE_THE_LOG = "The daemon's log says why. A full disk is one cause."


def usual_max_age(interval: timedelta) -> timedelta:
    """How old a repository's last sync can be while all is well."""
    return max(_USUAL_MAX_AGE, _MISSED_POLLS * interval)


def with_assessment(
    target: Target,
    assessment: Assessment | None,
    interval: timedelta,
    is_watched: bool = False,
    known_doubt: Doubt | None = None,
) -> Target:
    """The target with that assessment: stale where its data are old, and doubted where older than they seem.

    `is_watched`: a daemon should be keeping it up to date.
    """
    source, now = target.fault_source, datetime.now(UTC)
    if assessment is None or (target.kind == "file" and source.ok is False and not source.last_success):
        return target
    oldest_fresh = now - FRESH_FOR - interval
    # A file may end long ago and still be all that there is to know, so long as it can be read.
    assessed_until = None if target.kind == "file" else assessment.facts.as_of
    stale = (source.last_success is not None and source.last_success < oldest_fresh) or (
        assessed_until is not None and assessed_until < oldest_fresh - _LONGEST_BETWEEN_FITS
    )
    doubt = next(_doubts(target, assessment, now, interval, is_watched), known_doubt)
    return replace(
        target, assessment=withheld(assessment, doubt) if doubt and not stale else assessment, stale=stale
    )


def daemon_stopped(targets: Iterable[Target], interval: timedelta) -> Doubt | None:
    """The doubt raised where nothing at all has synced for several polls.

    It needs no word from the daemon.
    """
    synced = [
        source.last_success for one in targets for source in one.sources.values() if source.last_success
    ]
    if not synced or (age := datetime.now(UTC) - max(synced)) <= _MISSED_POLLS * interval + _POLL_TAKES:
        return None
    cause = f"The daemon has stopped syncing: it last did so {duration(age.total_seconds())} ago."
    return Doubt(reason="old_data", cause=cause, remedy=f"Check that it runs. {_SEE_THE_LOG}")


def _doubts(
    target: Target, assessment: Assessment, now: datetime, interval: timedelta, is_watched: bool
) -> Iterator[Doubt]:
    synced, end = target.fault_source.last_success, assessment.facts.as_of
    if target.kind == "github" and synced:
        if synced > now + _CLOCKS_MAY_DIFFER:
            cause = (
                f"The last sync is dated {moment(synced)}, which is in the future, so its age is not known."
            )
            yield Doubt(reason="clock", cause=cause, remedy="Check this machine's clock.")
        elif is_watched and now - synced > usual_max_age(interval):
            cause = f"The issues were last synced at {moment(synced)}."
            yield Doubt(reason="old_data", cause=cause, remedy=target.error or _SEE_THE_LOG)
    elif is_watched and isinstance(target.options, FileTarget) and end and end < now - _EXPORT_HAS_STOPPED:
        with suppress(OSError):
            if (
                saved := datetime.fromtimestamp(target.options.file.stat().st_mtime, UTC)
            ) < now - _EXPORT_HAS_STOPPED:
                cause = (
                    f"The file has not been saved since {moment(saved)}, and its data end on {end.date()}."
                )
                remedy = "Export it again. To judge it as of its own end, give a command its path."
                yield Doubt(reason="old_data", cause=cause, remedy=remedy)
