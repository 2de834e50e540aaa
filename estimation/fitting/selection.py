"""Choosing the covariates of a PI-SRM, by AIC."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from estimation.data import FaultData
from estimation.fitting.api import check_method, closest, earlier_fits, fit_design
from estimation.fitting.covariates import Design, design
from estimation.fitting.newton import newton
from estimation.fitting.result import Fit, ranked
from estimation.fitting.sample import Sample
from estimation.fitting.search import FEW_INTERVALS, Search
from estimation.fitting.starts import Start, start_from
from estimation.models.names import model_names, unknown

SEARCHES = ("stepwise", "all")
MOST_FOR_EVERY_SUBSET = 10
MOST_ROUNDS = 4
PILOT = "lxvmin"


def select_covariates(
    data: FaultData,
    models: str | Iterable[str] = "basic",
    *,
    search: str = "stepwise",
    candidates: Iterable[str] | None = None,
    start: Iterable[Fit] | None = None,
    method: str = "auto",
) -> list[Fit]:
    """PI-SRM fits, best first, each with at least one covariate; none if no covariate can be used.

    `all` fits every model with every subset of the candidates, and `stepwise` with the subset that it
    settles on. Both do so per interval and cumulatively. `start` is an earlier list.
    """
    names, earlier = model_names(models), earlier_fits(start)
    check_method(method)
    if search not in SEARCHES:
        raise unknown("search", search, SEARCHES)
    offered = list(data.covariates if candidates is None else candidates)
    fits = []
    with np.errstate(all="ignore"):
        for full in _designs(data, offered) if data.total else ():
            choose = _every_subset if search == "all" else _stepwise
            fits += choose(data, full, names, earlier, method)
    return ranked([one for one in fits if one.status != "failed"])


def _designs(data: FaultData, offered: list[str]) -> list[Design]:
    per_interval = design(data, offered, cumulative=False)
    # The running total of a covariate that is mostly filled in would be little more than a clock.
    known = [name for name in offered if np.isnan(data.covariates[name]).mean() <= 0.5]
    return [one for one in (per_interval, design(data, known, cumulative=True)) if one.columns]


def _every_subset(
    data: FaultData, full: Design, names: tuple[str, ...], earlier: list[Fit], method: str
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
            fits += fit_design(data, chosen, closest(names, earlier, chosen), method)
    return fits


def _stepwise(
    data: FaultData, full: Design, names: tuple[str, ...], earlier: list[Fit], method: str
) -> list[Fit]:
    """Takes turns: the best baseline for the covariates, then the best covariates for that baseline."""
    sample = Sample(data, dense=True)
    chosen = _first_subset(data, sample, full, earlier)
    fits = ranked(fit_design(data, chosen, closest(names, earlier, chosen), method))
    for _ in range(MOST_ROUNDS):
        better = _improve(sample, full, fits[0])
        if better is None:
            break
        chosen = full.only(better.coefficients)
        starts = {one.model: start_from(one, trusted=len(data) > FEW_INTERVALS) for one in fits}
        starts[fits[0].model] = better
        again = ranked(fit_design(data, chosen, {name: starts[name] for name in names}, method))
        if ranked([fits[0], again[0]])[0] is fits[0]:
            break
        fits = again
    return fits


def _first_subset(data: FaultData, sample: Sample, full: Design, earlier: list[Fit]) -> Design:
    """Last time's choice; or else what one flexible baseline keeps of all the covariates."""
    stored = [one for one in ranked(earlier) if one.covariates and one.cumulative == full.cumulative]
    chosen = full.only(stored[0].covariates if stored else ())
    if chosen.columns:
        return chosen
    pruned = _improve(sample, full, fit_design(data, full, {PILOT: None}, "auto")[0])
    return full.only(pruned.coefficients) if pruned else full


def _improve(sample: Sample, full: Design, best: Fit) -> Start | None:
    """Adds or drops one covariate at a time for as long as that lowers the AIC. None if nothing does."""
    first = start_from(best, trusted=False)
    if first is None or best.loglik is None:
        return None
    current = first
    score, untried = best.loglik - len(best.covariates), len(full.columns)
    for name in itertools.cycle(full.columns):
        if not untried:
            break
        untried -= 1
        subset = set(current.coefficients) ^ {name}
        if subset:
            trial, loglik = _refit(sample, full.only(subset), current)
            if loglik - len(subset) > score + 1e-3:
                current, score, untried = trial, loglik - len(subset), len(full.columns) - 1
    return None if current is first else current


def _refit(sample: Sample, chosen: Design, start: Start) -> tuple[Start, float]:
    """A quick local climb, good enough to compare subsets."""
    likelihood = Search(sample, chosen, "auto", {}).likelihood(start.model)
    point = start.point(likelihood, chosen)
    if point is None:
        return start, -math.inf
    ascent = newton(likelihood, point, steps=12)
    effects = zip(chosen.columns.items(), ascent.point[likelihood.shape_size :], strict=True)
    coefficients = {name: effect / column.spread for (name, column), effect in effects}
    return Start(start.model, tuple(likelihood.parameters(ascent.point)), coefficients), ascent.value
