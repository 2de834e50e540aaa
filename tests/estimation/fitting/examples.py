"""Made-up data for the fitting tests. The published sets are in `benchmarks.support.classic`."""

import json

import numpy as np

from estimation.data import FaultData
from estimation.fitting import Fit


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


def through_json(one):
    return Fit.from_dict(json.loads(json.dumps(one.to_dict(), allow_nan=False)))
