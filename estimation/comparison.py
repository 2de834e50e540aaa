"""How well each model would have predicted the rest of the data from a part of them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from estimation.data import FaultData
from estimation.fitting import Fit, fit_all
from estimation.fitting.covariates import FUTURES
from estimation.models.names import unknown

POINTS = (0.2, 0.5, 0.8)


def pmse(data: FaultData, fitted: Fit, point: float, future: str = "known") -> float | None:
    """The predictive mean squared error of the cumulative count, from that share of the intervals on.

    The model is fitted anew to the early part alone. `future` says what it is told of later covariates:
    they are `known` (case I), `hold` their values (II), or follow a `linear` or `exponential`
    regression (III). The error is None where the early part gives no fit, no use of a covariate, or no
    finite prediction.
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
