"""Where the growth curves alone would trust a residual: who is right, they or the forecast?

Run: python -m benchmarks forecast_agreement FOLDER_OF_CLASSIC_DATA FOLDER_OF_HISTORIES ...

An upper end is "passed" if more faults than that came in all the rest of the data. Losses are those of a
forecast for a quarter of the window's length, relative to the forecast that heeds no residual.
"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.forecast_accuracy import origins, prediction
from benchmarks.support.classic import load_classics
from benchmarks.support.histories import load_histories
from benchmarks.support.tables import print_table
from estimation.bins import found_by
from estimation.data import FaultData
from estimation.forecasting import Forecaster, forecast_and_residual
from estimation.residuals import curve_residual
from estimation.window import auto_window

STEP = 56
LEAST_FUTURE = 182

# All the data, those known, and the window.
Moment = tuple[FaultData, FaultData, FaultData]


def in_campaigns(folder: Path) -> Iterator[Moment]:
    for data in load_classics(folder).values():
        for origin in np.unique((np.linspace(0.4, 0.97, 20) * len(data)).astype(int)):
            yield data, data.head(origin), data.head(origin)


def in_histories(folders: Iterable[Path]) -> Iterator[Moment]:
    for data in (data for folder in folders for data in load_histories(folder).values()):
        for past in map(data.head, origins(data, STEP, LEAST_FUTURE)):
            yield data, past, past.since(auto_window(past, []))


def cases(moments: Iterable[Moment]) -> Iterator[dict[str, float]]:
    for data, past, window in moments:
        by_curves, counts = curve_residual(window)
        if counts is None:
            continue
        agreed, left = forecast_and_residual(past, window)
        later, horizon = data.total - past.total, window.end / 4
        case = {
            "curves passed": later > by_curves.upper,
            "trusted": left.trusted,
            "passed": later > left.upper,
        }
        if past.end + horizon <= data.end:
            actual = round(found_by(data, np.array([past.end + horizon]))[0]) - past.total
            free = Forecaster(past)
            forecasters = {"free": free, "capped": free.capped(counts), "agreed": agreed}
            case |= {name: prediction(one.over(horizon)).loss(actual) for name, one in forecasters.items()}
        yield case


def summary(name: str, moments: Iterable[Moment]) -> dict[str, object]:
    table = pd.DataFrame(cases(moments))
    total = table.sum()
    return {
        "Data": name,
        "Curves trust": len(table),
        "Of those, passed": int(total["curves passed"]),
        "relmon trusts": int(total["trusted"]),
        "Of these, passed": int(total["passed"]),
        "Loss, always capped": total["capped"] / total["free"],
        "Loss, relmon": total["agreed"] / total["free"],
    }


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("classic", type=Path)
    parser.add_argument("histories", nargs="+", type=Path)
    args = parser.parse_args(argv)
    moments = {
        "Classic test campaigns": in_campaigns(args.classic),
        "Real histories": in_histories(args.histories),
    }
    print_table((summary(name, some) for name, some in moments.items()), ".2f")
