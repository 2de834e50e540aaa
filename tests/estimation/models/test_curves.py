"""One contract for every model, checked against the textbook formulas in high precision."""

import mpmath as mp
import numpy as np
import pytest

from benchmarks.support.precise import curve
from estimation.models.base import Span
from estimation.models.names import ALL, MOST_STAGES, load

SPAN = Span(end=40.0, mean=14.0, spread=9.0, log_mean=2.3, log_spread=0.9)
TIMES = np.array([0.0, 0.5, 3.0, 14.0, 40.0])


def log_survival(model, times, p):
    """ln(1 − F(t)), from the tails that the fits use."""
    with np.errstate(all="ignore"):
        return model.log_above(model.log_tail(times, p)) - model.log_above(model.log_tail(np.zeros(1), p))


def some_points(model):
    return np.random.default_rng(1).uniform(-1, 1, (3, len(model.parameters)))


@pytest.mark.parametrize("name", ALL)
def test_increments_and_density_match_the_textbook(name):
    model = load(name)
    for point in some_points(model):
        with np.errstate(all="ignore"), mp.workdps(120):
            p = [float(value) for value in model.decode(point, SPAN)]
            cdf, tails = curve(name, p), model.log_tail(TIMES, p)
            cut = 0.0 if model.infinite_failures else model.log_above(tails[0])
            rises = np.diff([cdf(mp.mpf(t)) for t in TIMES])
            slopes = [mp.diff(cdf, mp.mpf(t)) for t in TIMES[1:]]
            assert np.exp(model.log_between(tails[:-1], tails[1:]) - cut) == pytest.approx(
                rises.astype(float), rel=1e-8, abs=1e-80
            )
            assert np.exp(model.log_density(TIMES[1:], p) - cut) == pytest.approx(
                np.array(slopes, dtype=float), rel=1e-8, abs=1e-80
            )


@pytest.mark.parametrize("name", ALL)
def test_search_coordinates_lead_to_parameters_and_back(name):
    model = load(name)
    for point in some_points(model):
        assert list(model.encode(model.decode(point, SPAN), SPAN)) == pytest.approx(list(point), abs=1e-9)


@pytest.mark.parametrize("name", ALL)
def test_cdf_survival_and_increments_agree_from_zero_to_infinity(name):
    model = load(name)
    p = model.decode(some_points(model).T[:, :, None], SPAN)
    edges = np.append(TIMES, np.inf)
    cdf, increments = np.exp(model.log_cdf(edges, p)), np.exp(model.log_increments(edges, p))
    assert (cdf[..., 0] == 0).all()
    assert increments.cumsum(axis=-1) == pytest.approx(cdf[..., 1:])
    if not model.infinite_failures:
        assert np.exp(log_survival(model, edges, p)) == pytest.approx(1 - cdf, abs=1e-12)
        assert cdf[..., -1] == pytest.approx(1)


@pytest.mark.parametrize("shape", [0.05, 1.0, 7.5, 300.0])
@pytest.mark.parametrize("rate", [1e-9, 0.002, 0.04])
def test_the_gamma_series_for_many_times_equals_the_incomplete_gamma_function(shape, rate):
    times = np.arange(500.0)
    with mp.workdps(30):
        expected = [float(mp.log(curve("gamma", [shape, rate])(mp.mpf(t)))) for t in times[1::83]]
    assert load("gamma").log_cdf(times, [shape, rate])[1::83] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    "rates", [[0.01, 0.3], [0.2] * 10, np.geomspace(1e-7, 1e4, 5), np.linspace(0.5, 2, MOST_STAGES)], ids=len
)
def test_phase_type_curves_keep_their_precision_in_both_tails(rates):
    model, times = load(f"cph{len(rates)}"), np.array([0.5, 3.0, 14.0, 40.0])
    p = [*np.full(len(rates), 1 / len(rates)), *rates]
    with mp.workdps(60), np.errstate(all="ignore"):
        cdf, whole = curve(f"cph{len(rates)}", p), mp.fsum(p[: len(rates)])
        found = [cdf(mp.mpf(t)) for t in times]
        slopes = [(cdf(t + mp.mpf(1e-20)) - before) * 1e20 for t, before in zip(times, found, strict=True)]
        assert model.log_cdf(times, p) == pytest.approx([float(mp.log(one)) for one in found], abs=1e-9)
        assert log_survival(model, times, p) == pytest.approx(
            [float(mp.log(whole - one)) for one in found], abs=1e-7
        )
        assert model.log_density(times, p) == pytest.approx([float(mp.log(one)) for one in slopes], abs=1e-7)


def test_gamma_moments_that_round_off_has_made_impossible_give_no_update():
    """A mean log above the log of the mean leads to a shape of −10^15."""
    update = load("gamma").moments([1.0, 1.0]).update
    assert np.isnan(update(1.0, 4e-16)).all()
