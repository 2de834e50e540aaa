"""How well the forecast does on real histories, classic test campaigns and simulated projects.

Run: python -m benchmarks forecast_accuracy {scores,calibration,speed} [FOLDER ...] [--state-dir STORE]
     python -m benchmarks forecast_accuracy campaigns FOLDER_OF_CLASSIC_DATA

Each FOLDER is a set of histories, as `benchmarks.support.histories` describes. So is a store of `relmon run`.
"""

import argparse
import time
import timeit
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.support.classic import load_classics
from benchmarks.support.histories import load_histories, load_store
from benchmarks.support.simulated import CURVES, maturing_project, steady_stream
from benchmarks.support.tables import print_table
from estimation.data import FaultData
from estimation.forecasting import (
    Forecast,
    Forecaster,
    SliceForecaster,
    backtest,
    forecast,
    forecast_and_residual,
    forecast_slices,
    residual,
)
from estimation.forecasting.backtesting import LEVELS, Prediction
from estimation.forecasting.baselines import baseline_mean

HORIZON = 28
FIRST_DAY = 182
FEWEST_FAULTS = 20
FEWEST_CASES = 200

Sets = dict[str, dict[str, FaultData]]


def origins(data: FaultData, step: int, horizon: int) -> Iterator[int]:
    known = np.cumsum(data.counts)
    days = range(FIRST_DAY, len(data) - horizon + 1, step)
    return (day for day in days if known[day - 1] >= FEWEST_FAULTS)


def geometric_mean(values: Sequence[float]) -> float:
    return float(np.exp(np.log(values).mean()))


def prediction(ahead: Forecast) -> Prediction:
    return Prediction(ahead.mean, tuple(map(ahead.quantile, LEVELS)))


def score(data: FaultData) -> dict[str, float]:
    """Forecasts of 28 days, every 28 days, from day 182 on and once 20 faults are known."""
    cases = []
    for origin in origins(data, HORIZON, HORIZON):
        past, actual = data.head(origin), int(data.counts[origin : origin + HORIZON].sum())
        ours, baseline = prediction(forecast(past, HORIZON)), Prediction.poisson(baseline_mean(past, HORIZON))
        cases.append((ours.loss(actual), baseline.loss(actual), ours.holds(actual)))
    loss, baseline_loss, held = np.mean(cases, axis=0)
    return {"Forecasts": len(cases), "Relative loss": loss / baseline_loss, "90% range held": held}


def scores(sets: Sets) -> None:
    table = pd.DataFrame(
        {"Set": name, "History": history, **score(data)}
        for name, histories in sets.items()
        for history, data in histories.items()
    )
    print_table(table, ".3f")
    groups = [*table.groupby("Set"), *([("Together", table)] if len(sets) > 1 else [])]
    print_table(
        (
            {
                "Set": name,
                "Forecasts": rows["Forecasts"].sum(),
                "Relative loss": geometric_mean(rows["Relative loss"]),
                "90% range held": f"{rows['90% range held'].mean():.1%}",
                "In the worst history": f"{rows['90% range held'].min():.1%}",
            }
            for name, rows in groups
        ),
        ".4f",
    )


def print_calibration(title: str, cases: Sequence[tuple[float, bool]]) -> None:
    """Stated reliability against the share of fault-free spells that followed, in tenths."""
    frame = pd.DataFrame(cases, columns=["Stated", "Observed"], dtype=float)
    tenths = frame.groupby(np.minimum(frame["Stated"] * 10, 9).astype(int))
    table = tenths.mean().assign(Cases=tenths.size().astype(str))
    gaps = (table["Stated"] - table["Observed"]).abs()[tenths.size() >= FEWEST_CASES]
    largest = f"{gaps.max():.3f}" if len(gaps) else "none is so large"
    print(f"{title}. The largest gap in a group of {FEWEST_CASES} or more: {largest}\n")
    print_table(table, ".3f")


def calibration(sets: Sets, step: int) -> None:
    cases: dict[int, list[tuple[float, bool]]] = {1: [], 7: []}
    for data in (data for histories in sets.values() for data in histories.values()):
        for origin in origins(data, step, horizon=7):
            forecaster, _ = forecast_and_residual(data.head(origin))
            for days, found in cases.items():
                found.append((forecaster.over(days).reliability, not data.counts[origin:][:days].any()))
    for days, found in cases.items():
        print_calibration(f"{days}-day reliability", found)


def campaign_sets(folder: Path) -> dict[str, list[FaultData]]:
    random = np.random.default_rng(1)
    classics = load_classics(folder).values()
    wave = 4 * np.exp(-np.arange(200) / 60)
    return {
        "classic, counts": [data for data in classics if not data.failure_at_end.any()],
        "classic, exact times": [data for data in classics if data.failure_at_end.any()],
        "simulated, maturing": [
            maturing_project(random, curve, dispersion).data
            for curve in CURVES
            for dispersion in (1, 1, 2, 2)
        ],
        "simulated, late campaign": [steady_stream(random, np.r_[[0.2] * 150, wave], 350) for _ in range(12)],
        "simulated, steady": [steady_stream(random, rate, 700) for rate in (0.2, 1, 5) * 4],
    }


def campaigns(folder: Path) -> Iterator[dict[str, str]]:
    """Each tenth of the second half, forecast from all before it: relative loss, and coverage."""
    for name, sets in campaign_sets(folder).items():
        results = [backtest(data, len(data) // 10, len(data) // 10, len(data) // 2) for data in sets]
        row = {"Data": name}
        for by_set in zip(*(result.summary for result in results), strict=True):
            loss = geometric_mean([one.relative_loss for one in by_set if one.relative_loss])
            row[by_set[0].description] = f"{loss:.2f}, {np.mean([one.coverage for one in by_set]):.0%}"
        yield row


def speed(data: FaultData) -> dict[str, float]:
    """Milliseconds of CPU for what a refit asks, the least of five runs."""
    shares = np.random.default_rng(0).uniform(0.02, 0.3, (11, 1))
    parts = np.random.default_rng(0).binomial(data.counts, shares)

    def ask(
        forecaster: Forecaster | SliceForecaster, horizons: Sequence[int], levels: Sequence[float]
    ) -> None:
        for ahead in map(forecaster.over, horizons):
            _ = ahead.reliability, [ahead.quantile(level) for level in levels]

    whole = Forecaster(data)
    work = {
        "Forecast, 15 horizons": lambda: ask(Forecaster(data), range(2, 32, 2), (0.05, 0.25, 0.75, 0.95)),
        "11 slices, 3 horizons": lambda: [
            ask(one, (1, 7, 28), (0.05, 0.95)) for one in forecast_slices(whole, parts)
        ],
        "Residual": lambda: residual(data),
    }
    seconds = {name: min(timeit.repeat(one, timer=time.process_time, number=1)) for name, one in work.items()}
    return {"Days": len(data), **{name: 1000 * one for name, one in seconds.items()}}


def load_sets(folders: Sequence[Path], state_dir: Path | None) -> Sets:
    """Without the histories that are too short to be scored."""
    sets = {folder.name: load_histories(folder) for folder in folders}
    if state_dir:
        sets["store"] = load_store(state_dir)
    sets = {
        name: {history: data for history, data in histories.items() if any(origins(data, HORIZON, HORIZON))}
        for name, histories in sets.items()
    }
    if not any(sets.values()):
        raise ValueError(
            f"no history has {FIRST_DAY + HORIZON} days and {FEWEST_FAULTS} faults to learn from"
        )
    return sets


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["scores", "calibration", "campaigns", "speed"])
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--state-dir", type=Path, help="a relmon store")
    parser.add_argument("--step", type=int, default=6, help="days between forecasts, for calibration")
    args = parser.parse_args(argv)
    if not args.folders and (args.part == "campaigns" or not args.state_dir):
        parser.error("name a folder of data, or for real histories a store with --state-dir")
    if args.part == "campaigns":
        print_table(campaigns(args.folders[0]))
        return
    try:
        sets = load_sets(args.folders, args.state_dir)
    except ValueError as error:
        parser.error(str(error))
    if args.part == "scores":
        scores(sets)
    elif args.part == "calibration":
        calibration(sets, args.step)
    else:
        longest = max((data for histories in sets.values() for data in histories.values()), key=len)
        tenfold = FaultData(np.arange(1, 10 * len(longest) + 1), np.tile(longest.faults, 10))
        print_table(map(speed, (longest.head(1100), longest, tenfold)), ".0f")
