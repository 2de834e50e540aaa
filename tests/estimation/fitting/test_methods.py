import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.support.classic import failure_times, mixed, printer
from benchmarks.support.precise import precise_loglik
from estimation.data import FaultData
from estimation.fitting import METHODS, em, fit, refit_plain, refit_with_covariates
from estimation.fitting.covariates import design
from estimation.fitting.ecm import full_ecm_step, profiled_ecm_step
from estimation.fitting.families import by_search
from estimation.models.names import ALL
from tests.estimation.fitting.examples import driven_by_commits, through_json

PURE = METHODS[1:]


def search_of(data, model, covariates=()):
    (search_type,) = by_search([model])
    return search_type(data, design(data, covariates, False))


@st.composite
def generalized_data(draw):
    rows = draw(
        st.lists(st.tuples(st.floats(0.1, 5), st.integers(0, 9), st.booleans()), min_size=5, max_size=12)
    )
    widths, faults, exact = np.array(rows).T
    faults[2] += 1
    return FaultData(widths.cumsum(), faults, exact, {"effort": np.sin(np.arange(len(rows)))})


@pytest.mark.parametrize("step", [em.em_step, profiled_ecm_step, full_ecm_step])
@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(generalized_data(), st.sampled_from(ALL), st.sampled_from([(), ("effort",)]), st.integers(0, 99))
def test_every_step_away_from_the_optimum_raises_the_likelihood(step, data, model, covariates, seed):
    with np.errstate(all="ignore"):
        likelihood = search_of(data, model, covariates).likelihood(model)
        point = np.random.default_rng(seed).uniform(-1, 1, len(likelihood.bounds))
        before = likelihood.value(point)
        assume(len(point) and before > -1e6)
        moved, reported = step(likelihood, point, before)
        assert likelihood.value(moved) == pytest.approx(reported) and reported > before


def test_the_em_step_of_exp_is_the_published_one():
    """Okamura and Dohi (2021): the rate is the total over the expected sum of all faults' times."""
    data, b = failure_times("sys3"), 1e-4
    omega = data.total / -np.expm1(-b * data.end)
    times = data.time.sum() + (omega - data.total) * (data.end + 1 / b)
    with np.errstate(all="ignore"):
        likelihood = search_of(data, "exp").likelihood("exp")
        point = likelihood.point_at([b], {})
        moved, _ = em.em_step(likelihood, point, likelihood.value(point))
    assert likelihood.parameters(moved) == pytest.approx([omega / times])


@pytest.mark.parametrize("model", ["exp", "gamma", "pareto", "tnorm", "lnorm", "txvmin", "lxvmin"])
def test_moment_updates_rise_and_rest_at_the_optimum(model):
    data = {"pareto": failure_times("sys3", censored=True), "tnorm": printer(2), "txvmin": printer(2)}.get(
        model, mixed()
    )
    with np.errstate(all="ignore"):
        best = search_of(data, model).optimum(model)
        likelihood, top = best.likelihood, best.result.point
        assert best.model == model
        assert em._moment_step(likelihood, top) == pytest.approx(top, abs=1e-4)
        assert likelihood.value(em._moment_step(likelihood, top - 0.2)) > likelihood.value(top - 0.2)


@pytest.mark.parametrize("method", PURE)
@pytest.mark.parametrize(
    ("model", "covariates"),
    [
        ("gamma", ()),
        ("txvmin", ()),
        ("llogis", ()),
        ("burr10", ()),
        ("power", ()),
        ("tnorm", ("test_cases",)),
    ],
)
def test_pure_methods_climb_to_the_same_optimum(method, model, covariates):
    one = fit(printer(2), model, covariates, method=method)
    assert one.status == "converged"
    assert one.loglik == pytest.approx(fit(printer(2), model, covariates).loglik, abs=1e-3)
    assert one.path[0] < one.path[-1] == one.loglik
    assert np.diff(one.path).min() >= -1e-9


def test_a_pure_method_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr("estimation.fitting.methods.MOST_ROUNDS", 1)
    one = fit(printer(2), "dss", start={"b": 1e-3}, method="em")
    assert one.status == "failed" and "stopped short" in one.reason


def test_auto_opens_with_em_steps():
    auto, pure = (fit(printer(2), "dss", method=method).path for method in ("auto", "em"))
    assert auto[:3] == pytest.approx(pure[:3], abs=1e-9) and auto[0] < auto[1] < auto[2]
    assert len(auto) < len(pure)


@pytest.mark.parametrize("method", ["auto", "em", "ecm"])
def test_the_daemons_warm_refit_starts_from_the_stored_parameters_with_its_method(method):
    def refit(data, start):
        arguments = data, "exp,llogis,cloglog", method, start
        return {
            (one.model, one.covariates): one
            for refit in halves
            for one in refit(*arguments)
            if not one.cumulative
        }

    halves, data = (refit_plain, refit_with_covariates), driven_by_commits(days=90)
    stored = refit(data.head(89), [])
    warm, cold = refit(data, [through_json(one) for one in stored.values()]), refit(data, [])
    assert warm.keys() == cold.keys() and len(warm) == 6
    kinds = {"auto": {"em", "newton"}, "em": {"em"}, "ecm": {"ecm"}}[method]
    for key, one in warm.items():
        assert one.warm_starts == 1 and one.loglik == pytest.approx(cold[key].loglik, abs=1e-3)
        assert {kind for kind, count in one.steps.items() if count} == kinds
        assert sum(one.steps.values()) == one.iterations == len(one.path) - 1
        assert one.path[0] == pytest.approx(precise_loglik(data, stored[key], digits=20))
        assert one.path[1] > one.path[0]


def test_an_unknown_method_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'ecm'"):
        fit(printer(2), "exp", method="ECMM")
