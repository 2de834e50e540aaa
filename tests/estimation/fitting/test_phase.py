import math

import numpy as np
import pytest
from scipy.linalg import expm

from benchmarks.support.classic import daily, failure_times, load_classics, mixed, printer
from benchmarks.support.precise import precise_loglik
from benchmarks.support.references import load_references
from estimation.data import FaultData
from estimation.fitting import fit, fit_all, select_covariates
from estimation.fitting.covariates import NO_COVARIATES
from estimation.fitting.finite_differences import FiniteDifferences
from estimation.fitting.phase import MOST_OBSERVATIONS, PhaseSearch
from tests.estimation.fitting.examples import counts, through_json


def test_pysrats_likelihoods_are_reached():
    """A sample; benchmarks.fits runs them all."""
    sets = load_classics()
    references = [one for one in load_references(sets) if one.group == "phase-type"][::5]
    assert len(references) > 12
    leads = sorted(one.lead(one.refit(sets[one.dataset])) for one in references)
    # Both searches are local, so pysrat's now and then ends on a slightly higher peak.
    assert leads[0] > -0.1 and leads[1] > -0.01


@pytest.mark.parametrize("data", [printer(2), mixed()], ids=["counts", "mixed"])
def test_the_parameters_are_a_chain_in_canonical_form_with_that_likelihood(data):
    one = fit(data, "cph4")
    omega, *shape = one.parameters.values()
    alphas, rates = np.split(np.array(shape), 2)
    assert (one.family, one.parameter_count, alphas.sum()) == ("phase", 8, pytest.approx(1))
    assert (np.diff(rates) >= 0).all()
    assert one.loglik == pytest.approx(precise_loglik(data, one, digits=50), abs=1e-6)
    generator = np.diag(-rates) + np.diag(rates[:-1], 1)
    now, later = (omega * alphas @ expm(generator * data.end * factor) for factor in (1, 1.5))
    assert (one.residual, one.intensity()) == pytest.approx((now.sum(), now[-1] * rates[-1]))
    assert one.expected(data.end / 2) == pytest.approx(now.sum() - later.sum())
    assert one.mean_value([0, data.end, math.inf]) == pytest.approx([0, data.total, omega])


def test_the_em_step_is_pysrats():
    """The figures are those of pysrat 0.2.7's `em_step`, which works by uniformisation, at the best ω."""
    likelihood = PhaseSearch(mixed(), NO_COVARIATES).likelihood("cph3")
    moved, value = likelihood.em_steps(likelihood.point_at([0.5, 0.2, 0.3, 3e-5, 4e-5, 3e-4], {}))
    assert value == pytest.approx(-489.56812)
    theirs = [0.4830336, 0.2226967, 0.2942697, 3.106414e-05, 4.272127e-05, 0.0002866011]
    assert likelihood.parameters(moved) == pytest.approx(theirs, rel=1e-5)


def test_the_exact_derivatives_match_finite_differences():
    likelihood, point = PhaseSearch(mixed(), NO_COVARIATES).likelihood("cph3"), np.linspace(0.4, 1.6, 6)
    differences = FiniteDifferences.plain(6)
    numeric = differences.derivatives(likelihood.values(point + differences.offsets))
    for exact, expected in zip(likelihood.derivatives(point, differences), numeric, strict=True):
        assert exact == pytest.approx(expected, rel=1e-4, abs=1e-3)


def test_pure_em_climbs_to_the_same_optimum():
    one = fit(printer(2), "cph2", method="em")
    assert one.loglik == pytest.approx(fit(printer(2), "cph2").loglik, abs=1e-3)
    assert one.steps["newton"] == 0 and np.diff(one.path).min() > -1e-6


def test_a_stored_fit_predicts_the_same_and_warm_starts_with_em():
    data = daily("sys1")
    earlier = fit(data.head(len(data) - 1), "cph5")
    stored = through_json(earlier)
    assert stored == earlier and stored.expected(7) == earlier.expected(7)
    warm, cold = fit(data, "cph5", start=stored), fit(data, "cph5")
    assert warm.loglik == pytest.approx(cold.loglik, abs=1e-3)
    assert warm.warm_starts == 1 and 0 < warm.steps["em"] < warm.iterations < cold.iterations / 10
    assert fit(data, "cph5", start=cold.parameters).loglik == pytest.approx(cold.loglik)


@pytest.mark.parametrize(
    ("faults", "limit", "has_total"),
    [
        ([64, 32, 16, 8, 4, 2, 1], "exp", True),
        ([5] * 9, "hpp", False),
        ([30, 15, 9, 6, 5, 5, 5, 5, 6, 6], "rate1 → 0", False),
    ],
)
def test_limits_are_named(faults, limit, has_total):
    one = fit(counts(faults), "cph2")
    assert (one.status, one.limit, one.omega is not None) == ("limit", limit, has_total)
    assert one.mean_value(len(faults)) == pytest.approx(sum(faults))


def test_the_unit_of_time_changes_nothing():
    data = failure_times("sys3")
    scaled = FaultData(data.time * 1e-6, data.faults, data.failure_at_end)
    assert fit(scaled, "cph3").omega == pytest.approx(fit(data, "cph3").omega, rel=1e-4)


def test_covariates_are_refused_with_the_reason():
    fits = fit_all(printer(2), "cph2,exp", covariates=["test_cases"])
    assert [one.reason for one in fits] == [None, "A phase-type model takes no covariates."]
    assert {one.model for one in select_covariates(printer(2), "cph2,exp")} == {"exp"}


def test_too_many_failure_times_are_refused_at_once():
    size = MOST_OBSERVATIONS + 1
    assert "at most 20,000" in fit(FaultData(np.arange(1, size + 1), [0] * size, [1] * size), "cph2").reason
