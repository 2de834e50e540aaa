"""Do the fits reach the best known likelihoods, and from any start?

python -m benchmarks.fit_accuracy CLASSIC_FOLDER BEST_KNOWN_CSV
"""

import argparse
import math
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.classic import load_classics, read_rows
from benchmarks.precise import precise_loglik
from estimation.data import FaultData
from estimation.fitting import METHODS, Fit, fit
from estimation.fitting.covariates import design
from estimation.fitting.methods import maximise
from estimation.fitting.sample import Sample
from estimation.fitting.search import Search
from estimation.fitting.starts import read_start
from estimation.models.names import BASIC, load

TOLERANCES = {"simpler": 0.01, "Burr and bathtub": 0.1, "PI-SRM": 0.05}
OKAMURA_SETS = ("musa-ss1a-daily", "musa-ss1b-daily", "musa-ss1c-daily")


class Reference(NamedTuple):
    dataset: str
    model: str
    covariates: tuple[str, ...]
    cumulative: bool
    loglik: float
    omega: float | None

    @property
    def group(self) -> str:
        if self.covariates:
            return "PI-SRM"
        return "Burr and bathtub" if "burr" in self.model or self.model == "bathtub" else "simpler"

    def refit(self, data: FaultData, method: str = "auto") -> Fit:
        return fit(data, self.model, self.covariates, self.cumulative, method=method)

    def lead(self, fitted: Fit) -> float:
        return -math.inf if fitted.loglik is None else fitted.loglik - self.loglik


def load_references(path: Path) -> list[Reference]:
    return [
        Reference(
            row["dataset"],
            row["model"],
            tuple(filter(None, row["covariates"].split("+"))),
            row["cumulative"] == "1",
            float(row["loglik"]),
            float(row["omega"]) if row["omega"] else None,
        )
        for row in read_rows(path)
    ]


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


def report_references(sets: dict[str, FaultData], references: list[Reference]) -> None:
    print(
        "| Group | Fits | Within tolerance | Worst | Above by 0.001 | Largest error of those in 120 digits |"
    )
    print("|---|---|---|---|---|---|")
    for group, tolerance in TOLERANCES.items():
        fits = [(one, one.refit(sets[one.dataset])) for one in references if one.group == group]
        leads = [one.lead(fitted) for one, fitted in fits]
        errors = [
            abs(precise_loglik(sets[one.dataset], fitted) - fitted.loglik)
            for one, fitted in fits
            if fitted.loglik is not None and one.lead(fitted) > 0.001
        ]
        within = sum(lead >= -tolerance for lead in leads)
        above = f"{len(errors)} | {max(errors, default=0):.1e}"
        print(f"| {group} | {len(fits)} | {within} | {min(leads):.4f} | {above} |")


def report_methods(sets: dict[str, FaultData], references: list[Reference]) -> None:
    basic = [one for one in references if one.model in BASIC and not one.covariates]
    print(f"\n| Method | Basic fits within 0.01, of {len(basic)} | Said to have failed |\n|---|---|---|")
    for method in METHODS:
        fits = [one.refit(sets[one.dataset], method) for one in basic]
        within = sum(one.lead(fitted) >= -0.01 for one, fitted in zip(basic, fits, strict=True))
        print(f"| {method} | {within} | {sum(fitted.status == 'failed' for fitted in fits)} |")


def report_random_starts(sets: dict[str, FaultData], references: list[Reference], starts: int) -> None:
    """`fit` checks a start against a search of its own. The last column shows what the climb does without."""
    print(f"\n| Data | Worst model's successes of {starts} | Successes of the climb alone |\n|---|---|---|")
    rng = np.random.default_rng(2021)
    for name in OKAMURA_SETS:
        reached: Counter[str] = Counter()
        alone = 0
        for one in references:
            if one.dataset == name and one.model in BASIC:
                for start in (random_start(one.model, sets[name], rng) for _ in range(starts)):
                    reached[one.model] += one.lead(fit(sets[name], one.model, start=start)) >= -0.01
                    alone += _climb_alone(sets[name], one.model, start) >= one.loglik - 0.01
        print(f"| {name} | {min(reached.values())} | {alone / starts / len(BASIC):.0%} |")


def _climb_alone(data: FaultData, model: str, parameters: dict[str, float]) -> float:
    plain = design(data, (), cumulative=False)
    with np.errstate(all="ignore"):
        likelihood = Search(Sample(data, dense=False), plain, "auto", {}).likelihood(model)
        start = read_start(parameters, model, data, plain)
        point = start.point(likelihood, plain) if start else None
        return (
            -math.inf
            if point is None
            else maximise(likelihood, point, "auto", incumbent=-math.inf, warm=False).value
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classic", type=Path)
    parser.add_argument("best_known", type=Path)
    parser.add_argument("--starts", type=int, default=100)
    arguments = parser.parse_args()
    sets, references = load_classics(arguments.classic), load_references(arguments.best_known)
    report_references(sets, references)
    report_methods(sets, references)
    report_random_starts(sets, references, arguments.starts)


if __name__ == "__main__":
    main()
