"""Loads the classic failure data sets: CSV files with `failure_time`, or with `time` and `faults`."""

import csv
from pathlib import Path

import numpy as np

from estimation.data import FaultData


def load_classics(folder: Path) -> dict[str, FaultData]:
    files = sorted(folder.glob("*.csv"))
    if not files:
        raise ValueError(f"{folder} holds no CSV file")
    return {path.stem: load_classic(path) for path in files}


def load_classic(path: Path) -> FaultData:
    """Columns other than `time`, `faults` and `failure_at_end` are covariates."""
    rows = read_rows(path)
    columns = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    if "failure_time" in columns:
        return FaultData(columns["failure_time"], np.zeros(len(rows)), np.ones(len(rows)))
    return FaultData(columns.pop("time"), columns.pop("faults"), columns.pop("failure_at_end", None), columns)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
