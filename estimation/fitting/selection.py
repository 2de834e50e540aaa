"""Choosing the covariates of a model, by AIC."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from estimation.data import FaultData
from estimation.fitting.api import check_method, earlier_fits, fit_design, matching_fits
from estimation.fitting.covariates import Design, covariate_names, design
from estimation.fitting.families import by_search
from estimation.fitting.result import Fit, ranked
from estimation.fitting.search import FEW_INTERVALS, Search
from estimation.fitting.starts import Start, start_from
from estimation.fitting.subsets import MOST_FOR_EVERY_SUBSET, better_subset
from estimation.models.names import model_names, unknown

SEARCHES = ("stepwise", "all")
# Tuned so that the stepwise search finds what the full one does on the classic data with covariates.
MOST_ROUNDS, FEW_COVARIATES = 4, 4


def select_covariates(
    data: FaultData,
    models: str | Iterable[str] = "basic",
    *,
    search: str = "stepwise",
    candidates: Iterable[str] | None = None,
    start: Iterable[Fit] | None = None,
    method: str = "auto",
) -> list[Fit]:
    """Fits with at least one covariate each, best first; none if no covariate can be used.

    Covariates are tried both per interval and as running totals.

    Args:
        data: The faults, with their covariates.
        models: As in `fit_all`. Phase-type models take no covariates, and are passed over.
        search: `all` fits every model with every subset of the candidates, and `stepwise` with the
            subset that it settles on.
        candidates: The covariates to choose from; by default all.
        start: Earlier fits, to start from.
        method: As in `fit`. Subsets are compared by Newton's method, whichever makes the fits.

    >>> covariates = {"effort": [1, 3, 1, 3, 1, 3], "noise": [2, 2, 5, 1, 1, 4]}
    >>> data = FaultData([1, 2, 3, 4, 5, 6], [20, 45, 10, 24, 5, 11], covariates=covariates)
    >>> select_covariates(data, "exp")[0].covariates
    ('effort',)
    """
    names, earlier = model_names(models), earlier_fits(start)
    check_method(method)
    if search not in SEARCHES:
        raise unknown("search", search, SEARCHES)
    offered = covariate_names(data, data.covariates if candidates is None else candidates)
    fits = []
    with np.errstate(all="ignore"):
        for full, (search_type, own) in itertools.product(_designs(data, offered), by_search(names).items()):
            if search_type.obstacle(data, full):
                continue
            own_fits = [one for one in earlier if one.model in own]
            if search == "all":
                fits += _every_subset(data, full, own, own_fits, method)
            else:
                fits += _stepwise(search_type, data, full, own, own_fits, method)
    return ranked([one for one in fits if one.status != "failed"])


def _designs(data: FaultData, offered: list[str]) -> list[Design]:
    per_interval = design(data, offered, cumulative=False)
    # The running total of a covariate that is mostly filled in would be little more than a clock.
    known = [name for name in offered if 2 * np.count_nonzero(np.isnan(data.covariates[name])) <= len(data)]
    return [one for one in (per_interval, design(data, known, cumulative=True)) if one.columns]


def _every_subset(
    data: FaultData, full: Design, names: list[str], earlier: list[Fit], method: str
) -> list[Fit]:
    if len(full.columns) > MOST_FOR_EVERY_SUBSET:
        raise ValueError(
            f"every subset of {len(full.columns)} covariates is too many: "
            f"name at most {MOST_FOR_EVERY_SUBSET}, or search stepwise"
        )
    fits = []
    for size in range(1, len(full.columns) + 1):
        for subset in itertools.combinations(full.columns, size):
            chosen = full.only(subset)
            fits += fit_design(data, chosen, matching_fits(names, earlier, chosen), method)
    return fits


def _stepwise(
    search_type: type[Search],
    data: FaultData,
    full: Design,
    names: list[str],
    earlier: list[Fit],
    method: str,
) -> list[Fit]:
    """Takes turns: the best model for the covariates, then the best covariates for that model."""
    few = len(data) <= FEW_INTERVALS
    openings = [_first_subset(search_type, data, full, earlier)]
    # With few intervals, covariates that one model has no use for may together make another the best.
    if few and len(openings[0].columns) < len(full.columns) <= FEW_COVARIATES:
        openings.append(full)
    rounds = [ranked(fit_design(data, one, matching_fits(names, earlier, one), method)) for one in openings]
    fits = min(rounds, key=lambda fits: math.inf if fits[0].aic is None else fits[0].aic)
    for _ in range(MOST_ROUNDS):
        move = better_subset(search_type, data, full, fits[0])
        if move is None:
            break
        starts: dict[str, Start | None] = dict.fromkeys(names)
        # Running totals stand in for one another and for time, so other ones can mean quite other curves.
        if not few and (not full.cumulative or len(set(move.coefficients) ^ set(fits[0].covariates)) == 1):
            starts |= {one.model: start_from(one, trusted=True) for one in fits}
        starts[fits[0].model] = move
        fits = ranked(fit_design(data, full.only(move.coefficients), starts, method))
    return fits


def _first_subset(search_type: type[Search], data: FaultData, full: Design, earlier: list[Fit]) -> Design:
    """Last time's choice; or else what one flexible model keeps of all the covariates."""
    stored = [one for one in ranked(earlier) if one.covariates and one.cumulative == full.cumulative]
    chosen = full.only(stored[0].covariates if stored else ())
    if chosen.columns:
        return chosen
    pruned = better_subset(
        search_type, data, full, fit_design(data, full, {search_type.pilot: None}, "auto")[0]
    )
    return full.only(pruned.coefficients) if pruned else full
