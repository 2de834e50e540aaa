"""CPU time of the fits: against pysrat, warm against cold, by method, by size, and for the daemon's refit.

python -m benchmarks.fit_speed CLASSIC_FOLDER
"""

import argparse
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from pysrat.data import NHPPData
from pysrat.nhpp import models as peer

from benchmarks.classic import load_classics
from estimation.data import FaultData
from estimation.fitting import METHODS, Fit, fit, fit_all, select_covariates
from estimation.models.names import BASIC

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


def cpu(work: Callable[[], object], repeats: int = 3) -> float:
    """The mean of a few runs, since the clock is coarse beside a quick fit."""
    started = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - started) / repeats


def fit_with_pysrat(data: NHPPData) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for model in PEER_MODELS:
            model().fit(data)


def fit_each(data: FaultData, earlier: list[Fit]) -> list[Fit]:
    starts = {one.model: one for one in earlier}
    return [fit(data, model, start=starts.get(model)) for model in BASIC]


def report_against_pysrat(sets: dict[str, FaultData]) -> None:
    seconds: dict[str, float] = {}
    steps: Counter[str] = Counter()
    theirs = 0.0
    for data in sets.values():
        same = NHPPData.from_intervals(
            intervals=data.widths, counts=data.faults, on_boundary=data.failure_at_end
        )
        theirs += cpu(partial(fit_with_pysrat, same), repeats=1)
        earlier = fit_all(data.head(len(data) - 1))
        runs = {
            "fit_all, cold": partial(fit_all, data),
            "fit for each model, cold": partial(fit_each, data, []),
            "fit_all, warm": partial(fit_all, data, start=earlier),
            "fit for each model, warm": partial(fit_each, data, earlier),
        }
        for name, run in runs.items():
            seconds[name] = seconds.get(name, 0.0) + cpu(run)
            steps[name] += sum(one.iterations for one in run())
    fits = len(sets) * len(BASIC)
    print(f"| {fits} basic fits | CPU seconds | Share of pysrat's | Steps for each fit |\n|---|---|---|---|")
    print(f"| pysrat | {theirs:.1f} | 1 | |")
    for name, ours in seconds.items():
        print(f"| {name} | {ours:.3f} | 1/{theirs / ours:.0f} | {steps[name] / fits:.1f} |")


def report_methods(sets: dict[str, FaultData]) -> None:
    print("\n| Method | CPU seconds | Steps for each fit |\n|---|---|---|")
    for method in METHODS:
        started = time.process_time()
        steps = [one.iterations for data in sets.values() for one in fit_all(data, method=method)]
        print(f"| {method} | {time.process_time() - started:.2f} | {np.mean(steps):.1f} |")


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
    return fit_all(data, start=earlier) + select_covariates(data, start=earlier)


def report_growth() -> None:
    print("\n| Simulated days | CPU seconds of fit_all | Times the row above |\n|---|---|---|")
    before = None
    for days in (500, 5_000, 50_000):
        seconds = cpu(partial(fit_all, simulated_project(days)))
        print(f"| {days} | {seconds:.3f} | {f'{seconds / before:.1f}' if before else ''} |")
        before = seconds


def report_refit() -> None:
    """The warm figures come from a run of days, so that they include the checks against a cold start."""
    print(
        "\n| Simulated days | Refit with 8 covariates, cold | Warm, mean | Warm, worst |\n|---|---|---|---|"
    )
    for days in (150, 365, 1_100, 5_000):
        data = simulated_project(days)
        fits, warm = refit(data.head(days - 12), []), []
        for length in range(days - 11, days + 1):
            started = time.process_time()
            fits = refit(data.head(length), fits)
            warm.append(time.process_time() - started)
        print(f"| {days} | {cpu(partial(refit, data, [])):.3f} | {np.mean(warm):.3f} | {max(warm):.3f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classic", type=Path)
    sets = load_classics(parser.parse_args().classic)
    report_against_pysrat(sets)
    report_methods(sets)
    report_growth()
    report_refit()


if __name__ == "__main__":
    main()
