"""The figures that the five papers print, corrected where they slip (see docs/models.md)."""

import numpy as np
import pytest

from benchmarks.support.classic import daily, failure_times, load_classic, printer
from estimation.data import FaultData
from estimation.fitting import fit
from tests.shared_data import CLASSIC, needs_shared


def test_okamura_exp_on_ss1a():
    one = fit(daily("ss1a"), "exp")
    assert one.loglik == pytest.approx(-180.79, abs=0.005)
    assert one.omega == pytest.approx(355.5, abs=0.05)


@pytest.mark.parametrize("method", ["auto", "em", "ecm", "ecm-full"])
def test_nagaraju_weibull_on_sys1(method):
    one = fit(failure_times("sys1"), "weibull", method=method)
    assert one.loglik == pytest.approx(-966.080, abs=0.0005)
    assert one.omega == pytest.approx(172.526, abs=0.0005 if method == "auto" else 0.02)


@needs_shared
@pytest.mark.parametrize(
    ("name", "aics"),
    [
        ("lyu-ss1", {"exp": 500.19, "dss": 555.84, "rayleigh": 689.53, "power": 569.61, "txvmin": 498.29}),
        ("lyu-j1", {"exp": 288.14, "dss": 312.19, "rayleigh": 326.45, "power": 288.09, "txvmin": 287.74}),
        ("lyu-j3", {"exp": 325.50, "dss": 291.44, "rayleigh": 314.62, "power": 390.60, "txvmin": 276.23}),
    ],
)
def test_ohishi_aics(name, aics):
    data = load_classic(CLASSIC / f"{name}.csv")
    assert {model: fit(data, model).aic for model in aics} == pytest.approx(aics, abs=0.01)


@pytest.mark.parametrize(
    ("name", "aics", "tolerance"),
    [
        ("sys1", {"lxvmin": 1938.160, "burr10": 1939.258}, 0.002),
        ("sys2", {"lburr8": 896.663, "lxvmax": 896.666}, 0.002),
        ("sys3", {"lburr8": 598.122, "lxvmax": 598.131}, 0.002),
        ("sys6", {"burr10": 757.119, "exp": 757.869}, 0.002),
        ("sys27", {"lburr7": 1008.22}, 0.01),
    ],
)
def test_burr_paper_aics_on_failure_times(name, aics, tolerance):
    assert {model: fit(failure_times(name), model).aic for model in aics} == pytest.approx(
        aics, abs=tolerance
    )


@pytest.mark.parametrize(
    ("number", "model", "aic"), [(2, "burr3", 124.767), (2, "txvmin", 123.265), (3, "llogis", 117.470)]
)
def test_burr_paper_aics_on_counts(number, model, aic):
    assert fit(printer(number), model).aic == pytest.approx(aic, abs=0.002)


def test_burr_paper_total_and_reliability_of_burr10():
    data = failure_times("sys1")
    one = fit(data, "burr10")
    assert one.omega == pytest.approx(143.726, abs=0.005)
    assert one.reliability(data.end) == pytest.approx(4.592e-4, rel=0.01)


@pytest.mark.parametrize(("quiet", "reliability"), [(0, 2.516e-10), (0.5, 0.0647), (1, 0.5726)])
def test_burr_paper_virtual_testing(quiet, reliability):
    data = failure_times("sys1")
    longer = FaultData(
        np.append(data.time, data.end * (1 + quiet)),
        np.append(data.faults, 0),
        np.append(data.failure_at_end, 0),
    )
    assert fit(longer, "lxvmin").reliability(data.end) == pytest.approx(reliability, rel=0.01)


@needs_shared
class TestWeeklyEffort:
    @pytest.fixture
    def data(self):
        return load_classic(CLASSIC / "musa-sys2-weekly-effort.csv")

    def test_burr_paper_llogis(self, data):
        one = fit(data, "llogis")
        assert (one.aic, one.omega) == pytest.approx((73.053, 60.651), abs=0.002)
        assert one.reliability(data.end) == pytest.approx(4.152e-3, rel=0.002)

    def test_type_nine_counts_all_four_parameters(self, data):
        assert fit(data, "lburr9").aic == pytest.approx(72.500 + 2, abs=0.002)

    def test_pi_paper_less_its_redundant_intercept(self, data):
        one = fit(data, "llogis", ["identification_work"])
        assert one.coefficients["identification_work"] == pytest.approx(0.0447, abs=0.00005)
        assert (one.loglik, one.aic) == pytest.approx((-28.676, 67.352 - 2), abs=0.001)
        other = fit(data, "tlogis", ["computer_time"], cumulative=True)
        assert (other.loglik, other.aic) == pytest.approx((-29.892, 69.785 - 2), abs=0.001)
