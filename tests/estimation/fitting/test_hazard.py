import math

import numpy as np
import pytest

from benchmarks.support.classic import failure_times
from benchmarks.support.precise import hazard_shares, precise_loglik
from estimation.data import FaultData
from estimation.fitting import fit, fit_all, select_covariates
from estimation.models.names import HAZARD
from tests.estimation.fitting.examples import counts, driven_by_commits, through_json, with_covariates

DATA = driven_by_commits(days=30)
COMMITS = DATA.covariates["commits"]


def expected_counts(one, commits):
    omega, *shape = one.parameters.values()
    return omega * np.array(
        hazard_shares(one.model, shape, one.coefficients["commits"] * commits), dtype=float
    )


@pytest.mark.parametrize("model", HAZARD)
def test_likelihood_and_predictions_follow_the_formula(model):
    early = DATA.head(25)
    one = fit(early, model, ["commits"])
    assert (one.family, one.status) == ("hazard", "converged")
    assert one.loglik == pytest.approx(precise_loglik(early, one, digits=30), abs=1e-8)
    assert one.mean_value(DATA.time, DATA) == pytest.approx(expected_counts(one, COMMITS).cumsum())
    held = expected_counts(one, np.append(COMMITS[:25], [COMMITS[24]] * 4))[25:].sum()
    assert (one.expected(4), through_json(one).expected(4)) == pytest.approx((held, held))
    assert (one.omega - early.total, one.expected(math.inf)) == pytest.approx((one.residual, one.residual))
    assert one.intensity() == pytest.approx(one.expected(1e-6) / 1e-6, rel=1e-4)


def test_without_covariates_they_are_known_curves_also_with_a_last_interval_still_running():
    data = FaultData(7 * np.append(DATA.time[:-1], DATA.end - 0.6), DATA.faults)
    for model, curve in {"logit": "exp", "probit": "exp", "cloglog": "exp", "cox_weibull": "weibull"}.items():
        one, same = fit(data, model), fit(data, curve)
        assert (one.aic, one.omega, one.expected(10)) == pytest.approx(
            (same.aic, same.omega, same.expected(10)), rel=1e-4
        )


def test_uneven_intervals_count_as_one_each():
    uneven = FaultData(np.cumsum(1 + np.arange(len(DATA)) % 3), DATA.faults)
    one, even = through_json(fit(uneven, "cox_nb2")), fit(DATA, "cox_nb2")
    assert one.loglik == pytest.approx(even.loglik)
    assert one.mean_value(uneven.time) == pytest.approx(even.mean_value(DATA.time))


@pytest.mark.parametrize("model", ["probit", "cox_weibull"])
def test_coefficients_and_errors_are_in_the_users_units(model):
    data = with_covariates(DATA, scaled=COMMITS * 1e3 + 1e8)
    one, other = fit(data, model, ["commits"]), through_json(fit(data, model, ["scaled"]))
    assert other.coefficients["scaled"] * 1e3 == pytest.approx(one.coefficients["commits"], rel=1e-3)
    assert other.standard_errors["scaled"] * 1e3 == pytest.approx(one.standard_errors["commits"], rel=0.01)


def test_with_no_end_in_sight_the_limit_is_a_curve_with_no_total():
    fits = {one.model: one for one in fit_all(counts([2, 3, 5, 6, 8, 11, 15, 22]), "hazard")}
    assert [fits[model].limit for model in HAZARD] == ["hpp", "hpp", "hpp", "omega above 100 n", "power"]
    assert all(one.omega is None and one.reliability(1) < 0.01 for one in fits.values())


def test_the_search_keeps_the_cause_for_each_family():
    fits = select_covariates(driven_by_commits(), "exp,logit")
    assert {(one.family, one.covariates) for one in fits[:2]} == {
        ("pi", ("commits",)),
        ("hazard", ("commits",)),
    }


def test_exact_times_are_refused_with_the_reason():
    fits = fit_all(failure_times("sys3"), "logit,exp")
    assert [one.status for one in fits] == ["converged", "failed"] and "needs counts" in fits[1].reason


def test_an_infinite_hazard_leaves_no_faults_and_can_be_stored():
    data = with_covariates(counts([1, 0, 0]), build=1e6 + np.array([1.1, 0.4, 0.3]))
    assert through_json(fit(data, "cox_nb2", ["build"])).expected(5) == 0


def test_a_covariate_far_from_zero_does_not_spoil_the_model_without_an_intercept():
    data = driven_by_commits()
    data = with_covariates(data, far=1e4 + data.covariates["commits"])
    assert fit(data, "cox_nb2", ["far"]).loglik >= fit(data, "cox_nb2").loglik - 1e-6
