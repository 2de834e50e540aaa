import dataclasses
import json
import math
import pickle

import numpy as np
import pytest

from benchmarks.support.classic import printer
from estimation.fitting import Fit, fit, fit_all
from tests.estimation.fitting.examples import counts


def test_figures_follow_from_the_parameters():
    data = printer(2)
    one = fit(data, "exp")
    omega, b = one.parameters["omega"], one.parameters["b"]
    curve = omega * -np.expm1(-b * data.time)
    assert one.mean_value(data.time) == pytest.approx(curve)
    assert one.residual == pytest.approx(omega - data.total)
    assert one.intensity() == pytest.approx(b * one.residual)
    assert one.reliability(7) == pytest.approx(math.exp(one.residual * math.expm1(-7 * b)))
    assert one.mse == pytest.approx(np.mean((curve - data.counts.cumsum()) ** 2))
    assert (one.aic, one.bic) == pytest.approx((4 - 2 * one.loglik, 2 * math.log(len(data)) - 2 * one.loglik))


def test_the_total_is_where_every_curve_ends():
    for one in fit_all(printer(2)):
        if one.omega is not None:
            assert one.mean_value([0, math.inf]) == pytest.approx([0, one.omega])
            assert one.expected(math.inf) == pytest.approx(one.residual)


def test_a_fit_cannot_be_changed_but_can_be_pickled():
    one = fit(printer(2), "gamma", ["test_cases"])
    with pytest.raises(dataclasses.FrozenInstanceError):
        one.omega = 1
    with pytest.raises(TypeError):
        one.parameters["omega"] = 1
    copy = pickle.loads(pickle.dumps(one))
    assert copy == one and copy.mean_value(3) == one.mean_value(3)


@pytest.mark.parametrize("covariates", [(), ("test_cases",)])
def test_a_stored_fit_is_equal_and_predicts_the_same(covariates):
    for one in fit_all(printer(2), ["basic", "hpp"], covariates=covariates):
        back = Fit.from_dict(json.loads(json.dumps(one.to_dict(), allow_nan=False)))
        assert back == one
        assert (back.expected(7), back.intensity()) == (one.expected(7), one.intensity())


def test_a_failed_fit_can_be_stored():
    one = fit(counts([0, 0]), "exp")
    assert Fit.from_dict(one.to_dict()) == one


@pytest.mark.parametrize(
    "damage",
    [
        {"model": "gone"},
        {"status": "fine"},
        {"loglik": None},
        {"loglik": math.nan},
        {"parameters": [1]},
        {"covariates": ["commits"]},
        {"curve": None},
        {"curve": {"model": "exp", "shape": [-1.0], "log_level": 1.0, "end": 5.0, "found": 3}},
        {"curve": {"model": "exp", "shape": [1.0, 2.0], "log_level": 1.0, "end": 5.0, "found": 3}},
    ],
)
def test_a_damaged_stored_fit_is_refused(damage):
    with pytest.raises(ValueError, match="unusable"):
        Fit.from_dict(fit(printer(2), "exp").to_dict() | damage)


@pytest.mark.parametrize("stored", [None, [], {}, "exp"])
def test_what_is_no_stored_fit_is_refused(stored):
    with pytest.raises(ValueError, match="unusable"):
        Fit.from_dict(stored)


def test_negative_times_are_refused():
    one = fit(printer(2), "exp")
    with pytest.raises(ValueError, match="horizon"):
        one.expected(-1)
    with pytest.raises(ValueError, match="times"):
        one.mean_value([1, math.nan])
