"""What slices learn from one another, since each has few reports. Arrays are [slices, days]."""

import numpy as np
from numpy.typing import NDArray

from estimation.alarm.baseline import Baseline
from estimation.daily import totals_before
from estimation.data import Counts, Floats

# Stein's estimator gains nothing on fewer.
FEWEST_TO_SHRINK = 4
# Chosen: a fault's follow-up reports come within days. The cap keeps past surges from deafening the alarm.
ECHO_DAYS, MOST_ECHO = 3, 1.5


def with_shrunk_rates(baseline: Baseline, in_use: NDArray[np.bool_]) -> Baseline:
    """Each rate moved towards the slices' mean, as far as chance explains their differences.

    This is the James-Stein estimator on the logarithms. No rate moves by more than its standard error
    (Efron and Morris's limited translation), so a slice that does differ keeps its own.
    """
    weight, slices = in_use / baseline.error**2, in_use.sum(axis=0)
    log_rate = np.log(baseline.rate)
    gap = (weight * log_rate).sum(axis=0) / np.maximum(weight.sum(axis=0), 1e-9) - log_rate
    chi_square = (weight * gap**2).sum(axis=0)
    pull = in_use * np.clip((slices + 1 - FEWEST_TO_SHRINK) / np.maximum(chi_square, 1e-9), 0, 1)
    move = np.minimum(np.maximum(pull * gap, -baseline.error), baseline.error)
    return baseline._replace(rate=baseline.rate * np.exp(move))


def echo_factor(counts: Counts, baseline: Baseline, in_use: NDArray[np.bool_]) -> Floats:
    """For each day, how many times the days before it overstate their evidence, as reports echo for days.

    It is one plus twice the sum of the first autocorrelations, less its standard error, and at least 1.
    """
    mean = in_use * baseline.rate * baseline.weekday_factor
    # Days are scaled and clipped, so that neither a busy slice nor a burst decides.
    surprise = np.minimum((in_use * counts - mean) / np.sqrt(mean + 1), 2)
    totals = totals_before(surprise)
    products = surprise[:, ECHO_DAYS:] * (totals[:, ECHO_DAYS:-1] - totals[:, : -ECHO_DAYS - 1])
    echo, noise, variance = (
        totals_before(values.sum(axis=0))[:-1]
        for values in (products, products**2, surprise[:, ECHO_DAYS:] ** 2)
    )
    factor = np.ones(counts.shape[1])
    factor[ECHO_DAYS:] += 2 * (echo - np.sqrt(noise)) / (variance + 1)
    return np.clip(factor, 1, MOST_ECHO)
