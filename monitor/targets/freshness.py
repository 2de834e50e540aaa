"""Whether an assessment still describes today."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from monitor.assessment.results import Assessment
from monitor.series.series import FRESH_FOR
from monitor.targets.target import Target

# A sync that brings nothing new causes a refit only once a day.
_LONGEST_BETWEEN_FITS = timedelta(days=1)


def with_assessment(target: Target, assessment: Assessment | None, interval: timedelta) -> Target:
    """The target with that assessment, marked stale where its data are too old."""
    source = target.fault_source
    if assessment is None or (target.kind == "file" and source.ok is False and not source.last_success):
        return target
    oldest_fresh = datetime.now(UTC) - FRESH_FOR - interval
    # A file may end long ago and still be all that there is to know, so long as it can be read.
    assessed_until = None if target.kind == "file" else assessment.facts.as_of
    stale = (source.last_success is not None and source.last_success < oldest_fresh) or (
        assessed_until is not None and assessed_until < oldest_fresh - _LONGEST_BETWEEN_FITS
    )
    return replace(target, assessment=assessment, stale=stale)
