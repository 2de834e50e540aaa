"""A subset of the covariates with a lower AIC, for one fitted model."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from estimation.data import FaultData, Floats
from estimation.fitting.covariates import Design
from estimation.fitting.newton import FLAT, local_model, newton
from estimation.fitting.result import Fit
from estimation.fitting.search import FEW_INTERVALS, Search
from estimation.fitting.starts import Start, start_from

MOST_FOR_EVERY_SUBSET = 10
# A smaller fall in AIC is within the precision of the fits.
LEAST_FALL = 1e-3
# Tuned so that warm searches end where cold ones do (benchmarks.fits, the refit):
# Newton steps for a fit that only serves to compare subsets.
QUICK_STEPS = 12
# A subset is fitted if the quadratic approximation puts its AIC no more than this above the current one.
SLACK = 0.5
# Of the subsets that differ by more than one covariate, only this many are fitted at a time.
MOST_JUMPS = 2


class _Candidate(NamedTuple):
    start: Start
    aic: float
    """Up to a constant of the model."""


def better_subset(search_type: type[Search], data: FaultData, full: Design, fitted: Fit) -> Start | None:
    """Changes the fit's covariates for as long as that lowers its AIC. None if no change does."""
    start = start_from(fitted, trusted=False)
    if start is None or fitted.loglik is None:
        return None
    search = search_type(data, full)
    first = _Candidate(start, 2 * len(fitted.covariates) - 2 * fitted.loglik)
    best = (_one_at_a_time if len(data) <= FEW_INTERVALS else _by_approximation)(search, first)
    return None if best is first else best.start


def _one_at_a_time(search: Search, current: _Candidate) -> _Candidate:
    """Fits every subset that adds or drops one covariate. On short data nothing less is reliable."""
    names = search.design.columns
    untried = len(names)
    for name in itertools.cycle(names):
        if not untried:
            break
        untried -= 1
        if subset := frozenset(current.start.coefficients) ^ {name}:
            trial = _refit(search, subset, current)
            if trial.aic < current.aic - LEAST_FALL:
                current, untried = trial, len(names) - 1
    return current


def _by_approximation(search: Search, current: _Candidate) -> _Candidate:
    """Fits only the subsets that the quadratic approximation favours."""
    tried = {frozenset(current.start.coefficients)}
    while True:
        for subset in _promising(search, current.start):
            if subset not in tried:
                tried.add(subset)
                trial = _refit(search, subset, current)
                if trial.aic < current.aic - LEAST_FALL:
                    current = trial
                    break
        else:
            return current


def _promising(search: Search, start: Start) -> list[frozenset[str]]:
    """Subsets in the order of their AIC as the score and Wald statistics at the start foretell it."""
    likelihood, names = search.likelihood(start.model), list(search.design.columns)
    point = start.point(likelihood)
    if point is None:
        return []
    local, size = local_model(likelihood, point), likelihood.shape_size
    # The covariance of the coefficients, with the shape free to follow them.
    vectors, values = local.eigenvectors[size:], np.maximum(np.abs(local.eigenvalues), FLAT)
    information: np.ndarray = np.linalg.inv((vectors / values) @ vectors.T)
    peak = point[size:] + vectors @ (local.gradient @ local.eigenvectors / values)
    used = np.array([name in start.coefficients for name in names])
    subsets = (
        _subsets(len(names)) if len(names) <= MOST_FOR_EVERY_SUBSET else used ^ np.eye(len(names), dtype=bool)
    )
    aics = _approximate_aics(np.vstack([used, subsets]), information, information @ peak)
    rises, changes = aics[1:] - aics[0], (subsets != used).sum(axis=1)
    rows = np.flatnonzero((rises < SLACK) & (changes > 0) & subsets.any(axis=1))
    rows = rows[rises[rows].argsort()]
    is_jump = changes[rows] > 1
    rows = rows[~is_jump | (is_jump.cumsum() <= MOST_JUMPS)]
    return [frozenset(itertools.compress(names, subsets[row])) for row in rows]


def _approximate_aics(subsets: np.ndarray, information: Floats, scores: Floats) -> Floats:
    """Up to a constant, for the log-likelihood `scores·β − β·information·β / 2` with β 0 outside a subset."""
    matrices = np.where(subsets[:, :, None] & subsets[:, None, :], information, np.eye(len(scores)))
    kept = subsets * scores
    return 2 * subsets.sum(axis=1) - (kept * np.linalg.solve(matrices, kept[..., None])[..., 0]).sum(axis=1)


@functools.cache
def _subsets(size: int) -> np.ndarray:
    return np.array(list(itertools.product((False, True), repeat=size)))


def _refit(search: Search, subset: frozenset[str], current: _Candidate) -> _Candidate:
    """A quick local search, good enough to compare subsets."""
    chosen = search.design.only(subset)
    likelihood = search.likelihood(current.start.model, chosen)
    point = current.start.point(likelihood)
    if point is None:
        return current
    result = newton(likelihood, point, steps=QUICK_STEPS)
    coefficients = dict(zip(chosen.columns, likelihood.coefficients(result.point), strict=True))
    start = Start(likelihood.name, tuple(likelihood.parameters(result.point)), coefficients)
    return _Candidate(start, 2 * len(subset) - 2 * result.value)
