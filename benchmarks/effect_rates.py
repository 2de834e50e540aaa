"""How often an effect of activity is shown: where there is none, where one is planted, and on real data.

Run: python -m benchmarks effect_rates FOLDER_OF_HISTORIES
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.support.histories import load_histories
from benchmarks.support.tables import print_table
from estimation.data import FaultData, Floats
from estimation.effects import Effect, covariate_effects

DAYS, STRIDE = 270, 45
# Whole weeks, so that the weekends of another year fall on the same days.
YEAR = 364
PLANTED = 0.4
WEEKDAYS = np.array([1.2, 1.2, 1.2, 1.2, 1.1, 0.55, 0.55])

Activity = dict[str, Floats]


def windows(histories: list[FaultData], shifts: tuple[int, ...]) -> Iterator[tuple[Floats, Activity]]:
    """Real reports, each time with the activity of that many days later."""
    for data in histories:
        for start in range(0, len(data) - DAYS, STRIDE):
            for other in (start + shift for shift in shifts):
                activity = {name: values[other : other + DAYS] for name, values in data.covariates.items()}
                if 0 <= other <= len(data) - DAYS and activity["commits"].sum() >= DAYS / 4:
                    yield data.counts[start : start + DAYS].astype(float), activity


def look(faults: Floats, activity: Activity) -> tuple[Effect, ...] | None:
    return covariate_effects(FaultData(np.arange(1, DAYS + 1), faults, covariates=activity))


def report_real(histories: list[FaultData]) -> None:
    rows = []
    for label, shifts in [("another year's", (-2 * YEAR, -YEAR, YEAR, 2 * YEAR)), ("its own", (0,))]:
        cases = list(windows(histories, shifts))
        began = time.process_time()
        found = [effects for case in cases if (effects := look(*case)) is not None]
        rows.append(
            {
                "Activity": label,
                "Windows": len(found),
                "An effect is shown, %": 100 * np.mean([bool(effects) for effects in found]),
                "CPU, ms": 1000 * (time.process_time() - began) / len(cases),
            }
        )
    print_table(rows)


def planted(random: np.random.Generator, driver: Floats, cluster: float) -> Floats:
    """Simulated reports at one a day, with weekends, a drift, and clusters of that mean size."""
    drift = random.normal(0, 0.3) * np.linspace(-1, 1, DAYS)
    rates = np.resize(WEEKDAYS, DAYS) * np.exp(drift + PLANTED * (driver - driver.mean()) / driver.std())
    clusters = random.poisson(rates / rates.mean() / cluster)
    return (clusters + random.poisson(clusters * (cluster - 1))).astype(float)


def report_planted(histories: list[FaultData]) -> None:
    rows, random = [], np.random.default_rng(1)
    activities = [activity for _, activity in windows(histories, (0,))]
    for lag in ("same day", "weeks before"):
        for cluster in (1.0, 1.5):
            shown = []
            for activity in activities:
                driver = activity["commits"]
                if lag == "weeks before":
                    earlier = np.append(np.full(14, driver.mean()), driver[:-1])
                    driver = np.convolve(earlier, np.ones(14), "valid")
                effects = look(planted(random, driver, cluster), activity) or ()
                shown += [one for one in effects if (one.covariate, one.lag) == ("commits", lag)]
            rows.append(
                {
                    "Planted on the commits of": f"the {lag}",
                    "Reports in a cluster": cluster,
                    "Windows": len(activities),
                    "Shown, %": 100 * len(shown) / len(activities),
                    "Interval holds, %": 100 * np.mean([one.lower <= PLANTED <= one.upper for one in shown]),
                }
            )
    print_table(rows)


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="histories with issues.csv and commits.csv")
    histories = [data for data in load_histories(parser.parse_args(argv).folder).values() if data.covariates]
    report_real(histories)
    report_planted(histories)
