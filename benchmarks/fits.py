"""Do the fits reach the best known likelihoods, by every method and from any start? And how fast are they?

With no folder of classic data sets, it runs on those that pysrat ships.
"""

import math
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.support.classic import daily, load_classics, random_start
from benchmarks.support.options import add_table_choice, benchmark_parser
from benchmarks.support.precise import precise_loglik
from benchmarks.support.references import TOLERANCES, Reference, load_references
from benchmarks.support.simulated import active_project
from benchmarks.support.tables import Row, cpu_seconds, print_table
from estimation.data import FaultData
from estimation.fitting import METHODS, Fit, fit, fit_all, refit_plain, refit_with_covariates
from estimation.fitting.covariates import NO_COVARIATES
from estimation.fitting.methods import maximise
from estimation.fitting.search import Search
from estimation.fitting.starts import Start
from estimation.models.names import BASIC

TABLES = ("likelihoods", "warm", "methods", "starts", "basic-speed", "phase-speed", "size", "refit")
OKAMURA_SETS = ("musa-ss1a-daily", "musa-ss1b-daily", "musa-ss1c-daily")
WARM_RUN = 20
PEER_LAWS = ("Normal", "Logistic", "ExtremeValueMax", "ExtremeValueMin")
PEER_MODELS = (
    "Exponential",
    "Gamma",
    "Pareto2",
    *(how + law for how in ("Truncated", "Log") for law in PEER_LAWS),
)


def by_group(sets: dict[str, FaultData], references: list[Reference], group: str) -> Row:
    fits = [(one, one.refit(sets[one.dataset])) for one in references if one.group == group]
    leads = [one.lead(fitted) for one, fitted in fits]
    errors = [
        abs(precise_loglik(sets[one.dataset], fitted) - fitted.loglik)
        for one, fitted in fits
        if fitted.loglik is not None and one.lead(fitted) > 0.001
    ]
    return {
        "Group": group,
        "Fits": len(fits),
        "Within tolerance": sum(lead >= -TOLERANCES[group] for lead in leads),
        "Worst": min(leads, default=math.nan),
        "Above by 0.001": len(errors),
        "Their largest error in 120 digits": max(errors, default=0),
    }


def by_method(sets: dict[str, FaultData], basic: list[Reference], method: str) -> Row:
    started = time.process_time()
    fits = [one.refit(sets[one.dataset], method) for one in basic]
    return {
        "Method": method,
        "CPU seconds": time.process_time() - started,
        "Steps for each fit": np.mean([one.iterations for one in fits]),
        f"Basic fits within 0.01, of {len(basic)}": sum(
            one.lead(fitted) >= -0.01 for one, fitted in zip(basic, fits, strict=True)
        ),
        "Said to have failed": sum(fitted.status == "failed" for fitted in fits),
    }


def from_random_starts(name: str, data: FaultData, basic: list[Reference], starts: int) -> Row:
    """`fit` checks a start against a search of its own. The last column shows what is reached without."""
    rng, alone = np.random.default_rng(2021), 0
    reached: Counter[str] = Counter()
    for one in basic:
        for start in (random_start(one.model, data, rng) for _ in range(starts * (one.dataset == name))):
            reached[one.model] += one.lead(fit(data, one.model, start=start)) >= -0.01
            alone += _local_maximum(data, one.model, start) >= one.loglik - 0.01
    return {
        "Data": name,
        f"Worst model's successes of {starts}": min(reached.values()),
        "Successes of one local search": f"{alone / starts / len(BASIC):.0%}",
    }


def warm_against_cold(sets: dict[str, FaultData], models: str) -> Row:
    """Each of the last intervals is added in turn, and each fit starts from the one before."""
    leads = []
    for data in sets.values():
        warm = None
        for length in range(max(len(data) - WARM_RUN, len(data) // 2), len(data) + 1):
            warm = fit_all(data.head(length), models, warm)
            if (len(data) - length) % 4 == 0:
                cold = {one.model: one.loglik for one in fit_all(data.head(length), models)}
                leads += [one.loglik - best for one in warm if one.loglik and (best := cold[one.model])]
    below, above = (sum(sign * lead > 0.01 for lead in leads) for sign in (-1, 1))
    return {"Models": models, "Warm fits": len(leads), "Below cold by 0.01": below, "Above": above}


def _local_maximum(data: FaultData, model: str, parameters: dict[str, float]) -> float:
    with np.errstate(all="ignore"):
        likelihood = Search(data, NO_COVARIATES).likelihood(model)
        point = Start(model, tuple(parameters.values()), {}).point(likelihood)
        return -math.inf if point is None else maximise(likelihood, point, "auto").value


def pysrat_fit(data: FaultData, model: str, *arguments: int) -> tuple[float, float]:
    """Its CPU seconds and log-likelihood. It is imported late, since that takes seconds."""
    from pysrat.data import NHPPData
    from pysrat.nhpp import models

    same = NHPPData.from_intervals(intervals=data.widths, counts=data.faults, on_boundary=data.failure_at_end)
    peer: Any = getattr(models, f"{model}NHPP")(*arguments)
    # It warns wherever its EM runs out of steps.
    with warnings.catch_warnings(action="ignore"):
        return cpu_seconds(partial(peer.fit, same), repeats=1), peer.llf_


def fit_each(data: FaultData, earlier: list[Fit]) -> list[Fit]:
    starts = {one.model: one for one in earlier}
    return [fit(data, model, start=starts.get(model)) for model in BASIC]


def basic_against_pysrat(sets: dict[str, FaultData]) -> Iterator[Row]:
    seconds: dict[str, float] = defaultdict(float)
    steps: dict[str, Counter[str]] = defaultdict(Counter)
    for data in sets.values():
        seconds["pysrat"] += sum(pysrat_fit(data, model)[0] for model in PEER_MODELS)
        earlier = fit_all(data.head(len(data) - 1))
        runs = {
            "fit_all, cold": partial(fit_all, data),
            "fit for each model, cold": partial(fit_each, data, []),
            "fit_all, warm": partial(fit_all, data, start=earlier),
            "fit for each model, warm": partial(fit_each, data, earlier),
        }
        for name, run in runs.items():
            seconds[name] += cpu_seconds(run)
            for one in run():
                steps[name].update(one.steps)
    fits = len(sets) * len(BASIC)
    for name, taken in seconds.items():
        yield {
            f"{fits} basic fits": name,
            "CPU seconds": taken,
            "Times as fast as pysrat": seconds["pysrat"] / taken,
            "EM steps for each": steps[name]["em"] / fits if steps[name] else None,
            "Newton steps": steps[name]["newton"] / fits if steps[name] else None,
        }


def phase_against_pysrat(sets: dict[str, FaultData]) -> Iterator[Row]:
    """On the sets that have reference rows."""
    references = [one for one in load_references(sets) if one.group == "phase-type"]
    for model in dict.fromkeys(one.model for one in references):
        leads, ours, theirs = [], 0.0, 0.0
        for data in (sets[one.dataset] for one in references if one.model == model):
            seconds, loglik = pysrat_fit(data, "CanonicalPhaseType", int(model.removeprefix("cph")))
            theirs += seconds
            ours += cpu_seconds(partial(fit, data, model), repeats=1)
            leads.append((fit(data, model).loglik or -math.inf) - loglik)
        yield {
            "Model": model,
            "Fits": len(leads),
            "Within 0.01 of pysrat, or above": sum(lead >= -0.01 for lead in leads),
            "Above by 0.01": sum(lead > 0.01 for lead in leads),
            "CPU seconds": ours,
            "pysrat's": theirs,
        }


def refit(data: FaultData, earlier: list[Fit]) -> list[Fit]:
    return refit_plain(data, start=earlier) + refit_with_covariates(data, start=earlier)


def by_size() -> Iterator[Row]:
    for days in (500, 5_000, 50_000):
        yield {
            "Simulated": f"{days:,} days",
            "CPU seconds of fit_all": cpu_seconds(partial(fit_all, active_project(days))),
        }


def daemon_refit() -> Iterator[Row]:
    """The warm figures come from a run of days, so that they include the checks against a cold start."""
    for days in (150, 365, 1_100, 5_000):
        data = active_project(days)
        fits, cold, warm, same = refit(data.head(days - 12), []), [], [], 0
        for window in map(data.head, range(days - 11, days + 1)):
            started = time.process_time()
            fits = refit(window, fits)
            warm.append(time.process_time() - started)
            afresh = refit(window, [])
            cold.append(time.process_time() - started - warm[-1])
            same += abs(_least_aic(fits) - _least_aic(afresh)) < 0.01
        yield {
            "Simulated, 8 covariates": f"{days:,} days",
            "Cold, CPU seconds": np.mean(cold),
            "Warm": np.mean(warm),
            "Warm, worst": max(warm),
            "Days of 12 with the same best AIC": same,
        }


def _least_aic(fits: list[Fit]) -> float:
    return min(one.aic for one in fits if one.aic is not None)


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    parser.add_argument("classic", type=Path, nargs="?")
    add_table_choice(parser, TABLES)
    arguments = parser.parse_args(argv)
    quick = arguments.quick
    sets = {OKAMURA_SETS[0]: daily("ss1a")} if quick else load_classics(arguments.classic)
    references = load_references(sets)
    basic = [one for one in references if one.model in BASIC and not one.covariates]
    starts = 1 if quick else 100
    tables = (
        (by_group(sets, references, group) for group in (["simpler"] if quick else TOLERANCES)),
        (
            warm_against_cold(sets, models)
            for models in (["exp"] if quick else ["basic", "hazard", "cph2,cph3,cph5"])
        ),
        (by_method(sets, basic, method) for method in METHODS),
        (from_random_starts(name, sets[name], basic, starts) for name in OKAMURA_SETS if name in sets),
        basic_against_pysrat(sets),
        phase_against_pysrat(sets),
        by_size(),
        daemon_refit(),
    )
    for name, rows in zip(TABLES[:4] if quick else TABLES, tables, strict=False):
        if name in arguments.only:
            print_table(rows)
