import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.data import FaultData
from estimation.forecasting import forecast_and_residual, forecast_slices

WIDTHS = st.sampled_from([0, 1e-9, 0.002, 1, 1, 1, 7, 400, 1e7])
COUNTS = st.sampled_from([0, 0, 0, 1, 1, 3, 40, 10**6, 10**13])
RUNS = st.tuples(WIDTHS, COUNTS, st.sampled_from([0, 0, 0, 1]), st.sampled_from([1, 1, 2, 30]))


@st.composite
def any_data(draw):
    runs = np.array(draw(st.lists(RUNS, min_size=1, max_size=6).filter(lambda runs: any(r[0] for r in runs))))
    widths, counts, at_end = np.repeat(runs[:, :3], runs[:, 3].astype(int), axis=0).T
    time = np.cumsum(widths)
    return FaultData(time, counts * (np.diff(time, prepend=0) > 0), at_end)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(any_data())
def test_a_longer_horizon_never_promises_fewer_faults(data):
    whole, _ = forecast_and_residual(data)
    for forecaster in (whole, *forecast_slices(whole, [data.counts // 2])):
        check_order(forecaster, data)


def check_order(forecaster, data):
    forecasts = [forecaster.over(data.end * share) for share in (1e-9, 0.01, 0.1, 0.11, 1, 1e3)]
    means = np.array([ahead.mean for ahead in forecasts])
    chances = np.array([ahead.reliability for ahead in forecasts])
    quantiles = np.array([[ahead.quantile(p) for p in (0.05, 0.95)] for ahead in forecasts], dtype=float)
    assert 0 <= forecaster.rate < np.inf
    assert np.isfinite(means).all()
    assert (means[1:] >= means[:-1] * (1 - 1e-9)).all()
    assert (np.diff(chances) <= 1e-9).all()
    assert ((chances >= 0) & (chances <= 1)).all()
    assert (quantiles[1:] >= quantiles[:-1] * (1 - 1e-9)).all()
    assert (quantiles[:, 0] <= quantiles[:, 1]).all()
