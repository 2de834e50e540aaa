"""CPU time of the fits: against pysrat, warm against cold, by method, by size, and for the daemon's refit.

    python -m benchmarks fit_speed [CLASSIC_FOLDER] [--only TABLE ...]

With no folder it runs on the data that pysrat ships.
"""

import argparse
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from pysrat.data import NHPPData
from pysrat.nhpp import models as peer

from benchmarks.support.classic import load_classics
from benchmarks.support.references import load_references
from benchmarks.support.tables import print_table
from estimation.data import FaultData
from estimation.fitting import METHODS, Fit, fit, fit_all, refit_plain, refit_with_covariates
from estimation.models.names import BASIC

TABLES = ("basic", "phase", "methods", "size", "refit")
PEER_MODELS = (
    peer.ExponentialNHPP,
    peer.GammaNHPP,
    peer.Pareto2NHPP,
    peer.TruncatedNormalNHPP,
    peer.LogNormalNHPP,
    peer.TruncatedLogisticNHPP,
    peer.LogLogisticNHPP,
    peer.TruncatedExtremeValueMaxNHPP,
    peer.LogExtremeValueMaxNHPP,
    peer.TruncatedExtremeValueMinNHPP,
    peer.LogExtremeValueMinNHPP,
)

Row = dict[str, object]


def cpu(work: Callable[[], object], repeats: int = 3) -> float:
    """The mean of a few runs, since the clock is coarse beside a quick fit."""
    started = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - started) / repeats


def fit_with_pysrat(data: NHPPData) -> None:
    for model in PEER_MODELS:
        model().fit(data)


def fit_each(data: FaultData, earlier: list[Fit]) -> list[Fit]:
    starts = {one.model: one for one in earlier}
    return [fit(data, model, start=starts.get(model)) for model in BASIC]


def for_pysrat(data: FaultData) -> NHPPData:
    return NHPPData.from_intervals(intervals=data.widths, counts=data.faults, on_boundary=data.failure_at_end)


def basic_against_pysrat(sets: dict[str, FaultData]) -> Iterator[Row]:
    seconds: dict[str, float] = defaultdict(float)
    steps: dict[str, Counter[str]] = defaultdict(Counter)
    for data in sets.values():
        seconds["pysrat"] += cpu(partial(fit_with_pysrat, for_pysrat(data)), repeats=1)
        earlier = fit_all(data.head(len(data) - 1))
        runs = {
            "fit_all, cold": partial(fit_all, data),
            "fit for each model, cold": partial(fit_each, data, []),
            "fit_all, warm": partial(fit_all, data, start=earlier),
            "fit for each model, warm": partial(fit_each, data, earlier),
        }
        for name, run in runs.items():
            seconds[name] += cpu(run)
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
            same, rival = for_pysrat(data), peer.CanonicalPhaseTypeNHPP(int(model.removeprefix("cph")))
            theirs += cpu(partial(rival.fit, same), repeats=1)
            ours += cpu(partial(fit, data, model), repeats=1)
            leads.append(fit(data, model).loglik - rival.llf_)
        yield {
            "Model": model,
            "Fits": len(leads),
            "Within 0.01 of pysrat, or above": sum(lead >= -0.01 for lead in leads),
            "Above by 0.01": sum(lead > 0.01 for lead in leads),
            "CPU seconds": ours,
            "pysrat's": theirs,
        }


def by_method(sets: dict[str, FaultData]) -> Iterator[Row]:
    for method in METHODS:
        row: Row = {"Method": method}
        earlier = [fit_all(data.head(len(data) - 1), method=method) for data in sets.values()]
        for kind, starts in (("Cold", [None] * len(sets)), ("Warm", earlier)):
            started = time.process_time()
            fits = [
                fit_all(data, start=start, method=method)
                for data, start in zip(sets.values(), starts, strict=True)
            ]
            row[f"{kind}, CPU seconds"] = time.process_time() - started
            row[f"{kind}, steps for each fit"] = np.mean(
                [one.iterations for ranking in fits for one in ranking]
            )
        yield row


def simulated_project(days: int, seed: int = 0) -> FaultData:
    """Daily reports with eight covariates, of which CI's are known for the last 90 days."""
    rng = np.random.default_rng(seed)
    day = np.arange(1.0, days + 1)
    commits = rng.poisson(6 * np.where(day % 7 < 2, 0.3, 1) * rng.gamma(4, 0.25, days))
    runs = np.where(day > days - 90, rng.poisson(3 * commits + 2), np.nan)
    covariates = {
        "commits": commits,
        "authors": rng.binomial(commits, 0.5),
        "churn": commits * rng.lognormal(4, 1, days),
        "merged_prs": rng.binomial(commits, 0.6),
        "ci_runs": runs,
        "ci_failures": np.round(runs * rng.beta(2, 10, days)),
        "ci_minutes": runs * rng.gamma(9, 1, days),
        "releases": rng.poisson(0.05, days),
    }
    rate = 20 * day / days * np.exp(-3 * day / days + 0.04 * commits + 0.4 * covariates["releases"])
    return FaultData(day, rng.poisson(rate * rng.gamma(3, 1 / 3, days)), covariates=covariates)


def refit(data: FaultData, earlier: list[Fit]) -> list[Fit]:
    return refit_plain(data, start=earlier) + refit_with_covariates(data, start=earlier)


def by_size() -> Iterator[Row]:
    for days in (500, 5_000, 50_000):
        yield {
            "Simulated": f"{days:,} days",
            "CPU seconds of fit_all": cpu(partial(fit_all, simulated_project(days))),
        }


def daemon_refit() -> Iterator[Row]:
    """The warm figures come from a run of days, so that they include the checks against a cold start."""
    for days in (150, 365, 1_100, 5_000):
        data = simulated_project(days)
        fits, cold, warm, same = refit(data.head(days - 12), []), [], [], 0
        for window in map(data.head, range(days - 11, days + 1)):
            started = time.process_time()
            fits = refit(window, fits)
            warm.append(time.process_time() - started)
            afresh = refit(window, [])
            cold.append(time.process_time() - started - warm[-1])
            same += abs(min(one.aic for one in fits) - min(one.aic for one in afresh)) < 0.01
        yield {
            "Simulated, 8 covariates": f"{days:,} days",
            "Cold, CPU seconds": np.mean(cold),
            "Warm": np.mean(warm),
            "Warm, worst": max(warm),
            "Days of 12 with the same best AIC": same,
        }


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("classic", type=Path, nargs="?")
    parser.add_argument("--only", nargs="+", choices=TABLES, default=TABLES)
    arguments = parser.parse_args(argv)
    sets = load_classics(arguments.classic)
    rows = (
        basic_against_pysrat(sets),
        phase_against_pysrat(sets),
        by_method(sets),
        by_size(),
        daemon_refit(),
    )
    # pysrat warns wherever its EM runs out of steps.
    warnings.simplefilter("ignore")
    for name, table in zip(TABLES, rows, strict=True):
        if name in arguments.only:
            print_table(table)
