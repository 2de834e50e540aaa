import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.support.classic import daily, printer, random_start
from estimation.fitting import Fit, fit, fit_all
from estimation.fitting.starts import most_warm_starts
from estimation.models.names import BASIC
from tests.estimation.fitting.examples import counts, driven_by_commits, through_json


def logliks(fits):
    return {one.model: one.loglik for one in fits}


@pytest.mark.parametrize("name", ["ss1a", "ss1b", "ss1c"])
def test_random_starts_all_reach_the_optimum(name):
    """A tenth of Okamura's experiment; benchmarks.fits runs all of it."""
    data, rng = daily(name), np.random.default_rng(0)
    for best in fit_all(data):
        for _ in range(10):
            one = fit(data, best.model, start=random_start(best.model, data, rng))
            assert one.loglik == pytest.approx(best.loglik, abs=0.002)


@pytest.mark.parametrize("covariates", [(), ("commits",)])
def test_a_stored_start_reaches_the_same_optimum_in_fewer_steps(covariates):
    data = driven_by_commits()
    stored = [through_json(one) for one in fit_all(data.head(199), covariates=covariates)]
    warm, cold = fit_all(data, start=stored, covariates=covariates), fit_all(data, covariates=covariates)
    assert logliks(warm) == pytest.approx(logliks(cold), abs=1e-3)
    assert sum(one.iterations for one in warm) < 0.6 * sum(one.iterations for one in cold)


def test_a_long_run_of_warm_starts_follows_the_data_in_and_out_of_limits():
    data, fits, statuses = daily("sys1"), None, set()
    for days in range(40, len(data) + 1):
        fits = fit_all(data.head(days), start=fits)
        statuses |= {(one.model, one.status) for one in fits}
        if days % 4 == 0:
            assert logliks(fits) == pytest.approx(logliks(fit_all(data.head(days))), abs=0.01)
    assert {("gamma", "limit"), ("gamma", "converged")} <= statuses


def test_warm_starts_are_checked_from_cold_now_and_then():
    data = printer(2)
    one, runs = fit(data, "gamma"), []
    for _ in range(most_warm_starts("gamma") + 2):
        one = fit(data, "gamma", start=one)
        runs.append(one.warm_starts)
    assert runs == [*range(1, most_warm_starts("gamma") + 1), 0, 1]
    assert len({most_warm_starts(name) for name in BASIC}) > 5


def test_fits_stored_by_the_first_release_load_predict_and_warm_start():
    """The file was written by that release, from the first 199 of these days."""
    lines = Path(__file__).with_name("first_release_fits.jsonl").read_text(encoding="utf-8").splitlines()
    *stored, failed = [Fit.from_dict(json.loads(line)) for line in lines]
    assert failed.status == "failed" and len(stored) == 9
    data = driven_by_commits()
    for old in stored:
        same = old.model, old.covariates, old.cumulative
        assert old.expected(7) == pytest.approx(fit(data.head(199), *same).expected(7), rel=1e-3)
        warm = fit(data, *same, start=old)
        assert warm.warm_starts == 1, old
        assert warm.loglik == pytest.approx(fit(data, *same).loglik, abs=1e-4)


def test_a_start_from_other_data_leaves_no_trace():
    stale = fit_all(counts([1, 2, 4, 8, 16, 32]))
    assert logliks(fit_all(printer(2), start=stale)) == pytest.approx(logliks(fit_all(printer(2))), abs=1e-4)


@pytest.mark.parametrize("model", BASIC)
def test_a_fits_own_parameters_serve_as_a_start(model):
    cold = fit(daily("ss1a"), model)
    assert fit(daily("ss1a"), model, start=cold.parameters).loglik == pytest.approx(cold.loglik)


@pytest.mark.parametrize("start", [{}, {"shape": -1, "rate": 2}, {"shape": 1e300, "rate": float("nan")}])
def test_a_useless_start_is_passed_over(start):
    assert fit(printer(2), "gamma", start=start).loglik == pytest.approx(fit(printer(2), "gamma").loglik)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"shap": 1}, "Did you mean 'shape'"),
        ({"shape": "big"}, "must be a number"),
        ([1, 2], "a Fit or a dict"),
    ],
)
def test_a_malformed_start_is_refused(start, message):
    with pytest.raises(ValueError, match=message):
        fit(printer(2), "gamma", start=start)
