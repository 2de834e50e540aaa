from datetime import date

import numpy as np
import pandas as pd
import pytest

from estimation import FaultData

DAYS = pd.date_range("2025-03-29", periods=3)


def frame(index=None, **columns):
    return pd.DataFrame({"faults": [5, 0, 2]} | columns, index=index)


@pytest.mark.parametrize(
    ("table", "time"),
    [
        (frame(DAYS), [1, 2, 3]),
        (frame(date=DAYS), [1, 2, 3]),
        (frame(time=DAYS), [1, 2, 3]),
        (frame(date=["2025-03-03", "2025-03-10", "2025-03-17"]), [7, 14, 21]),
        (frame([date(2025, 3, day) for day in (1, 2, 3)]), [1, 2, 3]),
        (frame(DAYS.tz_localize("Europe/Berlin")), [1, 2, 3]),
        (frame(pd.date_range("2025-03-30", periods=3, freq="6h", tz="Europe/Berlin")), [0.25, 0.5, 0.75]),
        (frame(pd.date_range("2024-01-01", periods=3, freq="MS")), [31, 60, 91]),
        (frame(pd.date_range("2024-01-01", periods=3, freq="ME")), [31, 60, 91]),
        (frame(pd.date_range("2024-01-01", periods=3, freq="QS")), [91, 182, 274]),
        (frame(pd.date_range("2024-01-01", periods=3, freq="QE")), [91, 182, 274]),
        (frame(pd.period_range("2024-01", periods=3, freq="M")), [31, 60, 91]),
        (frame(time=[0.5, 4, 9], date=DAYS), [0.5, 4, 9]),
        (frame(pd.Index([2, 4, 9], name="time")), [2, 4, 9]),
    ],
)
def test_time_comes_from_dates_or_from_numbers(table, time):
    data = FaultData.from_frame(table)
    assert (data.time.tolist(), data.faults.tolist(), dict(data.covariates)) == (time, [5, 0, 2], {})


def test_other_columns_are_covariates_and_may_have_gaps():
    data = FaultData.from_frame(frame(DAYS, runs=pd.array([None, 3, 4]), freeze=[True, False, True]))
    assert data.covariates["runs"] == pytest.approx([np.nan, 3, 4], nan_ok=True)
    assert data.covariates["freeze"].tolist() == [1, 0, 1]


def test_exact_times_may_be_one_column():
    data = FaultData.from_frame(pd.DataFrame({"failure_time": [3, 3, 8]}))
    assert (data.time.tolist(), data.failure_at_end.tolist(), data.total) == ([3, 3, 8], [1, 1, 1], 3)


def test_a_frame_reads_back_and_is_the_users_to_change():
    data = FaultData([1, 2.5, 4], [3, 0, 1], [0, 1, 0], {"effort": [1, np.nan, 2]})
    table = data.to_frame()
    assert list(table) == ["time", "faults", "failure_at_end", "effort"]
    pd.testing.assert_frame_equal(FaultData.from_frame(table).to_frame(), table)
    table.loc[0, "faults"] = 9
    assert data.faults[0] == 3


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (frame(DAYS[::-1]), "sort the frame"),
        (frame(DAYS[[0, 0, 1]]), "sum the rows"),
        (frame(date=["2025-03-01", "2025-03-02", "2025-03-05"]), "gap between 2025-03-02 and 2025-03-05"),
        (frame(date=["2025-01-01", "2025-02-01", "2025-04-01"]), "gap between 2025-02-01"),
        (frame(date=[f"2025-03-0{day}T00:00+0{day}:00" for day in (1, 2, 3)]), "one time zone"),
        (frame(date=["01/03/2025", "02/03/2025", "03/03/2025"]), "ISO text"),
        (frame(date=[DAYS[0], None, DAYS[2]]), "date is missing"),
        (frame(DAYS, author=["a", "b", "c"]), "column 'author' must hold numbers"),
        (frame(DAYS, closed=DAYS), "column 'closed' must hold numbers"),
        (frame(DAYS, faults=[1, np.nan, 2]), "'faults' has no value in row 2025-03-30"),
        (frame(time=[3, 2, 1]), "time must not be negative or fall"),
        (frame(), "index of dates"),
        (frame(DAYS).rename(columns={"faults": "bugs"}), "needs a column 'faults', but has bugs"),
        (frame(DAYS)[["faults", "faults"]], "two columns named 'faults'"),
        (frame(DAYS)[:0], "no rows"),
        (frame(DAYS)["faults"], "not Series"),
    ],
)
def test_a_bad_frame_is_refused_with_the_cause(table, message):
    with pytest.raises(ValueError, match=message):
        FaultData.from_frame(table)


def test_a_covariate_cannot_take_the_place_of_a_column():
    with pytest.raises(ValueError, match="covariate 'time'"):
        FaultData([1], [1], covariates={"time": [5]}).to_frame()
