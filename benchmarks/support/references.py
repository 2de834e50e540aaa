"""Reference log-likelihoods of the classic data sets, from the tables in `reference/`. All are lower bounds.

`classic-best-known.csv` has the 29 models and their PI-SRMs: the best of multi-start Nelder–Mead searches,
limits included, each confirmed in 120-digit arithmetic. `classic-more-models.csv` has the discrete-hazard
models, and pysrat 0.2.7's default fits of the phase-type ones.
"""

import csv
import math
import re
from collections.abc import Container
from pathlib import Path
from typing import NamedTuple

from estimation.data import FaultData
from estimation.fitting import Fit, fit
from estimation.models.names import family_of

TOLERANCES = {
    "simpler": 0.01,
    "Burr and bathtub": 0.1,
    "PI-SRM": 0.05,
    "phase-type": 0.01,
    "discrete hazard": 0.01,
}
_GROUPS = {"pi": "PI-SRM", "phase": "phase-type", "hazard": "discrete hazard"}


class Reference(NamedTuple):
    dataset: str
    model: str
    covariates: tuple[str, ...]
    cumulative: bool
    loglik: float
    omega: float | None

    @property
    def group(self) -> str:
        plain = "Burr and bathtub" if "burr" in self.model or self.model == "bathtub" else "simpler"
        return _GROUPS.get(family_of(self.model, has_covariates=bool(self.covariates)), plain)

    def refit(self, data: FaultData, method: str = "auto") -> Fit:
        return fit(data, self.model, self.covariates, self.cumulative, method=method)

    def lead(self, fitted: Fit) -> float:
        """How far the fit's log-likelihood lies above the reference."""
        return -math.inf if fitted.loglik is None else fitted.loglik - self.loglik


def load_references(datasets: Container[str]) -> list[Reference]:
    """The references for those data sets."""
    references = []
    for path in sorted(Path(__file__).with_name("reference").glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            references += [_read(row) for row in csv.DictReader(file) if row["dataset"] in datasets]
    return references


def _read(row: dict[str, str]) -> Reference:
    return Reference(
        row["dataset"],
        row["model"],
        tuple(filter(None, re.split(r"[+|]", row["covariates"]))),
        row.get("cumulative") == "1",
        float(row["loglik"]),
        float(row["omega"]) if row.get("omega") else None,
    )
