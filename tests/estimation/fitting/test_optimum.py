"""Fits end at the best likelihood, say how they ended, and do so in any unit of time."""

import json

import numpy as np
import pytest

from benchmarks.support.classic import daily, failure_times, load_classics, mixed, printer
from benchmarks.support.precise import precise_loglik
from benchmarks.support.references import TOLERANCES, load_references
from estimation.data import FaultData
from estimation.fitting import fit, fit_all
from estimation.models.names import ALL, BASIC
from tests.estimation.fitting.examples import counts
from tests.shared_data import CLASSIC

UNIT_BOUND = ("lburr6", "lburr7", "lburr8", "lburr9")


@pytest.mark.parametrize(
    ("group", "stride"), [("simpler", 1), ("Burr and bathtub", 7), ("PI-SRM", 3), ("discrete hazard", 1)]
)
def test_the_best_known_likelihoods_are_reached(group, stride):
    """A sample of the slower groups; benchmarks.fits runs them all."""
    sets = load_classics(CLASSIC if CLASSIC.is_dir() else None)
    references = [one for one in load_references(sets) if one.group == group]
    assert len(references) >= 15
    for one in references[::stride]:
        fitted = one.refit(sets[one.dataset])
        assert one.lead(fitted) > -TOLERANCES[group], one
        if one.omega:
            assert fitted.omega == pytest.approx(one.omega, rel=0.002), one


@pytest.mark.parametrize("data", [printer(2), mixed()], ids=["counts", "mixed"])
def test_every_likelihood_holds_in_high_precision(data):
    for one in fit_all(data, "all"):
        assert one.loglik == pytest.approx(precise_loglik(data, one), abs=1e-4), one.model


def test_a_limit_has_that_models_figures_but_its_own_parameter_count():
    data = counts(np.round(np.arange(1, 31) ** 1.5).astype(int) + np.arange(30) ** 4 // 9000)
    limit, power = fit(data, "gamma"), fit(data, "power")
    assert (limit.status, limit.limit, limit.omega, limit.residual) == ("limit", "power", None, None)
    assert (limit.loglik, limit.expected(5)) == pytest.approx((power.loglik, power.expected(5)))
    assert limit.aic == pytest.approx(power.aic + 2)


def test_a_limit_with_a_finite_total_keeps_it():
    limit = fit(printer(2), "pareto")
    assert (limit.status, limit.limit) == ("limit", "exp")
    assert limit.omega == pytest.approx(fit(printer(2), "exp").omega)


def test_a_total_far_beyond_the_data_is_withheld():
    one = fit(daily("ss1c"), "lxvmax")
    assert (one.status, one.limit, one.omega, one.residual) == ("limit", "omega above 100 n", None, None)
    assert one.loglik > fit(daily("ss1c"), "power").loglik + 0.5


def test_a_boundary_with_no_name_says_which_parameters_run_off():
    one = fit(counts([1, 3, 9, 27, 81, 243]), "dss")
    assert (one.status, one.limit, one.omega) == ("limit", "b → 0", None)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize("data", [printer(3), failure_times("sys3")], ids=["counts", "times"])
def test_the_unit_of_time_changes_no_ranking(data, factor):
    models = [name for name in ALL if name not in UNIT_BOUND]
    before = fit_all(data, models)
    after = fit_all(FaultData(data.time * factor, data.faults, data.failure_at_end), models)
    assert [(one.model, one.status) for one in after] == [(one.model, one.status) for one in before]
    shift = data.failure_at_end.sum() * np.log(factor)
    assert [one.loglik + shift for one in after] == pytest.approx([one.loglik for one in before], abs=1e-3)


ODD = {
    "one fault": counts([0, 0, 1, 0, 0]),
    "all on the first day": counts([40, 0, 0, 0]),
    "all on one day": counts([0, 0, 40, 0]),
    "all on the last day": counts([0, 0, 0, 40]),
    "accelerating": counts([1, 2, 4, 8, 16, 32, 64]),
    "one interval": counts([7]),
    "one exact failure": FaultData([5, 9], [0, 0], [1, 0]),
    "a failure at time 0": FaultData([0, 1, 2, 5], [0] * 4, [1] * 4),
}


@pytest.mark.parametrize("data", ODD.values(), ids=ODD)
def test_odd_data_get_a_clear_status(data):
    fits = fit_all(data, "all,hazard,cph2,cph5")
    failed = [one.status == "failed" for one in fits]
    assert failed == sorted(failed) and not failed[0]
    for one in fits:
        json.dumps(one.to_dict(), allow_nan=False)
        assert (bool(one.reason), bool(one.limit)) == (one.status == "failed", one.status == "limit")
        if one.status != "failed":
            assert one.mean_value(data.end) == pytest.approx(data.total)
            assert 0 <= one.reliability(1) <= 1


def test_no_faults_fail_with_the_reason_and_predict_nothing():
    fits = fit_all(counts([0, 0, 0]))
    assert [(one.status, one.aic) for one in fits] == [("failed", None)] * len(BASIC)
    with pytest.raises(ValueError, match="no faults"):
        fits[0].reliability(7)


@pytest.mark.parametrize("model", ["gamma", "tnorm", "lxvmin"])
def test_a_likelihood_without_bound_is_a_failure(model):
    one = fit(ODD["one exact failure"], model)
    assert one.status == "failed" and "without bound" in one.reason
