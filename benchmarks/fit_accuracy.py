"""Do the fits reach the best known likelihoods, by every method and from any start?

    python -m benchmarks fit_accuracy [CLASSIC_FOLDER]

With no folder it runs on the data that pysrat ships.
"""

import argparse
import math
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.support.classic import load_classics
from benchmarks.support.precise import precise_loglik
from benchmarks.support.references import TOLERANCES, Reference, load_references
from benchmarks.support.tables import print_table
from estimation.data import FaultData
from estimation.fitting import METHODS, fit, fit_all
from estimation.fitting.covariates import NO_COVARIATES
from estimation.fitting.methods import maximise
from estimation.fitting.search import Search
from estimation.fitting.starts import Start
from estimation.models.names import BASIC, load

OKAMURA_SETS = ("musa-ss1a-daily", "musa-ss1b-daily", "musa-ss1c-daily")
WARM_RUN = 20

Row = dict[str, object]


def random_start(model: str, data: FaultData, rng: np.random.Generator) -> dict[str, float]:
    """Each parameter is spread over six orders of magnitude around its natural unit."""
    start = {}
    for name, unit in load(model).parameters.items():
        of_log_time = model.startswith("l") and name in ("location", "scale")
        value = 10 ** rng.uniform(-3, 3) * (data.end**unit if name == "location" or not of_log_time else 1)
        if name == "location":
            value = math.log(value) if of_log_time else value * rng.choice([-1, 1])
        start[name] = float(value)
    return start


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
    fits = [one.refit(sets[one.dataset], method) for one in basic]
    return {
        "Method": method,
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


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("classic", type=Path, nargs="?")
    parser.add_argument("--starts", type=int, default=100)
    arguments = parser.parse_args(argv)
    sets = load_classics(arguments.classic)
    references = load_references(sets)
    basic = [one for one in references if one.model in BASIC and not one.covariates]
    print_table(by_group(sets, references, group) for group in TOLERANCES)
    print_table(warm_against_cold(sets, models) for models in ("basic", "hazard", "cph2,cph3,cph5"))
    print_table(by_method(sets, basic, method) for method in METHODS)
    print_table(
        from_random_starts(name, sets[name], basic, arguments.starts) for name in OKAMURA_SETS if name in sets
    )
