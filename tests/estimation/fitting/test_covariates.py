import numpy as np
import pytest

from benchmarks.support.classic import mixed, printer
from benchmarks.support.precise import precise_loglik
from estimation.data import FaultData
from estimation.fitting import Fit, fit, fit_all, select_covariates
from tests.estimation.fitting.examples import counts, driven_by_commits, with_covariates

DATA = driven_by_commits()
COMMITS = DATA.covariates["commits"]


def test_coefficients_and_errors_are_those_of_poisson_regression():
    """On even intervals, the exp baseline is one more regressor: time."""
    one = fit(DATA, "exp", ["commits", "noise"])
    regressors = np.column_stack([np.ones(len(DATA)), DATA.time, *DATA.covariates.values()])
    means = np.diff(one.mean_value(DATA.time), prepend=0)
    assert regressors.T @ means == pytest.approx(regressors.T @ DATA.faults, rel=1e-5)
    errors = np.sqrt(np.diag(np.linalg.inv(regressors.T * means @ regressors)))
    assert list(one.standard_errors.values()) == pytest.approx(errors[2:], rel=0.005)
    assert one.coefficients["commits"] == pytest.approx(0.15, abs=3 * errors[2])


def test_coefficients_are_in_the_users_units():
    data = with_covariates(DATA, scaled=COMMITS * 1e6 + 1e7)
    one, other = fit(data, "gamma", ["commits"]), fit(data, "gamma", ["scaled"])
    assert other.loglik == pytest.approx(one.loglik)
    assert other.coefficients["scaled"] * 1e6 == pytest.approx(one.coefficients["commits"], rel=1e-4)
    assert other.standard_errors["scaled"] * 1e6 == pytest.approx(one.standard_errors["commits"], rel=0.005)
    assert other.omega == pytest.approx(one.omega * np.exp(-10 * one.coefficients["commits"]), rel=1e-3)


@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("model", ["lxvmin", "burr10", "power", "hpp"])
def test_uneven_intervals_and_exact_times_hold_in_high_precision(model, cumulative):
    data = with_covariates(mixed(), effort=1 + np.sin(np.arange(len(mixed()))))
    one = fit(data, model, ["effort"], cumulative)
    assert one.loglik == pytest.approx(precise_loglik(data, one), abs=1e-6)
    assert one.loglik >= fit(data, model).loglik


@pytest.mark.parametrize(
    ("values", "note"),
    [
        (np.full(200, 0.1), "is constant"),
        (3 - 2 * COMMITS, "collinear with commits"),
        (np.full(200, np.nan), "known for only 0 of 200"),
    ],
)
def test_a_useless_covariate_is_left_out_and_reported(values, note):
    one = fit(with_covariates(DATA, extra=values), "exp", ["commits", "extra"])
    assert one.covariates == ("commits",) and note in one.notes[0]
    assert one.aic == pytest.approx(fit(DATA, "exp", ["commits"]).aic)


def test_a_partly_missing_covariate_keeps_every_interval():
    data = with_covariates(DATA, runs=np.where(DATA.time > 120, COMMITS, np.nan))
    one, plain = fit(data, "exp", ["runs"]), fit(data, "exp")
    assert "missing for 120 of 200" in one.notes[0]
    assert one.intervals == plain.intervals and one.aic < plain.aic
    assert one.coefficients["runs"] == pytest.approx(0.15, abs=3 * one.standard_errors["runs"])
    assert not any(one.cumulative for one in select_covariates(data, "exp", candidates=["runs"]))


def test_a_coefficient_that_runs_off_is_a_limit_with_no_error():
    data = with_covariates(counts([9, 0, 7, 5, 0, 3, 2, 1]), holiday=[0, 1, 0, 0, 1, 0, 0, 0])
    one = fit(data, "exp", ["holiday"])
    assert (one.status, one.limit) == ("limit", "coefficient of holiday → −∞")
    assert one.standard_errors == {"holiday": None}


def test_an_unknown_covariate_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'commits'"):
        fit(DATA, "exp", ["comits"])


class TestFuture:
    def predicted(self, one, start, values):
        times = start + np.arange(len(values) + 1)
        rises = -np.diff(np.exp(-one.parameters["b"] * times))
        return one.parameters["omega"] * rises @ np.exp(one.coefficients["commits"] * values)

    @pytest.mark.parametrize("cumulative", [False, True])
    def test_the_three_cases(self, cumulative):
        one = fit(DATA.head(190), "exp", ["commits"], cumulative)
        values = COMMITS.cumsum() if cumulative else COMMITS
        past, before, ahead = values[:190], DATA.time[:190], DATA.time[190:]
        cases = [
            (DATA, values[190:]),
            ("hold", np.full(10, past[-1])),
            ("linear", np.polyval(np.polyfit(before, past, 1), ahead)),
            (
                "exponential",
                np.exp(np.polyval(np.polyfit(before[past > 0], np.log(past[past > 0]), 1), ahead)),
            ),
        ]
        for future, coming in cases:
            assert one.expected(10, future) == pytest.approx(self.predicted(one, 190, coming))

    def test_a_partial_last_interval_is_not_what_is_held(self):
        data = FaultData(
            np.append(DATA.time, 200.01), np.append(DATA.faults, 0), None, {"commits": np.append(COMMITS, 0)}
        )
        one = fit(data, "exp", ["commits"])
        assert one.expected(7) == pytest.approx(self.predicted(one, 200.01, np.full(7, COMMITS[-1])))

    def test_what_cannot_be_projected_is_refused(self):
        one = fit(DATA, "exp", ["commits"])
        with pytest.raises(ValueError, match="Did you mean 'linear'"):
            one.expected(7, "liner")
        with pytest.raises(ValueError, match="must reach beyond"):
            one.expected(7, DATA)
        with pytest.raises(ValueError, match="refit it"):
            Fit.from_dict(one.to_dict()).expected(7, "linear")


class TestSelection:
    def test_stepwise_keeps_the_cause_and_drops_the_noise(self):
        fits = select_covariates(DATA)
        assert (fits[0].covariates, fits[0].cumulative) == (("commits",), False)
        assert [one.aic for one in fits] == sorted(one.aic for one in fits)
        assert {one.cumulative for one in fits} == {False, True}

    def test_all_tries_every_subset_both_ways(self):
        fits = select_covariates(DATA, "exp,gamma", search="all")
        assert len({(one.model, one.covariates, one.cumulative) for one in fits}) == len(fits) == 2 * 3 * 2

    @pytest.mark.parametrize("number", [2, 3])
    def test_stepwise_finds_what_the_full_search_does(self, number):
        stepwise, full = (select_covariates(printer(number), search=how)[0] for how in ("stepwise", "all"))
        assert stepwise.aic == pytest.approx(full.aic, abs=1e-3)

    def test_a_covariate_is_kept_even_where_none_helps(self):
        fits = select_covariates(DATA, "exp", candidates=["noise"])
        assert [one.covariates for one in fits] == [("noise",)] * 2

    def test_nothing_usable_gives_no_fits(self):
        assert select_covariates(counts([3, 2, 1])) == []
        assert select_covariates(with_covariates(counts([3, 2, 1]), same=[1, 1, 1])) == []
        assert select_covariates(with_covariates(counts([0, 0, 0]), effort=[1, 2, 4])) == []

    def test_a_warm_search_leaves_a_stale_subset(self):
        stale = fit_all(DATA.head(199), covariates=["noise"])
        assert select_covariates(DATA, start=stale)[0].aic == pytest.approx(select_covariates(DATA)[0].aic)

    def test_too_many_subsets_are_refused(self):
        rng = np.random.default_rng(0)
        data = with_covariates(DATA, **{f"x{i}": rng.normal(size=200) for i in range(9)})
        with pytest.raises(ValueError, match="too many"):
            select_covariates(data, search="all")
