"""How well slices are forecast on real trackers: the severe bugs, and the ten busiest components of each.

Run: python -m benchmarks slice_accuracy FOLDER_OF_TRACKERS [--step DAYS]

A slice is scored once it has five reports. Losses are those of 28-day forecasts, relative to the mean of the
slice's last 91 days. "Alone" is the usual forecast, run on the slice as if it were a whole series.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.forecast_accuracy import HORIZON, geometric_mean, origins, prediction, print_calibration
from benchmarks.support.histories import SEVERE, load_histories, load_slices
from benchmarks.support.tables import print_table
from estimation.data import FaultData, Floats
from estimation.forecasting import Forecaster, forecast_slices
from estimation.forecasting.backtesting import Prediction
from estimation.forecasting.baselines import baseline_mean

FEWEST_REPORTS = 5
# A forecast alone costs as much as all the slices' together, so losses are scored this many origins apart.
LOSS_STEP = 16


def cases(whole: FaultData, slices: dict[str, Floats], step: int) -> Iterator[dict[str, object]]:
    counts = np.array(list(slices.values()))
    for turn, origin in enumerate(origins(whole, step, HORIZON)):
        forecasters = forecast_slices(whole.head(origin), counts[:, :origin])
        for place, (name, one, part) in enumerate(zip(slices, forecasters, counts, strict=True)):
            if part[:origin].sum() < FEWEST_REPORTS:
                continue
            case = {"slice": name, "stated": one.over(7).reliability, "quiet": not part[origin:][:7].any()}
            if (turn + place) % LOSS_STEP == 0:
                past, actual = FaultData(whole.time[:origin], part[:origin]), part[origin:][:HORIZON].sum()
                ours = prediction(one.over(HORIZON))
                case |= {
                    "loss": ours.loss(actual),
                    "alone": prediction(Forecaster(past).over(HORIZON)).loss(actual),
                    "baseline": Prediction.poisson(baseline_mean(past, HORIZON)).loss(actual),
                    "held": float(ours.holds(actual)),
                }
            yield case


def summary(kind: str, rows: pd.DataFrame) -> dict[str, object]:
    losses = rows.groupby(["tracker", "slice"])[["loss", "alone", "baseline"]].sum()
    return {
        "Slices": f"{len(losses)} {kind}",
        "Forecasts": rows["loss"].count(),
        "Relative loss": geometric_mean(losses["loss"] / losses["baseline"]),
        "Alone": geometric_mean(losses["alone"] / losses["baseline"]),
        "90% range held": f"{rows['held'].mean():.0%}",
    }


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--step", type=int, default=6, help="days between forecasts")
    args = parser.parse_args(argv)
    table = pd.DataFrame(
        {"tracker": name, **case}
        for name, whole in load_histories(args.folder).items()
        if (slices := load_slices(args.folder / name))
        for case in cases(whole, slices, args.step)
    )
    if table.empty:
        parser.error(
            f"no tracker in {args.folder} has a `priority` or `components` column with enough reports"
        )
    kinds = {"severe": table[table["slice"] == SEVERE], "components": table[table["slice"] != SEVERE]}
    kinds = {kind: rows for kind, rows in kinds.items() if len(rows)}
    print_table((summary(kind, rows) for kind, rows in (kinds | {"in all": table}).items()), ".3f")
    for kind, rows in kinds.items():
        print_calibration(f"7-day reliability, {kind}", list(zip(rows["stated"], rows["quiet"], strict=True)))
