import multiprocessing
import os
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from distributed import LocalCluster

from monitor.daemon.refits import Refits
from monitor.feeds.subject import Subject
from monitor.memory import Memory
from monitor.settings import Settings, TargetOptions
from monitor.snapshot import SourceState
from monitor.store import Store, StoreError
from tests.monitor.histories import daily_series, decaying_counts
from tests.programs import free_port, wait_for

COUNTS = decaying_counts(days=60)
SETTINGS = Settings(fitting={"workers": 1})


def subject(series, version=1, **options):
    return Subject("github:1", "acme/widget", "github", TargetOptions(**options), {}, version, lambda: series)


@pytest.fixture
def memory(tmp_path):
    with Store.open(tmp_path) as store:
        yield Memory(store)


@pytest.fixture
def refits(memory):
    with closing(Refits(memory, SETTINGS, lambda: None)) as refits:
        yield refits


def settled(refits, one, settings=SETTINGS):
    def is_idle():
        refits.advance(lambda: False)
        return refits.pending == 0

    refits.follow([one], settings)
    wait_for(is_idle)
    return refits.state(one).assessment


def test_only_a_changed_series_is_fitted_again(refits):
    series = daily_series(COUNTS)
    first = settled(refits, subject(series))
    one_closed = replace(series, facts=series.facts.model_copy(update={"faults_open": 3}))
    second = settled(refits, subject(one_closed, version=2))
    assert (second.estimates, second.facts.faults_open) == (first.estimates, 3)
    third = settled(refits, subject(daily_series([*COUNTS, 0]), version=3))
    assert third.estimates.end == first.estimates.end + 1


def test_a_restart_shows_the_stored_assessment_at_once_and_starts_warm(refits, memory):
    cold = settled(refits, subject(daily_series(COUNTS)))
    with closing(Refits(memory, SETTINGS, lambda: None)) as restarted:
        longer = subject(daily_series([*COUNTS, 0]))
        restarted.follow([longer], SETTINGS)
        assert restarted.state(longer).assessment == cold
        assert settled(restarted, longer).estimates.iterations < cold.estimates.iterations


def test_an_assessment_made_under_other_settings_is_not_shown(refits):
    settled(refits, subject(daily_series(COUNTS)))
    relabelled = subject(daily_series(COUNTS), bugs={"labels": ["crash"]})
    refits.follow([relabelled], SETTINGS)
    assert refits.state(relabelled).assessment is None


def test_a_half_synced_history_is_not_fitted(refits):
    assert settled(refits, subject(daily_series(COUNTS), version=None)) is None


def test_a_failed_fit_is_reported_and_leaves_no_earlier_estimate(refits):
    settled(refits, subject(daily_series(COUNTS)))
    breaks_the_fit = replace(daily_series(COUNTS), releases=("not a release",))
    failed = settled(refits, subject(breaks_the_fit, version=2))
    assert failed.estimates is None
    assert "starts_line" in failed.fit_error


def test_a_history_that_cannot_be_read_says_so(refits):
    def load():
        raise StoreError("The store is damaged.")

    one = replace(subject(None), load=load, sources={"issues": SourceState(ok=True)})
    settled(refits, one)
    assert "The store is damaged." in refits.state(one).error


class EndsItsProcess:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_fit_that_kills_its_worker_fails_no_other(refits):
    fatal = replace(subject(replace(daily_series(COUNTS), releases=(EndsItsProcess(),))), key="github:2")
    sound = subject(daily_series(COUNTS))
    refits.follow([fatal, sound], SETTINGS)
    wait_for(lambda: refits.advance(lambda: False) or refits.pending == 0)
    assert refits.state(fatal).assessment.fit_error
    assert refits.state(sound).estimates


def test_a_killed_worker_costs_nothing_but_a_second_try(refits):
    one = subject(daily_series(COUNTS))
    refits.follow([one], SETTINGS)
    refits.advance(lambda: False)
    (worker,) = multiprocessing.active_children()
    worker.kill()
    assert settled(refits, one).estimates.window.faults == COUNTS.sum()


def test_fits_run_on_a_dask_cluster(refits):
    local = settled(refits, subject(daily_series(COUNTS)))
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        settings = Settings(fitting={"dask_scheduler": cluster.scheduler_address})
        remote = settled(refits, replace(subject(daily_series(COUNTS)), key="github:2"), settings)
        refits.close()
        assert cluster.scheduler.n_tasks == 1
    assert remote.estimates.outlooks == local.estimates.outlooks


def test_a_cluster_that_does_not_answer_fails_the_fit_with_its_address(refits):
    address = f"tcp://127.0.0.1:{free_port()}"
    failed = settled(refits, subject(daily_series(COUNTS)), Settings(fitting={"dask_scheduler": address}))
    assert address in failed.fit_error


@pytest.mark.parametrize(("days_old", "stale"), [(1, False), (3, True)])
def test_old_data_say_nothing_about_today(refits, days_old, stale):
    series = daily_series([0, 0])
    facts = series.facts.model_copy(update={"as_of": datetime.now(UTC) - timedelta(days_old)})
    one = subject(replace(series, facts=facts))
    state = one.state(settled(refits, one), SETTINGS.interval)
    assert (state.stale, state.current is None) == (stale, stale)
