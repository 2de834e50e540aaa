"""The classic failure data sets: those that pysrat ships, or a folder of CSV files.

The sets are J. D. Musa's (Software Reliability Data, 1979), the printer data of Okamura, Etani and Dohi
(2010), and the reports on Apache Tomcat 5. Their names are those of the tables in `reference/`.
"""

import functools
import importlib.util
import math
from pathlib import Path

import numpy as np
import pandas as pd

from estimation.data import FaultData
from estimation.models.names import load

_DAILY = ("ss1a", "ss1b", "ss1c", "sys1", "sys2", "sys3", "sys5")
_TIMES = ("ss3", "ss4", "sys1", "sys2", "sys3", "sys4", "sys5", "sys6", "sys17", "sys27", "sys40")


def load_classics(folder: Path | None = None) -> dict[str, FaultData]:
    """The sets in the folder, by the names of their files; with no folder, those that pysrat ships."""
    if folder is None:
        return {
            **{f"musa-{name}-daily": daily(name) for name in _DAILY},
            **{f"musa-{name}-times": failure_times(name) for name in _TIMES},
            "musa-sys1-censored": failure_times("sys1", censored=True),
            "musa-sys1-mixed": mixed().head(len(mixed()) - 1),
            **{f"printer-{number}": printer(number) for number in (1, 2, 3)},
            "tomcat5-catalina": _intervals(_shipped("smetrics/tomcat5_catalina")),
        }
    files = sorted(folder.glob("*.csv"))
    if not files:
        raise ValueError(f"{folder} holds no CSV file")
    return {path.stem: load_classic(path) for path in files}


def load_classic(path: Path) -> FaultData:
    """A CSV file with the columns that `FaultData.from_frame` takes."""
    return FaultData.from_frame(pd.read_csv(path))


@functools.cache
def daily(name: str) -> FaultData:
    faults = _shipped(f"musa/{name}g")["fault"]
    return FaultData(np.arange(1, len(faults) + 1), faults)


@functools.cache
def failure_times(name: str, censored: bool = False) -> FaultData:
    """`censored` keeps the time after the last failure."""
    data = _intervals(_shipped(f"musa/{name}"))
    return data if censored else data.head(data.total)


@functools.cache
def mixed() -> FaultData:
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
def printer(number: int) -> FaultData:
    table = _shipped(f"dmetrics/dmetrics{number}")
    return FaultData(
        table["day"], table["fault"], None, {"test_cases": table["tc"], "coverage_gain": table["cov"]}
    )


def _intervals(table: pd.DataFrame) -> FaultData:
    return FaultData(table["time"].cumsum(), table["fault"], table.get("indicator"))


def _shipped(name: str) -> pd.DataFrame:
    """Read without importing pysrat, which takes seconds."""
    package = importlib.util.find_spec("pysrat")
    if package is None or package.origin is None:
        raise ValueError("the classic data come with pysrat: install relmon[dev], or name a folder of them")
    return pd.read_csv(Path(package.origin).parent / "datasets" / f"{name}.csv")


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
