"""Whatever valid data arrive, the residual, trend, alarm, window and advice give an orderly answer."""

import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation import FaultData, drop_signal, fit_all, residual
from estimation.advice import release_advice
from estimation.alarm import drop_episodes
from estimation.trend import trend
from estimation.window import auto_window


@st.composite
def odd_data(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = draw(st.sampled_from([1, 2, 3, 7, 30, 60, 200]))
    widths = random.choice(draw(st.sampled_from([[1.0], [7.0], [0, 1e-6, 1, 1000], [0, 0.3, 2]])), size)
    widths[random.integers(size)] = widths.max() or 1
    level = draw(st.sampled_from([0, 0.3, 5, 1e7])) * np.linspace(1, 0, size) ** draw(
        st.sampled_from([0, 2, 60])
    )
    faults = random.poisson(level * random.gamma(draw(st.sampled_from([0.05, 5])), size=size)) * (widths > 0)
    at_end = random.random(size) < draw(st.sampled_from([0, 0, 0.5, 1]))
    return FaultData(np.cumsum(widths) * draw(st.sampled_from([1, 1, 1e-9, 1e12])), faults, at_end)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(odd_data())
def test_answers_are_orderly(data):
    left = residual(data)
    assert (left.lower is None) == (left.upper is None) == (data.total < 20)
    numbers = [number for number in (0, left.lower, left.estimate, left.upper) if number is not None]
    assert numbers == sorted(numbers)
    assert all(math.isfinite(number) for number in (numbers if left.trusted else numbers[:-1]))
    assert not left.trusted or trend(data).state == "improving"
    assert len(drop_signal(data)) == len(data)
    assert all(drop.onset <= drop.raised and 0 < drop.ratio < math.inf for drop in drop_episodes(data))
    assert data.since(auto_window(data, [len(data) // 2])).end > 0
    goals = {"min_reliability": 0.9, "horizon": data.end / 20, "max_residual": 3, "reliability": 0.5}
    advice = release_advice(data, fit_all(data, ["exp"]), left, **goals)
    assert all(
        time is None or 0 < time < math.inf for time in (advice.until_reliability, advice.virtual_testing)
    )
