import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.data import FaultData
from estimation.fitting import METHODS, em, fit
from estimation.fitting.covariates import design
from estimation.fitting.ecm import full_ecm_step, profiled_ecm_step
from estimation.fitting.sample import Sample
from estimation.fitting.search import Search
from estimation.models.names import ALL
from tests.estimation.fitting.examples import failure_times, mixed, printer

PURE = METHODS[1:]


def likelihood_of(data, model, covariates=()):
    sample = Sample(data, dense=bool(covariates))
    return Search(sample, design(data, covariates, False), "em", {}).likelihood(model)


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
def test_no_step_lowers_the_likelihood(step, data, model, covariates, seed):
    with np.errstate(all="ignore"):
        likelihood = likelihood_of(data, model, covariates)
        point = np.random.default_rng(seed).uniform(-1, 1, len(likelihood.bounds))
        for _ in range(3):
            before = likelihood.value(point)
            # The floor of −∞ switches the step's own safeguard off, except for Ohishi's, which needs it.
            point, _ = step(likelihood, point, before if model.endswith("xvmin") else -np.inf)
            assert likelihood.value(point) >= before - 1e-7 * abs(before)


@pytest.mark.parametrize("model", ["exp", "gamma", "pareto", "tnorm", "lnorm", "txvmin", "lxvmin"])
def test_moment_updates_rise_and_rest_at_the_optimum(model):
    data = {"pareto": failure_times("sys3", censored=True), "tnorm": printer(2), "txvmin": printer(2)}.get(
        model, mixed()
    )
    with np.errstate(all="ignore"):
        best = Search(Sample(data, dense=False), design(data, (), False), "auto", {}).optimum(model)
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


def test_an_unknown_method_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'ecm'"):
        fit(printer(2), "exp", method="ECMM")
