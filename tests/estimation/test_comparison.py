import numpy as np
import pytest

from estimation import compare
from estimation.comparison import POINTS, pmse, prediction_errors
from estimation.fitting import Fit, fit, fit_all
from tests.estimation.fitting.examples import counts, driven_by_commits, with_covariates


def test_the_error_is_that_of_a_fit_to_the_early_part():
    data = counts([2, 2, 5, 1])
    # Two a day predicts 6 and 8 faults in all, where 9 and 10 came.
    assert pmse(data, fit(data, "hpp"), 0.5) == pytest.approx((3**2 + 2**2) / 2)


def test_each_fit_gets_each_point_in_order():
    data = driven_by_commits()
    fits = [*fit_all(data, "exp,hpp"), fit(data, "exp", ["commits"])]
    assert prediction_errors(data, fits) == [
        {point: pmse(data, one, point) for point in POINTS} for one in fits
    ]


def test_knowing_the_covariates_predicts_best():
    data = driven_by_commits()
    data = with_covariates(data, commits=np.where(data.time == 160, 12, data.covariates["commits"]))
    one = fit(data, "exp", ["commits"])
    errors = {future: pmse(data, one, 0.8, future) for future in ("known", "hold", "linear", "exponential")}
    assert len(set(errors.values())) == 4
    assert errors["known"] < errors["hold"] / 10


def test_there_is_no_error_where_the_early_part_gives_no_such_fit():
    data = with_covariates(counts([0, 0, 4, 3, 3, 2, 2, 1, 1, 0]), effort=[1] * 5 + [2, 3, 1, 2, 3])
    errors = prediction_errors(data, [fit(data, "exp"), fit(data, "exp", ["effort"])])
    assert [[error is None for error in row.values()] for row in errors] == [
        [True, False, False],
        [True, True, False],
    ]
    assert pmse(counts([3]), fit(counts([3]), "hpp"), 0.5) is None


def test_bad_points_and_cases_are_refused():
    data = counts([3, 2, 1])
    with pytest.raises(ValueError, match="between 0 and 1"):
        pmse(data, fit(data, "exp"), 50)
    with pytest.raises(ValueError, match="Did you mean 'known'"):
        pmse(data, fit(data, "exp"), 0.5, "know")


def test_compare_has_a_row_for_each_fit_with_the_errors_on_its_own_data():
    first, second = counts([2, 2, 5, 1]), counts([9, 4, 2, 1])
    fits = [fit(first, "hpp"), fit(second, "exp"), fit(counts([0, 0]), "exp")]
    table = compare([*fits, Fit.from_dict(fits[1].to_dict())])
    assert table["aic"].tolist() == pytest.approx(
        [fits[0].aic, fits[1].aic, np.nan, fits[1].aic], nan_ok=True
    )
    assert [errors and errors["0.5"] for errors in table["pmse"]] == [
        pytest.approx(6.5),
        pmse(second, fits[1], 0.5),
        None,
        None,
    ]
    assert list(compare([])) == list(table)
    with pytest.raises(ValueError, match="list of fits"):
        compare(["exp"])
