"""Members that follow an NHPP growth curve, as faults do in a test campaign.

A fit is an average over a grid of curves, each weighted by its likelihood. That allows for doubt about
the curve, and running sums give the fit as it stood before every cell, so its past forecasts can be scored.
"""

import numpy as np
from scipy.special import softmax

from estimation.data import Floats
from estimation.forecasting.members import BETWEEN, MOST_GROWTH, STEPS, Members, log_chance
from estimation.forecasting.timeline import Timeline

DISPERSIONS = np.array([1.0, 1.4, 2.0, 4.0])
PRIOR = 0.1

_SHAPE, _SCALE = (
    grid.ravel() for grid in np.meshgrid([0.5, 0.7, 1.0, 1.25, 1.6, 2.0, 2.6, 3.5], np.geomspace(0.03, 4, 24))
)


def growth_curves(timeline: Timeline, first: int = 0) -> Members:
    counts, start = timeline.counts[first:], timeline.edges[first]
    span = timeline.now - start
    log_shares = _log_rates((timeline.middles[first:, None] - start) / span)
    log_shares = np.maximum(log_shares - log_shares.max(axis=0), -60) + np.log(
        timeline.exposures[first:, None]
    )
    shares = np.exp(log_shares)
    found, covered = np.cumsum(counts)[:, None], np.cumsum(shares, axis=0)
    likelihoods = np.cumsum(counts[:, None] * log_shares, axis=0) - found * np.log(covered)
    next_cell = np.minimum(
        shares[1:] / covered[:-1],
        MOST_GROWTH
        * (timeline.exposures[first + 1 :] / np.cumsum(timeline.exposures[first:])[:-1])[:, None]
        * 4,
    )
    last = _log_rates((timeline.middles[-1:, None] - start) / span)
    growth = np.exp(np.minimum(_log_rates(1 + BETWEEN / span) - last, np.log(MOST_GROWTH)))
    ahead = np.cumsum(STEPS * growth, axis=0) * shares[-1] / timeline.exposures[-1] / covered[-1]
    scores, means, spreads = [], [], []
    for dispersion in DISPERSIONS:
        beliefs = softmax(likelihoods / dispersion, axis=1)
        evidence = found[:, 0] + dispersion / 2
        mean, doubt = _moments(beliefs[:-1], next_cell, evidence[:-1], dispersion)
        scores.append(np.append(0, log_chance(counts[1:], mean[:, None], doubt[:, None], dispersion)))
        mean, doubt = _moments(beliefs[-1], ahead, evidence[-1], dispersion)
        means.append(mean)
        spreads.append(np.sqrt(np.log1p(doubt)))
    size = len(DISPERSIONS)
    return Members(
        np.full(size, "growth_curve"),
        np.full(size, PRIOR / size),
        DISPERSIONS,
        *map(np.transpose, (scores, means, spreads)),
    )


def _moments(beliefs: Floats, ratios: Floats, evidence: Floats, dispersion: float) -> tuple[Floats, Floats]:
    mean = np.maximum((beliefs * ratios).sum(axis=1), 1e-100)
    square = np.maximum((beliefs * ratios**2).sum(axis=1) / mean**2, 1)
    return evidence * mean, square * (1 + dispersion / evidence) - 1


def _log_rates(times: Floats) -> Floats:
    scaled = times / _SCALE
    log = np.log(scaled)
    rise, power = (_SHAPE - 1) * log, np.exp(_SHAPE * log)
    gamma = rise - _SHAPE * scaled
    weibull = rise - power
    log_logistic = rise - 2 * np.log1p(power)
    logistic = -2 * np.logaddexp(_SHAPE * (scaled - 1), -_SHAPE * (scaled - 1))
    return np.hstack([gamma, weibull, log_logistic, logistic])
