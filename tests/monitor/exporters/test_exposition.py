from datetime import UTC, datetime
from math import inf

from monitor.assessment.analysis import Analysis
from monitor.assessment.assess import assess
from monitor.exporters.exposition import render
from monitor.settings import TargetOptions
from monitor.store import SourceHealth
from monitor.targets.snapshot import Snapshot
from tests.daemons import Scrape
from tests.monitor.histories import daily_series, steady_counts, target_of

NOW = datetime.now(UTC)


def scrape_of(counts, name="acme/widget", stale=False):
    assessment, _ = assess(Analysis(daily_series(counts), TargetOptions(), {"7d": 7.0}))
    sources = {"issues": SourceHealth(ok=False, last_success=NOW), "runs": SourceHealth(ok=None)}
    target = target_of(name=name, sources=sources, stale=stale, assessment=assessment)
    return Scrape(render(Snapshot(NOW, (target,))).decode())


def names_about_the_target(scrape):
    return {sample.name for sample in scrape.samples if "repo" in sample.labels}


def test_a_steady_stream_has_an_unbounded_residual_and_no_estimate():
    scrape = scrape_of(steady_counts())
    assert scrape.value("relmon_residual_faults_upper") == inf
    assert scrape.value("relmon_residual_faults_lower") > 0
    assert (scrape.value("relmon_residual_faults"), scrape.value("relmon_residual_trusted")) == (None, 0)


def test_a_target_with_no_faults_is_not_perfectly_reliable():
    scrape = scrape_of([0] * 50)
    assert scrape.value("relmon_faults_observed") == 0
    assert not scrape.find("relmon_reliability_ratio")


def test_stale_data_leave_only_the_health_gauges():
    assert names_about_the_target(scrape_of(steady_counts(), stale=True)) == {
        "relmon_target_info",
        "relmon_target_state",
        "relmon_sync_success",
        "relmon_last_sync_timestamp_seconds",
        "relmon_fit_success",
        "relmon_last_fit_timestamp_seconds",
        "relmon_fit_duration_seconds",
        "relmon_fit_iterations",
        "relmon_fit_steps",
    }


def test_a_source_that_has_not_been_tried_is_neither_failed_nor_fine():
    assert [(one.labels["source"], one.value) for one in scrape_of([0]).find("relmon_sync_success")] == [
        ("issues", 0)
    ]


def test_a_name_stays_one_label_whatever_it_holds():
    name = 'a"} 1\nforged{b="\\'
    scrape = scrape_of([0], name)
    assert scrape.value("relmon_faults_observed", repo=name) == 0
    assert not scrape.find("forged")
