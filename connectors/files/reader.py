"""From a path to a table of faults."""

import csv
from datetime import date
from pathlib import Path

import numpy as np

from connectors.fault_rule import FaultRule
from connectors.files.errors import ReadError
from connectors.files.options import ReadOptions
from connectors.files.table import FaultTable

_NO_OPTIONS = ReadOptions()
_USUAL_RULE = FaultRule()


def read_faults(
    path: Path, options: ReadOptions = _NO_OPTIONS, rule: FaultRule = _USUAL_RULE, timezone: str = "UTC"
) -> FaultTable:
    try:
        header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        cells = dict(zip(header, zip(*rows, strict=True), strict=True))
        days = [date.fromisoformat(cell) for cell in cells.pop("date", ())]
        columns = {name: np.array([float(cell or "nan") for cell in cells[name]]) for name in cells}
        zeros = np.zeros(len(rows))
        if "failure_time" in columns:
            time, faults, at_end = columns.pop("failure_time"), zeros, zeros + 1
        else:
            time = np.array([(day - days[0]).days + 1.0 for day in days]) if days else columns.pop("time")
            faults, at_end = columns.pop("faults"), columns.pop("failure_at_end", zeros)
    except (OSError, ValueError, KeyError) as error:
        raise ReadError(f"{path}: {error}") from None
    description = f"{len(rows)} rows, {faults.sum() + at_end.sum():g} faults"
    start = days[0] if days else None
    return FaultTable(time, faults.astype(np.int64), at_end.astype(np.int64), columns, start, description)
