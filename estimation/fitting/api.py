"""Fitting one model, or several."""

from collections.abc import Iterable, Mapping

import numpy as np

from estimation.data import FaultData
from estimation.fitting.covariates import Design, design
from estimation.fitting.families import by_search
from estimation.fitting.methods import METHODS
from estimation.fitting.result import Fit, ranked
from estimation.fitting.starts import read_start
from estimation.fitting.summary import Summariser
from estimation.models.names import model_name, model_names, unknown


def fit(
    data: FaultData,
    model: str,
    covariates: Iterable[str] = (),
    cumulative: bool = False,
    start: Fit | Mapping[str, float | None] | None = None,
    method: str = "auto",
) -> Fit:
    """The maximum likelihood fit of one model.

    Interval k has the mean ω exp(x_k·β) (F(t_k) − F(t_{k−1})), where F is the model's curve and x_k holds
    the covariates, if any. In a discrete-hazard model they act on the chance of finding a fault instead.

    Args:
        data: The faults.
        model: A model's name or alias, such as `exp`, `weibull`, `cph3` or `logit`.
        covariates: The names of those covariates of `data` that the model uses.
        cumulative: Whether they enter as running totals, and not as each interval's amount.
        start: An earlier fit, or a dict of parameters and coefficients by name. An earlier fit saves
            time, and a search from cold checks it whenever there is reason to doubt it.
        method: `auto` (EM, finished by Newton's method), `em`, `ecm` or `ecm-full`.

    >>> one = fit(FaultData([1, 2, 3, 4], [16, 8, 4, 2]), "goel-okumoto")
    >>> one.model, one.status, round(one.omega), round(one.residual)
    ('exp', 'converged', 32, 2)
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
    """A fit of each model, lowest AIC first and failures last.

    Args:
        data: The faults.
        models: Names and groups (`basic`, `all`, `phase`, `hazard`), in a list or between commas.
        start: Earlier fits. Each model starts from its own, if that has the same covariates.
        covariates: As in `fit`.
        cumulative: As in `fit`.
        method: As in `fit`.

    >>> [one.model for one in fit_all(FaultData([1, 2, 3, 4], [16, 8, 4, 2]), "hpp,exp,gamma")]
    ['exp', 'gamma', 'hpp']
    """
    with np.errstate(all="ignore"):
        chosen = design(data, covariates, cumulative)
        starts = matching_fits(model_names(models), earlier_fits(start), chosen)
        return ranked(fit_design(data, chosen, starts, method))


def fit_design(data: FaultData, chosen: Design, starts: Mapping[str, object], method: str) -> list[Fit]:
    """A fit for each model that `starts` names, in that order."""
    check_method(method)
    read = {name: found for name in starts if (found := read_start(starts[name], name, data, chosen, method))}
    summariser = Summariser(data, chosen, method)
    fits: dict[str, Fit] = {}
    for search_type, names in by_search(starts).items():
        if reason := search_type.obstacle(data, chosen):
            fits |= {name: summariser.failure(name, reason) for name in names}
            continue
        search = search_type(data, chosen, method, {name: read[name] for name in names if name in read})
        for name in names:
            optimum = search.optimum(name)
            warm_starts = read[name].warm_starts + 1 if optimum.warm and name in read else 0
            fits[name] = summariser.fit(name, optimum, warm_starts)
    return [fits[name] for name in starts]


def check_method(method: str) -> None:
    if method not in METHODS:
        raise unknown("method", method, METHODS)


def earlier_fits(start: Iterable[Fit] | None) -> list[Fit]:
    fits = [start] if isinstance(start, Fit) else list(start or ())
    if not all(isinstance(one, Fit) for one in fits):
        raise ValueError("start must be a list of earlier fits; Fit.from_dict reads stored ones")
    return fits


def matching_fits(names: Iterable[str], earlier: list[Fit], chosen: Design) -> dict[str, Fit | None]:
    """For each model, its earlier fit with the same covariates, if there is one."""
    wanted = (tuple(chosen.columns), chosen.cumulative)
    matching = {one.model: one for one in earlier if (one.covariates, one.cumulative) == wanted}
    return {name: matching.get(name) for name in names}
