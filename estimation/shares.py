"""Has a part's share of a whole changed? A likelihood-ratio test that allows for clustered reports."""

import numpy as np
from scipy.special import xlogy

from estimation.bins import WEEK
from estimation.data import Counts, Floats

# Until the data say otherwise: between Poisson counts and the twofold variance of most real trackers.
PRIOR_DISPERSION, PRIOR_WEEKS = 1.5, 6


def share_evidence(part: Floats, whole: Floats, usual_part: Floats, usual_whole: Floats) -> Floats:
    """The log-likelihood ratio of two binomial shares against one: above 0 for a rise, below for a fall."""
    apart = _log_likelihood(part, whole) + _log_likelihood(usual_part, usual_whole)
    ratio = apart - _log_likelihood(part + usual_part, whole + usual_whole)
    evidence: Floats = np.sign(part * usual_whole - usual_part * whole) * np.maximum(ratio, 0)
    return evidence


def _log_likelihood(part: Floats, whole: Floats) -> Floats:
    return xlogy(part, part) + xlogy(whole - part, whole - part) - xlogy(whole, whole)


def share_dispersion(part: Counts, whole: Counts) -> float:
    """How much more a share varies than a binomial one, at least 1.

    Each week is compared with the next, so that a lasting change counts as noise only once.
    """
    weeks = np.arange(len(whole) % WEEK, len(whole), WEEK)
    some, every = np.add.reduceat(part, weeks), np.add.reduceat(whole, weeks).astype(float)
    both = every[1:] + every[:-1]
    pooled = (some[1:] + some[:-1]) / np.maximum(both, 1)
    variance = pooled * (1 - pooled) * every[1:] * every[:-1] / np.maximum(both, 1)
    telling = variance > 0
    squares = (some[1:] - pooled * every[1:])[telling] ** 2 / variance[telling]
    # A pair of weeks with a report or two can hardly show clustering. One wild pair must not decide.
    weights = variance[telling] / (variance[telling] + 1)
    total = weights @ np.minimum(squares, 16) + PRIOR_DISPERSION * PRIOR_WEEKS
    return max(float(total / (weights.sum() + PRIOR_WEEKS)), 1.0)
