"""Derives the release model's constants, and scores them on projects that had no say in them.

The derived constants maximise the marginal likelihood of the trackers' counts, not the score. Trackers whose
names share the part before a hyphen, such as apache__hadoop-hdfs, count as one project.

Run: python -m benchmarks release_constants FOLDER_OF_TRACKERS
"""

import argparse
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from benchmarks.release_accuracy import Results, figures
from benchmarks.support.tables import print_table
from benchmarks.support.trackers import Tracker, load_trackers
from estimation.data import Floats
from estimation.releases import backtest_releases
from estimation.releases.fit import POOL_SIZE, Pool
from estimation.releases.lines import known_lines
from estimation.releases.model import Prior

# Every search starts from these round guesses, so that the shipped constants leak into none.
GUESSES = {
    "parameter_spread": 0.5,
    "slope": -0.5,
    "slope_spread": 0.5,
    "handover": 0.1,
    "project_spread": 0.5,
    "project_memory": 1000.0,
    "line_spread": 0.5,
    "drift_spread": 0.5,
    "shape_spread": 0.5,
    "drift_memory": 1.0,
}
CURVE_GUESS = (1.0, 100.0)


def project_of(tracker: str) -> str:
    return tracker.rsplit("-", 1)[0] if "-" in tracker.split("__")[-1] else tracker


def scaled_guess(log_factors: Floats) -> Prior:
    first, second, *rest = (np.exp(log_factors) * [*CURVE_GUESS, *GUESSES.values()]).tolist()
    return Prior(parameters=(first, second), **dict(zip(GUESSES, rest, strict=True)))


def likeliest_prior(trackers: dict[str, Tracker]) -> Prior:
    sizes = Counter(map(project_of, trackers))
    pools = []
    for name, tracker in trackers.items():
        lines = known_lines(*tracker)
        for places in np.array_split(np.arange(len(lines)), -(-len(lines) // POOL_SIZE)):
            pool = lines[places[0] : places[-1] + 1]
            pools.append((1 / sizes[project_of(name)], pool, Pool(pool, Prior()).fit.state))

    def cost(log_factors: Floats) -> float:
        prior = scaled_guess(log_factors)
        return -sum(weight * Pool(pool, prior, state).fit.log_evidence for weight, pool, state in pools) / 50

    start = np.zeros(len(CURVE_GUESS) + len(GUESSES))
    options = {"eps": 1e-3, "maxiter": 20, "ftol": 1e-5}
    return scaled_guess(minimize(cost, start, bounds=[(-3, 3)] * len(start), options=options).x)


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    trackers = load_trackers(parser.parse_args(argv).folder)
    shipped, derived = asdict(Prior()), asdict(likeliest_prior(trackers))
    print_table(
        {"Constant": name, "Shipped": str(shipped[name]), "Derived": str(np.round(derived[name], 2))}
        for name in ("parameters", *GUESSES)
    )
    priors = {
        project: likeliest_prior({name: one for name, one in trackers.items() if project_of(name) != project})
        for project in sorted(set(map(project_of, trackers)))
    }
    results: Results = {
        name: backtest_releases(*tracker, prior=priors[project_of(name)]).rows
        for name, tracker in trackers.items()
    }
    print_table([{"Constants": "derived without the project that is scored"} | figures(results)])
