"""Whether an assessment still describes today."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from monitor.assessment.results import Assessment
from monitor.formatting import duration, moment
from monitor.series.caveats import Caveat
from monitor.series.series import FRESH_FOR
from monitor.series.subjects import TARGET
from monitor.settings import FileTarget
from monitor.settings.values import format_duration
from monitor.targets.target import Target

# A sync that brings nothing new causes a refit only once a day.
_LONGEST_BETWEEN_FITS = timedelta(days=1)
_MISSED_POLLS = 3
_POLL_TAKES = timedelta(seconds=10)
# Where quota is short, a repository's issues may wait an hour or so for their turn.
_USUAL_MAX_AGE = timedelta(hours=3)
_CLOCKS_MAY_DIFFER = timedelta(minutes=10)
_EXPORT_HAS_STOPPED = timedelta(days=14)
_SEE_THE_LOG = "The daemon's log says why."


class Watch(NamedTuple):
    """How a target is kept up to date, and so how old its data may be."""

    interval: timedelta
    has_daemon: bool = False
    stopped: Caveat | None = None
    """From `daemon_stopped`."""
    max_age: timedelta | None = None
    """A command's own limit, which overrules all the usual ones."""


def with_assessment(
    target: Target, assessment: Assessment | None, watch: Watch, now: datetime | None = None
) -> Target:
    """The target with that assessment: stale where its data are old, and with a caveat long before that."""
    source, now = target.fault_source, now or datetime.now(UTC)
    if assessment is None or (target.kind == "file" and source.ok is False and not source.last_success):
        return target
    oldest_fresh = now - FRESH_FOR - watch.interval
    # A file may end long ago and still be all that there is to know, so long as it can be read.
    assessed_until = None if target.kind == "file" else assessment.facts.as_of
    stale = (source.last_success is not None and source.last_success < oldest_fresh) or (
        assessed_until is not None and assessed_until < oldest_fresh - _LONGEST_BETWEEN_FITS
    )
    stale &= not (watch.max_age and target.kind == "github")
    caveat = next(_caveats(target, assessment.facts.as_of, watch, now), None)
    # Figures as of an earlier hour are no cause for concern where nothing should be renewing them.
    is_relied_on = watch.has_daemon or watch.max_age or target.options.goals.limits or target.kind == "file"
    if caveat and caveat.code == "old_data" and not is_relied_on:
        caveat = caveat._replace(code="not_synced")
    return replace(
        target, assessment=assessment, stale=stale, caveats=(*target.caveats, *filter(None, [caveat]))
    )


def daemon_stopped(targets: Iterable[Target], interval: timedelta) -> Caveat | None:
    """For where nothing at all has synced for several polls. It needs no word from the daemon."""
    sources = [source for one in targets for source in one.sources.values()]
    synced = [source.last_success for source in sources if source.last_success]
    if not synced or (age := datetime.now(UTC) - max(synced)) <= _MISSED_POLLS * interval + _POLL_TAKES:
        return None
    cause = f"The daemon has stopped syncing: it last did so {duration(age.total_seconds())} ago."
    error = next((source.error for source in sources if source.error), None)
    return _old(cause, error or f"Check that it runs. {_SEE_THE_LOG}")


def _old(cause: str, remedy: str) -> Caveat:
    return Caveat("old_data", cause, remedy, TARGET)


def _caveats(target: Target, end: datetime | None, watch: Watch, now: datetime) -> Iterator[Caveat]:
    synced = target.fault_source.last_success if target.kind == "github" else None
    if synced and synced > now + _CLOCKS_MAY_DIFFER:
        cause = f"The last sync is dated {moment(synced)}, which is in the future, so its age is not known."
        yield Caveat("clock", cause, "Check this machine's clock.", TARGET)
    limit = watch.max_age or (max(_USUAL_MAX_AGE, _MISSED_POLLS * watch.interval) if synced else None)
    if limit and (reach := synced or end) and now - reach > limit:
        cause = f"The data are from {moment(reach)}, and may be at most {format_duration(limit)} old."
        again = f"{'Sync' if synced else 'Export them'} again, or allow more with --max-age."
        yield _old(cause, (target.error or _SEE_THE_LOG) if watch.has_daemon and synced else again)
    if watch.max_age:
        return
    if synced and watch.stopped:
        yield watch.stopped
    if (
        watch.has_daemon
        and isinstance(target.options, FileTarget)
        and end
        and end < now - _EXPORT_HAS_STOPPED
    ):
        with suppress(OSError):
            saved = datetime.fromtimestamp(target.options.file.stat().st_mtime, UTC)
            if saved < now - _EXPORT_HAS_STOPPED:
                yield _old(
                    f"The file has not been saved since {moment(saved)}, and its data end on {end.date()}.",
                    "Export it again. To judge it as of its own end, give a command its path.",
                )
