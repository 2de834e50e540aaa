"""Plain arrays of daily counts: checking them, and their sums over stretches of days."""

import numpy as np
from numpy.typing import ArrayLike

from estimation.data import Counts, Floats


def daily_counts(name: str, values: ArrayLike, days: int | None = None) -> Counts:
    """The values as whole numbers, with days along the last axis. `name` is for the error."""
    array = np.atleast_1d(np.asarray(values))
    if days is not None and array.shape[-1] != days:
        raise ValueError(f"{name} must have a count for each of {days} days, not {array.shape[-1]}")
    whole = array.dtype.kind in "iub" or (np.isfinite(array) & (array == np.floor(array))).all()
    if not whole or array.min(initial=0) < 0:
        raise ValueError(f"{name} must be whole numbers from 0 up")
    return array.astype(np.int64, copy=False)


def faults_and_issues(faults: ArrayLike, issues: ArrayLike) -> tuple[Counts, Counts]:
    """Both as daily counts. Filled-in days are rounded apart, so the issues are raised to the faults."""
    counted = daily_counts("faults", faults)
    return counted, np.maximum(daily_counts("issues", issues, len(counted)), counted)


def totals_before(counts: Counts | Floats) -> Floats:
    """Running totals from 0, so that days `a:b` hold `totals[b] - totals[a]`."""
    totals = np.zeros((*counts.shape[:-1], counts.shape[-1] + 1))
    np.cumsum(counts, axis=-1, out=totals[..., 1:])
    return totals
