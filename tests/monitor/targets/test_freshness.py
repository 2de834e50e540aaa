from datetime import UTC, datetime, timedelta

import pytest

from monitor.assessment.results import Assessment
from monitor.store import SourceHealth
from monitor.targets.freshness import Watch, with_assessment
from tests.monitor.histories import daily_series, target_of

INTERVAL = timedelta(minutes=15)


def judged(synced_days_ago, fitted_days_ago):
    now = datetime.now(UTC)
    series = daily_series([0, 0])
    facts = series.facts.model_copy(update={"as_of": now - timedelta(fitted_days_ago)})
    sources = {"issues": SourceHealth(True, now - timedelta(synced_days_ago), whole=True)}
    return with_assessment(
        target_of(series, sources=sources), Assessment(facts=facts, estimates=None), Watch(INTERVAL)
    )


@pytest.mark.parametrize(
    ("synced", "fitted", "stale"),
    [(1, 1, False), (1.5, 2.4, False), (2.1, 2.1, True), (0, 3.1, True)],
    ids=["yesterday", "idle syncs since the fit", "sync stopped", "fits stopped"],
)
def test_staleness_goes_by_the_last_sync(synced, fitted, stale):
    target = judged(synced, fitted)
    assert (target.stale, target.current is None) == (stale, stale)
