"""Choosing the covariates of a PI-SRM, by AIC."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from estimation.data import FaultData
from estimation.fitting.api import check_method, closest, earlier_fits, fit_design
from estimation.fitting.covariates import Design, covariate_names, design
from estimation.fitting.newton import newton
from estimation.fitting.result import Fit, ranked
from estimation.fitting.sample import Sample
from estimation.fitting.search import FEW_INTERVALS, Search
from estimation.fitting.starts import Start, start_from
from estimation.fitting.summary import parameter_count
from estimation.models.names import model_names, unknown

SEARCHES = ("stepwise", "all")
MOST_FOR_EVERY_SUBSET = 10
MOST_ROUNDS = 4
FEW_COVARIATES = 4
QUICK_STEPS = 12
PILOT = "lxvmin"


class _Move(NamedTuple):
    """A baseline with another subset of the covariates."""

    model: str
    start: Start
    aic: float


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
    offered = covariate_names(data, data.covariates if candidates is None else candidates)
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
    sample, few = Sample(data, dense=True), len(data) <= FEW_INTERVALS
    openings = [_first_subset(data, sample, full, earlier)]
    # With few intervals, covariates that one baseline has no use for may together make another the best.
    if few and len(openings[0].columns) < len(full.columns) <= FEW_COVARIATES:
        openings.append(full)
    rounds = [ranked(fit_design(data, one, closest(names, earlier, one), method)) for one in openings]
    fits = min(rounds, key=lambda fits: math.inf if fits[0].aic is None else fits[0].aic)
    for _ in range(MOST_ROUNDS):
        move = _improve(sample, full, fits[0])
        if move is None:
            break
        starts: dict[str, Start | None] = dict.fromkeys(names)
        if not few and len(set(move.start.coefficients) ^ set(fits[0].covariates)) == 1:
            starts |= {one.model: start_from(one, trusted=True) for one in fits}
        starts[move.model] = move.start
        fits = ranked(fit_design(data, full.only(move.start.coefficients), starts, method))
    return fits


def _first_subset(data: FaultData, sample: Sample, full: Design, earlier: list[Fit]) -> Design:
    """Last time's choice; or else what one flexible baseline keeps of all the covariates."""
    stored = [one for one in ranked(earlier) if one.covariates and one.cumulative == full.cumulative]
    chosen = full.only(stored[0].covariates if stored else ())
    if chosen.columns:
        return chosen
    pruned = _improve(sample, full, fit_design(data, full, {PILOT: None}, "auto")[0])
    return full.only(pruned.start.coefficients) if pruned else full


def _improve(sample: Sample, full: Design, fitted: Fit) -> _Move | None:
    """Adds or drops one covariate at a time for as long as that lowers the AIC. None if nothing does."""
    start = start_from(fitted, trusted=False)
    if start is None or fitted.aic is None:
        return None
    current = first = _Move(fitted.model, start, fitted.aic)
    untried = len(full.columns)
    for name in itertools.cycle(full.columns):
        if not untried:
            break
        untried -= 1
        if subset := set(current.start.coefficients) ^ {name}:
            trial = _refit(sample, full.only(subset), current)
            if trial.aic < current.aic - 1e-3:
                current, untried = trial, len(full.columns) - 1
    return None if current is first else current


def _refit(sample: Sample, chosen: Design, move: _Move) -> _Move:
    """A quick local climb, good enough to compare subsets."""
    curve = move.start.model
    likelihood = Search(sample, chosen, "auto", {}).likelihood(curve)
    point = move.start.point(likelihood, chosen)
    if point is None:
        return move
    result = newton(likelihood, point, steps=QUICK_STEPS)
    effects = zip(chosen.columns.items(), result.point[likelihood.shape_size :], strict=True)
    coefficients = {name: effect / column.spread for (name, column), effect in effects}
    start = Start(curve, tuple(likelihood.parameters(result.point)), coefficients)
    return _Move(move.model, start, 2 * parameter_count(move.model, chosen) - 2 * result.value)
