"""How well the forecast does on real histories, classic test campaigns and simulated projects.

Run: python -m benchmarks.forecast_accuracy {scores,calibration,campaigns,speed} FOLDER

FOLDER holds the classic data sets for `campaigns`, and the GitHub histories otherwise.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.classic import load_classics
from benchmarks.histories import load_histories
from benchmarks.simulated import CURVES, maturing_project, steady_stream
from estimation.data import FaultData
from estimation.forecasting import Backtest, Forecaster, backtest

FIRST_DAY = 182
FEWEST_FAULTS = 20
FEWEST_CASES = 200


def scored(data: FaultData) -> Backtest:
    """Forecasts of 28 days, every 28 days, from day 182 on and once 20 faults are known."""
    return backtest(data, horizon=28, step=28, min_train=next(origins(data, step=28, horizon=28)))


def origins(data: FaultData, step: int, horizon: int) -> Iterator[int]:
    known = np.cumsum(data.counts)
    days = range(FIRST_DAY, len(data) - horizon + 1, step)
    return (day for day in days if known[day - 1] >= FEWEST_FAULTS)


def geometric_mean(values: Sequence[float]) -> float:
    return float(np.exp(np.log(values).mean()))


def print_scores(name: str, results: Sequence[Backtest], note: str = "") -> None:
    cells = []
    for scores in zip(*(result.summary for result in results), strict=True):
        loss = geometric_mean([score.relative_loss for score in scores if score.relative_loss])
        cells.append(f"{scores[0].method} {loss:.3f}, holds {np.mean([s.coverage for s in scores]):4.0%}")
    print(
        f"{name:26} {sum(len(result.rows) for result in results):5}  {'  '.join(cells)}  {note}", flush=True
    )


def scores(folder: Path) -> None:
    results = []
    for name, data in load_histories(folder).items():
        began = time.process_time()
        results.append(scored(data))
        print_scores(name, results[-1:], f"{time.process_time() - began:.1f} s of CPU")
    print_scores("all", results)


def calibration(folder: Path, step: int) -> None:
    """Stated reliability against the share of fault-free spells that followed, in tenths."""
    cases: dict[int, list[tuple[float, bool]]] = {1: [], 7: []}
    for data in load_histories(folder).values():
        for origin in origins(data, step, horizon=7):
            forecaster = Forecaster(data.head(origin))
            for days, found in cases.items():
                found.append((forecaster.over(days).reliability, not data.counts[origin:][:days].any()))
    for days, found in cases.items():
        stated, quiet = np.transpose(found)
        tenths = np.minimum(stated * 10, 9).astype(int)
        worst = 0.0
        for tenth in np.unique(tenths):
            group = tenths == tenth
            said, seen = stated[group].mean(), quiet[group].mean()
            print(f"{days}-day  {group.sum():5} cases  stated {said:.3f}  observed {seen:.3f}")
            if group.sum() >= FEWEST_CASES:
                worst = max(worst, abs(said - seen))
        print(f"{days}-day  largest gap in a group of {FEWEST_CASES} or more: {worst:.3f}")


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


def campaigns(folder: Path) -> None:
    """Each tenth of the second half, forecast from all before it."""
    for name, sets in campaign_sets(folder).items():
        results = [backtest(data, len(data) // 10, len(data) // 10, len(data) // 2) for data in sets]
        shares = [Forecaster(data).over(1).weights["growth_curve"] for data in sets]
        print_scores(name, results, f"weight of growth curves {np.mean(shares):.2f}")


def speed(folder: Path) -> None:
    """Builds a forecaster and asks for 15 horizons with 4 quantiles each."""
    longest = max(load_histories(folder).values(), key=len)
    for data in (longest.head(1100), longest):
        began = time.process_time()
        forecaster = Forecaster(data)
        for ahead in map(forecaster.over, range(2, 32, 2)):
            for level in (0.05, 0.25, 0.75, 0.95):
                ahead.quantile(level)
        print(f"{len(data)} days: {time.process_time() - began:.2f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["scores", "calibration", "campaigns", "speed"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--step", type=int, default=6, help="days between forecasts, for calibration")
    args = parser.parse_args()
    if args.part == "calibration":
        calibration(args.folder, args.step)
    else:
        {"scores": scores, "campaigns": campaigns, "speed": speed}[args.part](args.folder)


if __name__ == "__main__":
    main()
