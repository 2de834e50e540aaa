import math

import numpy as np

from benchmarks.support import simulated
from benchmarks.support.classic import load_classic
from estimation import FaultData, forecast, residual
from estimation.advice import release_advice
from estimation.forecasting import Forecaster, forecast_and_residual
from estimation.residuals import curve_residual
from tests.shared_data import CLASSIC, needs_shared


def daily(counts):
    return FaultData(np.arange(1, len(counts) + 1), counts)


CAMPAIGN = daily(np.round(20 * 0.96 ** np.arange(90)))


def check_agreement(data):
    """Returns whether the residual is trusted."""
    forecaster, left = forecast_and_residual(data)
    assert left == residual(data)
    if left.trusted:
        assert left.lower <= left.estimate <= left.upper
        for share in (0.01, 0.1, 0.3, 1, 100):
            ahead = forecaster.over(share * data.end)
            assert 0 < ahead.mean <= max(left.estimate, 0.5)
            assert ahead.quantile(0.5) <= left.estimate
            assert ahead.quantile(0.95) <= left.upper
            assert ahead.reliability < 1
    return left.trusted


def test_no_horizon_brings_more_than_a_trusted_residual_leaves():
    random = np.random.default_rng(4)
    projects = [simulated.maturing_project(random, curve, 2, (0.93, 0.999)) for curve in simulated.CURVES]
    assert sum(check_agreement(project.data) for project in projects) >= 5


def test_a_campaign_that_has_all_but_ended_keeps_the_trust_that_its_curves_give():
    random = np.random.default_rng(6)
    curves = list(simulated.CURVES) * 5
    ended = [simulated.maturing_project(random, curve, 2, (0.97, 0.9999)).data for curve in curves]
    by_curves = [data for data in ended if curve_residual(data)[0].trusted]
    assert sum(residual(data).trusted for data in by_curves) >= 0.9 * len(by_curves) > 30


@needs_shared
def test_tohmas_forecast_stays_within_its_residual():
    data = load_classic(CLASSIC / "tohma.csv")
    assert check_agreement(data)
    assert forecast(data, 28).mean <= residual(data).estimate < Forecaster(data).over(28).mean


@needs_shared
def test_the_residual_grows_to_hold_the_near_future_and_the_advice_follows():
    data = daily(np.append(load_classic(CLASSIC / "tohma.csv").faults, [0] * 20))
    by_curves, left = curve_residual(data)[0], residual(data)
    assert left.trusted
    assert left.estimate > by_curves.estimate
    assert forecast(data, 7).reliability == Forecaster(data).over(7).reliability
    assert release_advice(data, [], left, max_residual=by_curves.estimate).until_residual > 0
    assert release_advice(data, [], left, max_residual=left.estimate).until_residual == 0


@needs_shared
def test_a_forecast_that_plainly_contradicts_the_curves_withdraws_the_trust():
    data = load_classic(CLASSIC / "lyu-j2.csv")
    assert curve_residual(data)[0].trusted
    left = residual(data)
    assert (left.trusted, left.upper) == (False, math.inf)
    assert "recent pace" in left.reason
    assert forecast(data, 90).mean == Forecaster(data).over(90).mean


def test_a_residual_distrusted_from_outside_caps_nothing():
    capped, trusted = forecast_and_residual(CAMPAIGN)
    free, left = forecast_and_residual(CAMPAIGN, may_cap=False)
    assert (trusted.trusted, left.estimate) == (True, trusted.estimate)
    assert free.over(900).mean == Forecaster(CAMPAIGN).over(900).mean > capped.over(900).mean


def test_the_windows_residual_caps_the_forecast_of_the_whole_history():
    data = daily(np.concatenate([[1] * 300, np.diff(np.round(-300 * 0.99 ** np.arange(421)))]))
    forecaster, left = forecast_and_residual(data, data.since(300))
    assert left.trusted
    assert forecaster.over(3650).quantile(0.95) <= left.upper < Forecaster(data).over(3650).quantile(0.95)


def test_the_calm_after_an_import_is_not_trusted_to_be_the_end():
    data = daily([900] + [1] * 60)
    assert curve_residual(data)[0].trusted
    assert "one flood" in residual(data).reason
    assert forecast(data, 28).mean > 18


def test_declines_to_a_steady_floor_are_seldom_trusted():
    random = np.random.default_rng(5)
    assert sum(residual(simulated.levelling_stream(random)).trusted for _ in range(25)) <= 3
