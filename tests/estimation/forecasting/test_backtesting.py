import json

import numpy as np
import pytest

from benchmarks.support.histories import load_history
from estimation.data import FaultData
from estimation.fitting import fit_all
from estimation.forecasting import backtest, forecast
from estimation.forecasting.backtesting import BEST_AIC_MODELS, Prediction
from tests.shared_data import HISTORIES, needs_shared

DAYS = np.arange(1, 161)
COUNTS = np.random.default_rng(0).poisson(4 * np.exp(-DAYS / 120))
DATA = FaultData(DAYS, COUNTS, covariates={"commits": DAYS % 5})


@pytest.fixture(scope="module")
def result():
    return backtest(DATA, horizon=20, step=20, min_train=100)


def test_origins_go_on_while_a_whole_horizon_follows(result):
    assert [(row.origin, row.actual) for row in result.rows] == [
        (origin, COUNTS[origin : origin + 20].sum()) for origin in (100, 120, 140)
    ]


def test_another_future_changes_no_earlier_forecast(result):
    later = DAYS > 120
    altered = FaultData(
        DAYS, np.where(later, 30, COUNTS), covariates={"commits": np.where(later, 99, DAYS % 5)}
    )
    rows = backtest(altered, horizon=20, step=20, min_train=100).rows

    def said(row):
        return row.relmon, row.reliability, row.baseline, row.recipe

    assert [said(a) == said(b) for a, b in zip(rows, result.rows, strict=True)] == [True, True, False]


def test_each_row_is_what_the_three_methods_say_from_that_past(result):
    row, past = result.rows[1], DATA.head(120)
    ahead = forecast(past, 20)
    assert (row.relmon.mean, row.reliability) == (ahead.mean, ahead.reliability)
    assert row.relmon.quantiles == tuple(map(ahead.quantile, (0.05, 0.25, 0.5, 0.75, 0.95)))
    assert row.baseline.mean == pytest.approx((COUNTS[29:120].sum() + 0.5) / 91 * 20)
    assert row.recipe.mean == pytest.approx(fit_all(past, BEST_AIC_MODELS)[0].expected(20), rel=1e-3)


def test_the_loss_is_the_mean_pinball_loss():
    said = Prediction(5.0, (1, 3, 5, 7, 9))
    assert said.loss(8) == pytest.approx((0.05 * 7 + 0.25 * 5 + 0.5 * 3 + 0.75 * 1 + 0.05 * 1) / 5)
    assert [said.holds(actual) for actual in (0, 1, 9, 10)] == [False, True, True, False]


def test_the_result_is_strict_json(result):
    written = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert list(written["rows"][0]["quantiles"]) == ["0.05", "0.25", "0.5", "0.75", "0.95"]
    assert [score["method"] for score in written["summary"]] == ["relmon", "baseline", "recipe"]
    assert written["summary"][1]["relative_loss"] == 1


def test_data_without_faults_can_be_scored():
    result = backtest(FaultData(DAYS, 0 * DAYS), horizon=1, step=100, min_train=100)
    assert [(score.relative_loss, score.coverage) for score in result.summary] == [(None, 1.0)] * 3


def test_the_horizon_counts_intervals_whatever_their_width():
    (row,) = backtest(FaultData(7 * DAYS[:44], [14] * 44), horizon=4, step=4, min_train=40).rows
    assert (row.time, row.actual) == (280, 56)
    assert row.relmon.mean == pytest.approx(56, rel=0.05)


def test_origins_without_time_before_or_after_are_skipped():
    data = FaultData([0, 0, 3, 3, 5], [0] * 5, [1] * 5)
    assert [row.origin for row in backtest(data, horizon=1, step=1, min_train=1).rows] == [4]


@pytest.mark.parametrize(
    ("options", "message"),
    [({}, "at least 210 intervals"), ({"step": 0}, "step must be"), ({"horizon": 1.5}, "horizon must be")],
)
def test_impossible_options_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        backtest(DATA, **options)


@needs_shared
def test_the_forecast_beats_both_baselines_on_a_real_history():
    relmon, baseline, recipe = backtest(load_history(HISTORIES / "scipy__scipy")).summary
    assert relmon.loss < 0.9 * min(baseline.loss, recipe.loss)
    assert relmon.coverage >= 0.8
