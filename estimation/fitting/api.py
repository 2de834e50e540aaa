"""Fitting one model, or several."""

from collections.abc import Iterable, Mapping

import numpy as np

from estimation.data import FaultData
from estimation.fitting.covariates import Design, design
from estimation.fitting.methods import METHODS
from estimation.fitting.result import Fit, ranked
from estimation.fitting.sample import Sample
from estimation.fitting.search import Search
from estimation.fitting.starts import read_start
from estimation.fitting.summary import failure, summarise
from estimation.models.names import model_name, model_names, unknown


def fit(
    data: FaultData,
    model: str,
    covariates: Iterable[str] = (),
    cumulative: bool = False,
    start: Fit | Mapping[str, float | None] | None = None,
    method: str = "auto",
) -> Fit:
    """The maximum likelihood fit of one model; with covariates, of the PI-SRM that has it as its baseline.

    `start` is an earlier fit, or a dict of parameters and coefficients by name. With the `auto` method
    it saves time, and a search from cold checks it whenever there is reason to doubt it.
    """
    with np.errstate(all="ignore"):
        return fit_design(data, design(data, covariates, cumulative), {model_name(model): start}, method)[0]


def fit_all(
    data: FaultData,
    models: str | Iterable[str] = "basic",
    start: Iterable[Fit] | None = None,
    *,
    covariates: Iterable[str] = (),
    cumulative: bool = False,
    method: str = "auto",
) -> list[Fit]:
    """A fit of each model, lowest AIC first and failures last. `start` is an earlier list."""
    with np.errstate(all="ignore"):
        chosen = design(data, covariates, cumulative)
        return ranked(
            fit_design(data, chosen, closest(model_names(models), earlier_fits(start), chosen), method)
        )


def fit_design(data: FaultData, chosen: Design, starts: Mapping[str, object], method: str) -> list[Fit]:
    """A fit for each model that `starts` names, in that order."""
    check_method(method)
    read = {name: found for name in starts if (found := read_start(starts[name], name, data, chosen))}
    if not data.total:
        return [
            failure(name, data, chosen, method, "There are no faults to fit a model to.") for name in starts
        ]
    search = Search(Sample(data, dense=bool(chosen.columns)), chosen, method, read)
    fits = []
    for name in starts:
        optimum = search.optimum(name)
        warm_starts = read[name].warm_starts + 1 if optimum.warm and name in read else 0
        fits.append(summarise(name, optimum, data, chosen, method, warm_starts))
    return fits


def check_method(method: str) -> None:
    if method not in METHODS:
        raise unknown("method", method, METHODS)


def earlier_fits(start: Iterable[Fit] | None) -> list[Fit]:
    fits = [start] if isinstance(start, Fit) else list(start or ())
    if not all(isinstance(one, Fit) for one in fits):
        raise ValueError("start must be a list of earlier fits; Fit.from_dict reads stored ones")
    return fits


def closest(names: Iterable[str], earlier: list[Fit], chosen: Design) -> dict[str, Fit | None]:
    """For each model, its earlier fit with the same covariates, if there is one."""
    wanted = (tuple(chosen.columns), chosen.cumulative)
    matching = {one.model: one for one in earlier if (one.covariates, one.cumulative) == wanted}
    return {name: matching.get(name) for name in names}
