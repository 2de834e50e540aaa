import multiprocessing
import os
from contextlib import closing
from dataclasses import replace

import pytest
from distributed import LocalCluster

from estimation import fit_all
from monitor.daemon.refits import Refits
from monitor.settings import Settings, TargetOptions
from monitor.store import SourceHealth, Store, StoreError
from monitor.targets.result_cache import ResultCache
from monitor.targets.target import Target
from tests.monitor.histories import daily_series, decaying_counts
from tests.programs import free_port, wait_for

COUNTS = decaying_counts(days=60)
SETTINGS = Settings(fitting={"workers": 1})


def target(series, revision=1, **options):
    return Target(
        "github:1", "acme/widget", "github", TargetOptions(**options), {}, lambda _: series, revision
    )


@pytest.fixture
def cache(tmp_path):
    with Store.open(tmp_path) as store:
        yield ResultCache(store)


@pytest.fixture
def refits(cache):
    with closing(Refits(cache, SETTINGS, lambda: None)) as refits:
        yield refits


def settled(refits, one, settings=SETTINGS):
    def is_idle():
        refits.advance(lambda: False)
        return refits.pending == 0

    refits.follow([one], settings)
    wait_for(is_idle)
    return refits.assessed(one).assessment


def test_only_a_changed_series_is_fitted_again(refits):
    series = daily_series(COUNTS)
    first = settled(refits, target(series))
    one_closed = replace(series, facts=series.facts.model_copy(update={"faults_open": 3}))
    second = settled(refits, target(one_closed, revision=2))
    assert (second.estimates, second.facts.faults_open) == (first.estimates, 3)
    third = settled(refits, target(daily_series([*COUNTS, 0]), revision=3))
    assert third.estimates.end == first.estimates.end + 1


def test_a_restart_shows_the_stored_assessment_at_once_and_starts_warm(refits, cache):
    cold = settled(refits, target(daily_series(COUNTS)))
    with closing(Refits(cache, SETTINGS, lambda: None)) as restarted:
        longer = target(daily_series([*COUNTS, 0]))
        restarted.follow([longer], SETTINGS)
        assert restarted.assessed(longer).assessment == cold
        assert settled(restarted, longer).estimates.iterations < cold.estimates.iterations


def test_an_assessment_made_under_other_settings_is_not_shown(refits):
    settled(refits, target(daily_series(COUNTS)))
    relabelled = target(daily_series(COUNTS), bugs={"labels": ["crash"]})
    refits.follow([relabelled], SETTINGS)
    assert refits.assessed(relabelled).assessment is None


def test_a_half_synced_history_is_not_fitted(refits):
    assert settled(refits, target(daily_series(COUNTS), revision=None)) is None


def test_a_failed_fit_is_reported_and_leaves_no_earlier_estimate(refits):
    settled(refits, target(daily_series(COUNTS)))
    breaks_the_fit = replace(daily_series(COUNTS), lines=("not a line",))
    failed = settled(refits, target(breaks_the_fit, revision=2))
    assert failed.estimates is None
    assert "has no attribute" in failed.fit_error


def test_a_history_that_cannot_be_read_says_so(refits):
    def read(options):
        raise StoreError("The store is damaged.")

    one = replace(target(None), read=read, sources={"issues": SourceHealth(ok=True)})
    settled(refits, one)
    assert "The store is damaged." in refits.assessed(one).error


class EndsItsProcess:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_fit_that_kills_its_worker_fails_no_other(refits):
    fatal = replace(target(replace(daily_series(COUNTS), issues=(EndsItsProcess(),))), key="github:2")
    sound = target(daily_series(COUNTS))
    refits.follow([fatal, sound], SETTINGS)
    wait_for(lambda: refits.advance(lambda: False) or refits.pending == 0)
    assert refits.assessed(fatal).assessment.fit_error
    assert refits.assessed(sound).estimates


def test_a_killed_worker_costs_nothing_but_a_second_try(refits):
    one = target(daily_series(COUNTS))
    refits.follow([one], SETTINGS)
    refits.advance(lambda: False)
    (worker,) = multiprocessing.active_children()
    worker.kill()
    assert settled(refits, one).estimates.window.faults == COUNTS.sum()


def test_fits_run_on_a_dask_cluster(refits):
    local = settled(refits, target(daily_series(COUNTS)))
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        settings = Settings(fitting={"dask_scheduler": cluster.scheduler_address})
        remote = settled(refits, replace(target(daily_series(COUNTS)), key="github:2"), settings)
        refits.close()
        assert cluster.scheduler.n_tasks == 1
    assert remote.estimates.outlooks == local.estimates.outlooks


def test_a_cluster_that_does_not_answer_fails_the_fit_with_its_address(refits):
    address = f"tcp://127.0.0.1:{free_port()}"
    failed = settled(refits, target(daily_series(COUNTS)), Settings(fitting={"dask_scheduler": address}))
    assert address in failed.fit_error


@pytest.mark.parametrize(
    ("method", "first", "absent"), [("auto", "em", "ecm"), ("em", "em", "newton"), ("ecm", "ecm", "newton")]
)
def test_a_warm_refit_takes_steps_of_the_chosen_method_and_they_reach_the_optimum(
    refits, method, first, absent
):
    settings = Settings(fitting={"workers": 1, "method": method, "models": ["exp", "gamma"]})
    settled(refits, target(daily_series(COUNTS)), settings)
    longer = [*COUNTS, 3, 2]
    warm = settled(refits, target(daily_series(longer), revision=2), settings).estimates
    assert (warm.steps[first] >= 2, warm.steps[absent]) == (True, 0)
    best = {one.model: one.aic for one in fit_all(daily_series(longer).data, ["exp", "gamma"])}
    assert {one.model: one.aic for one in warm.models} == pytest.approx(best, abs=0.01)


def test_the_families_with_their_own_fitting_warm_start_in_the_daemon(refits):
    settings = Settings(fitting={"workers": 1, "models": ["cph2", "cloglog"]})
    cold = settled(refits, target(daily_series(COUNTS)), settings).estimates
    warm = settled(refits, target(daily_series([*COUNTS, 0]), revision=2), settings).estimates
    assert {one.family for one in warm.models} == {"phase", "hazard"}
    assert warm.iterations < cold.iterations
