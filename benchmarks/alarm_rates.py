"""False alarms and delay of the drop alarm on simulated streams, and its alarms on real histories.

Run: python -m benchmarks.alarm_rates [FOLDER_OF_HISTORIES]
"""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.histories import load_histories
from benchmarks.simulated import steady_stream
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
    print("| Sensitivity | Faults a day | False alarms a year | Median days to catch a tripling |")
    print("|---|---|---|---|")
    for sensitivity in SENSITIVITIES:
        for rate in RATES:
            false_alarms = false_alarms_a_year(rate, sensitivity, streams // 3)
            delay = median_delay(rate, sensitivity, streams)
            print(f"| {sensitivity} | {rate:g} | {false_alarms:.2f} | {delay:g} |")


def report_surges(streams: int) -> None:
    """A tripling that lasts 30 days: one alarm should cover it, and end soon after."""
    print("\n| Faults a day | 30-day surges caught | Of those, with a second alarm | Median days to clear |")
    print("|---|---|---|---|")
    random = np.random.default_rng(3)
    for rate in RATES:
        rates = np.repeat([rate, 3 * rate, rate], [YEAR, 30, 120])
        runs = [drop_episodes(steady_stream(random, rates, len(rates))) for _ in range(streams)]
        caught = [found for run in runs if (found := [d for d in run if YEAR <= d.raised < YEAR + 37])]
        again = np.mean([len(drops) > 1 for drops in caught])
        clear = np.median([(drops[-1].cleared or len(rates)) - (YEAR + 30) for drops in caught])
        print(f"| {rate:g} | {len(caught) / streams:.0%} | {again:.0%} | {clear:g} |")


def report_real(histories: dict[str, FaultData]) -> None:
    print(
        "\n| History | Years | Faults a day | Alarms a year: low | normal | high | Days in alarm (normal) |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, data in histories.items():
        print(_row(name, [data]))
    print(_row("All", list(histories.values())))
    longest = max(histories.values(), key=len)
    started = time.process_time()
    drop_signal(longest)
    print(f"\nCPU time for {len(longest)} days: {time.process_time() - started:.3f} s")


def _row(name: str, histories: list[FaultData]) -> str:
    days = sum(len(data) for data in histories)
    rate = sum(data.total for data in histories) / days
    alarms = [sum(len(drop_episodes(data, level)) for data in histories) for level in SENSITIVITIES]
    yearly = " | ".join(f"{count * YEAR / days:.1f}" for count in alarms)
    share = sum(drop_signal(data).sum() for data in histories) / days
    return f"| {name} | {days / YEAR:.1f} | {rate:.2f} | {yearly} | {share:.0%} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("histories", nargs="?", type=Path)
    parser.add_argument("--streams", type=int, default=600)
    arguments = parser.parse_args()
    report_simulated(arguments.streams)
    report_surges(arguments.streams // 2)
    if arguments.histories:
        report_real(load_histories(arguments.histories))


if __name__ == "__main__":
    main()
