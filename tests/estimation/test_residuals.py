import math

import numpy as np
import pytest

from benchmarks.support import simulated
from benchmarks.support.histories import load_histories
from estimation import FaultData, residual
from estimation.residuals.curves import FAMILIES
from estimation.window import auto_window
from tests.shared_data import HISTORIES, needs_shared


def daily(counts):
    return FaultData(np.arange(1, len(counts) + 1), counts)


def noiseless(rates):
    return daily(np.diff(np.round(np.cumsum(rates)), prepend=0))


def exponential(total, share_found, days=280):
    return noiseless(-total * np.diff((1 - share_found) ** np.linspace(0, 1, days + 1)))


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_each_curve_rises_through_the_present_to_its_total(family):
    shape = np.sqrt(np.prod(family.shapes))
    curve = family.curve(np.array([1e-12, 0.5, 1, 2, 1e9]), np.array(0.25), shape)
    assert (np.diff(curve) > 0).all()
    assert curve[[0, 2, 4]] == pytest.approx([0, 1, 1.25], abs=1e-3)


def test_a_clear_decline_is_trusted_and_estimated_well():
    left = residual(exponential(1000, 0.95))
    assert left.trusted
    assert left.lower < 50 < left.upper < 250
    assert left.estimate == pytest.approx(50, rel=0.5)
    assert "950 so far" in left.reason


def test_maturing_projects_are_covered_and_mostly_trusted():
    random = np.random.default_rng(1)
    projects = [
        simulated.maturing_project(random, curve, dispersion)
        for curve in simulated.CURVES
        for dispersion in (1, 2) * 5
    ]
    results = [residual(project.data) for project in projects]
    holds = [
        left.lower <= project.left <= left.upper for left, project in zip(results, projects, strict=True)
    ]
    assert np.mean(holds) >= 0.85
    assert np.mean([left.trusted for left in results]) >= 0.5
    assert all(left.lower <= left.estimate <= left.upper < math.inf for left in results if left.trusted)


def test_steady_overdispersed_streams_are_rarely_trusted():
    random = np.random.default_rng(2)
    streams = [simulated.steady_stream(random, rate, 300, 3) for rate in (0.4, 1, 4) * 20]
    assert np.mean([residual(stream).trusted for stream in streams]) <= 0.05


def test_noisier_counts_widen_the_interval():
    smooth = exponential(600, 0.95)
    lumps = np.zeros(280)
    lumps[::14] = np.add.reduceat(smooth.faults, np.arange(0, 280, 14))
    assert residual(daily(lumps)).upper > 1.5 * residual(smooth).upper


DAYS = np.arange(280)


@pytest.mark.parametrize(
    ("data", "words", "bounded"),
    [
        (daily([2] * 280), "560 reports have not clearly slowed", False),
        (noiseless(DAYS / 100), "speeding up", False),
        (noiseless(3 + 12 * np.exp(-DAYS / 25)), "levelling off", False),
        (noiseless(30 * np.exp(-(((DAYS - 180) / 150) ** 2))), "still come at 7", False),
        (noiseless(6 * np.exp(-DAYS / 30) + 4 * np.exp(-(((DAYS - 170) / 25) ** 2))), "waves", False),
        (noiseless(2.1 * (DAYS + 1.0) ** -0.4 * np.exp(-DAYS / 600)), "too early to tell", True),
        (exponential(60, 0.995), "only 60 so far", True),
        (FaultData([1, 2, 3], [200, 40, 5]), "too few intervals", False),
    ],
)
def test_each_doubt_is_named(data, words, bounded):
    left = residual(data)
    assert not left.trusted
    assert words in left.reason
    assert math.isfinite(left.upper) == bounded


@pytest.mark.parametrize("total", [0, 19])
def test_too_few_faults_give_no_interval(total):
    left = residual(daily([total, 0, 0]))
    assert (left.estimate, left.lower, left.upper, left.trusted) == (None, None, None, False)
    assert f"has {total}" in left.reason


def test_a_long_silence_leaves_next_to_nothing():
    left = residual(daily(np.append(exponential(300, 0.999, days=60).faults, np.zeros(3000))))
    assert left.trusted
    assert left.estimate == 0
    assert left.upper <= 3


@pytest.mark.parametrize("unit", [1e-6, 3600, 1e12])
def test_the_unit_of_time_does_not_matter(unit):
    weekly = simulated.by_week(exponential(400, 0.93))
    assert residual(FaultData(weekly.time * unit, weekly.faults)) == residual(weekly)


def test_every_form_of_the_same_faults_gives_much_the_same_answer():
    random = np.random.default_rng(3)
    data = exponential(800, 0.95)
    starts = np.append(0, np.sort(random.choice(np.arange(1, 280), 40, replace=False)))
    forms = [
        simulated.by_week(data),
        simulated.with_exact_times(random, data),
        FaultData(np.append(starts[1:], 280), np.add.reduceat(data.faults, starts)),
        FaultData(np.append(data.time, 280.01), np.append(data.faults, 0)),
    ]
    for left in map(residual, forms):
        assert left.trusted
        assert left.estimate == pytest.approx(residual(data).estimate, rel=0.25)


@needs_shared
def test_real_histories_are_rarely_trusted_wrongly():
    origins = trusted = passed = 0
    for data in load_histories(HISTORIES).values():
        for origin in range(182, len(data) - 182, 300):
            past = data.head(origin)
            left = residual(past.since(auto_window(past, [])))
            origins += 1
            trusted += left.trusted
            passed += left.trusted and data.counts[origin:].sum() > left.upper
    assert passed <= 0.03 * origins
    assert passed < trusted / 2
