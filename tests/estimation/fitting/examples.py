"""Data for the fitting tests: Musa's and the printer sets as pysrat ships them, and simulated ones."""

import functools
import importlib.util
from pathlib import Path

import numpy as np

from benchmarks.classic import read_rows
from estimation.data import FaultData

DATASETS = Path(importlib.util.find_spec("pysrat").origin).parent / "datasets"


def _columns(path):
    rows = read_rows(DATASETS / path)
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


@functools.cache
def daily(name):
    faults = _columns(f"musa/{name}g.csv")["fault"]
    return FaultData(np.arange(1, len(faults) + 1), faults)


@functools.cache
def failure_times(name, censored=False):
    columns = _columns(f"musa/{name}.csv")
    data = FaultData(columns["time"].cumsum(), columns["fault"], columns["indicator"])
    return data if censored else data.head(int(columns["indicator"].sum()))


@functools.cache
def mixed():
    """SYS1 with its first 20,000 seconds as counts, then exact times with ties, and a censored end."""
    exact = failure_times("sys1", censored=True)
    ends = np.arange(2000.0, 20001, 2000)
    later = exact.time > ends[-1]
    counts = np.histogram(exact.time[~later], np.append(0, ends))[0]
    return FaultData(
        np.append(ends, exact.time[later]),
        np.append(counts, exact.faults[later]),
        np.append(0 * counts, exact.failure_at_end[later]),
    )


@functools.cache
def printer(number):
    columns = _columns(f"dmetrics/dmetrics{number}.csv")
    covariates = {"test_cases": columns["tc"], "coverage_gain": columns["cov"]}
    return FaultData(columns["day"], columns["fault"], covariates=covariates)


def counts(faults):
    return FaultData(np.arange(1, len(faults) + 1), faults)


def driven_by_commits(days=200, seed=0):
    """Simulated: each commit raises the day's rate by the factor e^0.15, and `noise` does nothing."""
    rng = np.random.default_rng(seed)
    commits, noise = rng.poisson(5, days), rng.normal(size=days)
    faults = rng.poisson(-500 * np.diff(np.exp(-2 * np.arange(days + 1) / days)) * np.exp(0.15 * commits))
    return FaultData(np.arange(1, days + 1), faults, covariates={"commits": commits, "noise": noise})


def with_covariates(data, **covariates):
    return FaultData(data.time, data.faults, data.failure_at_end, {**data.covariates, **covariates})
