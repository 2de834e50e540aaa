"""False alarms and delay of the drop alarm on simulated streams, and its alarms on real histories.

Run: python -m benchmarks alarm_rates [FOLDER_OF_HISTORIES]
"""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.support.histories import load_histories
from benchmarks.support.simulated import steady_stream
from benchmarks.support.tables import print_table
from estimation.alarm import Sensitivity, drop_episodes, drop_signal
from estimation.data import FaultData

SENSITIVITIES: tuple[Sensitivity, ...] = ("low", "normal", "high")
RATES = (0.2, 1.0, 5.0)
YEAR = 365


def false_alarms_a_year(rate: float, sensitivity: Sensitivity, streams: int, years: int = 3) -> float:
    random = np.random.default_rng(1)
    alarms = sum(
        len(drop_episodes(steady_stream(random, rate, years * YEAR), sensitivity)) for _ in range(streams)
    )
    return alarms / (streams * years)


def median_delay(rate: float, sensitivity: Sensitivity, streams: int) -> float:
    """Days from a tripling to the alarm, counting its first day as 1. A miss counts as infinite."""
    random = np.random.default_rng(2)
    delays: list[float] = []
    while len(delays) < streams:
        change = int(random.integers(180, 400))
        rates = np.where(np.arange(change + 120) < change, rate, 3 * rate)
        signal = drop_signal(steady_stream(random, rates, len(rates)), sensitivity)
        if not signal[change - 1]:
            delays.append(np.argmax(signal[change:]) + 1 if signal[change:].any() else np.inf)
    return float(np.median(delays))


def report_simulated(streams: int) -> None:
    print_table(
        {
            "Sensitivity": sensitivity,
            "Faults a day": rate,
            "False alarms a year": round(false_alarms_a_year(rate, sensitivity, streams // 3), 2),
            "Median days to catch a tripling": median_delay(rate, sensitivity, streams),
        }
        for sensitivity in SENSITIVITIES
        for rate in RATES
    )


def report_surges(streams: int) -> None:
    """A tripling that lasts 30 days: one alarm should cover it, and end soon after."""
    random, rows = np.random.default_rng(3), []
    for rate in RATES:
        rates = np.repeat([rate, 3 * rate, rate], [YEAR, 30, 120])
        runs = [drop_episodes(steady_stream(random, rates, len(rates))) for _ in range(streams)]
        caught = [found for run in runs if (found := [d for d in run if YEAR <= d.raised < YEAR + 37])]
        ends = [drops[-1].cleared or len(rates) for drops in caught]
        rows.append(
            {
                "Faults a day": rate,
                "30-day surges caught": f"{len(caught) / streams:.0%}",
                "Of those, with a second alarm": f"{np.mean([len(drops) > 1 for drops in caught]):.0%}",
                "Median days to clear": np.median(ends) - (YEAR + 30),
            }
        )
    print_table(rows)


def report_real(histories: dict[str, FaultData]) -> None:
    rows = [_row(name, [data]) for name, data in histories.items()]
    print_table([*rows, _row("All", list(histories.values()))])


def _row(name: str, histories: list[FaultData]) -> dict[str, object]:
    days = sum(len(data) for data in histories)
    alarms = {level: sum(len(drop_episodes(data, level)) for data in histories) for level in SENSITIVITIES}
    started = time.process_time()
    alarmed = sum(drop_signal(data).sum() for data in histories)
    return {
        "History": name,
        "Years": round(days / YEAR, 1),
        "Faults a day": round(sum(data.total for data in histories) / days, 2),
        **{f"Alarms a year: {level}": round(count * YEAR / days, 1) for level, count in alarms.items()},
        "Days in alarm (normal)": f"{alarmed / days:.0%}",
        "CPU ms": round((time.process_time() - started) * 1000, 1),
    }


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("histories", nargs="?", type=Path)
    parser.add_argument("--streams", type=int, default=600)
    arguments = parser.parse_args(argv)
    report_simulated(arguments.streams)
    report_surges(arguments.streams // 2)
    if arguments.histories:
        report_real(load_histories(arguments.histories))
