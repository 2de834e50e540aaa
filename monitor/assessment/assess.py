"""From a target's series to everything that is estimated of it. The daemon and the commands share this."""

import time
from datetime import UTC, datetime
from typing import Any

from monitor.assessment.alarms import latest_drop
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.results import Assessment, Estimates
from monitor.assessment.sections import SECTIONS


def assess(analysis: Analysis, previous: Assessment | None = None) -> tuple[Assessment, WarmStart]:
    """The assessment, and the next refit's warm start. No faults is no evidence, and gets no estimates.

    Of a `previous` assessment under the same settings, each section with unchanged inputs is kept.
    """
    series, began = analysis.series, time.thread_time()
    if series.data.total == 0:
        return Assessment(facts=series.facts, estimates=None), WarmStart()
    fields: dict[str, Any] = dict(previous.estimates) if previous and previous.estimates else {}
    known, digests = previous.digests if previous and fields else {}, {}
    for section in SECTIONS:
        digests[section.name] = section.digest(analysis)
        if digests[section.name] != known.get(section.name):
            fields |= section.compute(analysis)
            fields |= {"fitted_at": datetime.now(UTC), "fit_seconds": time.thread_time() - began}
    fields["slices"] = tuple(
        one.model_copy(update={"open": now.open})
        for one, now in zip(fields["slices"], series.slices, strict=True)
    )
    estimates = Estimates(**fields)
    is_calm = previous and digests == known and not (previous.drop or previous.past_drop)
    alarms = {} if is_calm else _alarms(analysis)
    return Assessment(facts=series.facts, estimates=estimates, digests=digests, **alarms), analysis.next_start


def _alarms(analysis: Analysis) -> dict[str, Any]:
    drop = latest_drop(analysis)
    return {"past_drop" if drop and drop.episode.until is not None else "drop": drop}


def needs_a_fit(analysis: Analysis, previous: Assessment | None) -> bool:
    """Whether `assess` has more to do than to recount."""
    known = previous.digests if previous else {}
    return analysis.series.data.total > 0 and any(
        section.digest(analysis) != known.get(section.name) for section in SECTIONS
    )


def after_failed_fit(analysis: Analysis, error: str) -> Assessment:
    """What can be said with no fit. The alarm needs none, and must not fall silent."""
    return Assessment(facts=analysis.series.facts, estimates=None, fit_error=error, **_alarms(analysis))
