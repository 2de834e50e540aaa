"""Fits side by side, with how well each would have predicted the rest of the data from a part of them."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from estimation.data import FaultData
from estimation.fitting import Fit, fit_all
from estimation.fitting.covariates import FUTURES
from estimation.models.names import unknown

if TYPE_CHECKING:
    import pandas as pd

# The shares of the data from which Li, Dohi and Okamura (2022) predict.
POINTS = (0.2, 0.5, 0.8)
# Each row's PMSE is three more fits, and a search of every subset of covariates gives thousands of rows.
MOST_WITH_PMSE = 40
_COLUMNS = (
    *("model", "covariates", "cumulative", "status", "limit", "reason", "notes", "method", "iterations"),
    *("steps", "loglik", "aic", "bic", "mse", "omega", "residual"),
    *("parameters", "coefficients", "standard_errors"),
)


def compare(fits: Iterable[Fit], future: str = "known") -> "pd.DataFrame":
    """A DataFrame with a row for each fit, in the order given, and the columns of `relmon fit --json`.

    Args:
        fits: Such as `fit_all` returns.
        future: What the column `pmse` is told of later covariates, as in `pmse`. That column is filled
            for the first 40 fits, except those read from storage, which do not keep their data.

    >>> from estimation import FaultData, fit_all
    >>> compare(fit_all(FaultData([1, 2, 3, 4], [16, 8, 4, 2]), "exp,hpp"))[["model", "aic"]].round(1)
      model   aic
    0   exp  18.4
    1   hpp  31.4
    """
    import pandas as pd

    frame = pd.DataFrame(comparison_rows(fits, future), columns=[*_COLUMNS, "pmse"])
    return frame.astype(dict.fromkeys(("loglik", "aic", "bic", "mse", "omega", "residual"), float))


def comparison_rows(fits: Iterable[Fit], future: str = "known") -> list[dict[str, Any]]:
    """The rows of `compare`, as plain values that make strict JSON."""
    listed = list(fits) if isinstance(fits, Iterable) else [fits]
    if not all(isinstance(one, Fit) for one in listed):
        raise ValueError("fits must be a list of fits, such as fit_all returns")
    rows = [{name: stored[name] for name in _COLUMNS} | {"pmse": None} for stored in map(Fit.to_dict, listed)]
    leading = listed[:MOST_WITH_PMSE]
    for data in {one._data for one in leading if one._data is not None}:
        own = [row for row, one in enumerate(leading) if one._data is data]
        for row, errors in zip(
            own, prediction_errors(data, [leading[row] for row in own], future), strict=True
        ):
            rows[row]["pmse"] = {str(point): error for point, error in errors.items()}
    return rows


def pmse(data: FaultData, fitted: Fit, point: float, future: str = "known") -> float | None:
    """The predictive mean squared error of the cumulative count, from that share of the intervals on.

    It is None where the early part gives no fit, no use of a covariate, or no finite prediction.

    Args:
        data: All the data.
        fitted: Its model and covariates are fitted anew to the early part alone.
        point: The early part's share of the intervals, between 0 and 1.
        future: Later covariates are `known` (case I), `hold` their values (II), or follow a `linear` or
            `exponential` regression (III).

    >>> from estimation import FaultData, fit
    >>> data = FaultData([1, 2, 3, 4], [2, 2, 5, 1])
    >>> round(pmse(data, fit(data, "hpp"), 0.5), 1)
    6.5
    """
    return prediction_errors(data, [fitted], future, [point])[0][point]


def prediction_errors(
    data: FaultData, fits: Sequence[Fit], future: str = "known", points: Iterable[float] = POINTS
) -> list[dict[float, float | None]]:
    """For each fit, its `pmse` from each point."""
    if future not in ("known", *FUTURES):
        raise unknown("case for future covariates", future, ("known", *FUTURES))
    heads = {point: _head(data, point) for point in points}
    errors: list[dict[float, float | None]] = [dict.fromkeys(heads) for _ in fits]
    # Models with the same covariates are refitted together, so that they share their limits.
    groups: dict[tuple[tuple[str, ...], bool], list[int]] = {}
    for row, one in enumerate(fits):
        if one.status != "failed":
            groups.setdefault((one.covariates, one.cumulative), []).append(row)
    for (covariates, cumulative), rows in groups.items():
        models = [fits[row].model for row in rows]
        for point, head in heads.items():
            if head is None:
                continue
            refits = {
                one.model: one for one in fit_all(head, models, covariates=covariates, cumulative=cumulative)
            }
            for row, model in zip(rows, models, strict=True):
                if refits[model].covariates == covariates:
                    errors[row][point] = _error(data, refits[model], future)
    return errors


def _head(data: FaultData, point: float) -> FaultData | None:
    """None if the point leaves nothing to learn from, or nothing to predict."""
    if not 0 < point < 1:
        raise ValueError(f"point must be a share between 0 and 1, not {point:g}")
    used = math.floor(point * len(data) + 0.5)
    return data.head(used) if used and 0 < data.time[used - 1] < data.end else None


def _error(data: FaultData, early: Fit, future: str) -> float | None:
    if early.status == "failed":
        return None
    later = slice(early.intervals, None)
    try:
        predicted = early.mean_value(data.time[later], data if future == "known" else future)
    except ValueError:  # an exponential regression with too few values above 0
        return None
    with np.errstate(over="ignore"):
        error = float(np.mean((predicted - data.counts.cumsum()[later]) ** 2))
    return error if math.isfinite(error) else None
