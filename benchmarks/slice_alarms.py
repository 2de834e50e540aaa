"""False alarms, delay and suspects of the slices' alarms, on simulated and on real components.

Run: python -m benchmarks slice_alarms [FOLDER_OF_TRACKERS ...]
"""

import argparse
import time
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.support.judged_issues import Tracker, load_trackers
from benchmarks.support.simulated import component_streams
from benchmarks.support.tables import print_table
from estimation.alarm import Group, Sensitivity, current_suspects, drop_episodes, slice_episodes
from estimation.data import Counts, FaultData

YEAR, WATCHED_DAYS = 365, 28
COMPONENTS, RATE = 10, 0.2


def whole_of(counts: Counts) -> FaultData:
    return FaultData(np.arange(1, counts.shape[1] + 1), counts.sum(axis=0))


def false_alarms_a_year(
    slices: int, rate: float, sensitivity: Sensitivity, streams: int, years: int = 4
) -> float:
    random, alarms = np.random.default_rng(1), 0
    for _ in range(streams):
        counts = component_streams(random, np.full((slices, years * YEAR), rate))
        alarms += sum(map(len, slice_episodes(whole_of(counts), counts, sensitivity, years * YEAR)))
    return alarms / (streams * years)


def named_on_each_day(counts: Counts, first: int) -> list[set[str]]:
    """The suspects that relmon would show on each day from `first` on. A component's name is its row."""
    whole = whole_of(counts)
    # Alarms are judged from the past alone, so one run over all days tells which days can have suspects.
    drops = [drop for row in [drop_episodes(whole), *slice_episodes(whole, counts)] for drop in row]
    named = []
    for day in range(first, len(whole)):
        suspects = []
        if any(drop.raised <= day < (drop.cleared or len(whole)) for drop in drops):
            data, past = whole.head(day + 1), counts[:, : day + 1]
            own = slice_episodes(data, past)
            groups = [Group("component", str(row), past[row], own[row]) for row in range(len(past))]
            suspects = current_suspects(data, drop_episodes(data), groups)
        named.append({suspect.name for suspect in suspects})
    return named


def rise(
    random: np.random.Generator, rates: list[float], factors: list[float], days: int = WATCHED_DAYS
) -> list[set[str]]:
    """The suspects on each day of a rise of the components' rates by those factors."""
    change = int(random.integers(180, 400))
    means = np.outer(rates, np.ones(change + days))
    means[:, change:] *= np.array(factors)[:, None]
    return named_on_each_day(component_streams(random, means), change)


def days_to_name(runs: list[list[set[str]]], name: str) -> list[float]:
    return [next((day for day, named in enumerate(run, 1) if name in named), np.inf) for run in runs]


def report_false_alarms(streams: int) -> None:
    levels: tuple[Sensitivity, ...] = ("low", "normal", "high")
    print_table(
        [
            {"Slices": slices, "Reports a day in each": rate}
            | {
                f"False alarms a year: {level}": false_alarms_a_year(slices, rate, level, streams)
                for level in levels
            }
            for slices, rate in ((1, 0.2), (10, 0.03), (10, 0.2), (10, 2.0), (21, 0.2))
        ],
        ".2g",
    )


def report_suspects(streams: int) -> None:
    even, lopsided = [RATE] * COMPONENTS, [1.4, 0.2, 0.2, 0.2]
    cases = {
        "One of ten, fivefold": (even, [5.0] + [1.0] * 9),
        "All ten, by 1.4": (even, [1.4] * 10),
        "All ten, twofold": (even, [2.0] * 10),
        "All ten, fivefold": (even, [5.0] * 10),
        "All four, threefold, where one has 70%": (lopsided, [3.0] * 4),
    }
    random, rows = np.random.default_rng(2), []
    for name, (rates, factors) in cases.items():
        culprits = {"0"} if factors[0] > factors[1] else set()
        # The delays spread so widely that their median needs more runs.
        runs = [rise(random, rates, factors) for _ in range(streams * (4 if culprits else 1))]
        delay = f"{np.median(days_to_name(runs, '0')):g}" if culprits else ""
        wrong = np.array([[bool(named - culprits) for named in run] for run in runs])
        rows.append(
            {
                "Rise": name,
                "Median days to name it": delay,
                "A wrong suspect: share of days": f"{wrong.mean():.1%}",
                f"On any of {WATCHED_DAYS} days": f"{wrong.any(axis=1).mean():.0%}",
            }
        )
    print_table(rows)


def report_real(trackers: dict[str, Tracker]) -> None:
    rows = []
    for name, tracker in trackers.items():
        faults = tracker.issues.fault
        uses = Counter(
            component for components in tracker.issues.components[faults] for component in components
        )
        if len(uses) < 2:
            continue
        has = [
            tracker.issues.components.map(lambda names, one=one: one in names)
            for one, _ in uses.most_common(COMPONENTS)
        ]
        counts = np.array([tracker.daily(faults & which) for which in has])
        data = FaultData(np.arange(1, tracker.days + 1), tracker.daily(faults))
        alarms = sum(map(len, slice_episodes(data, counts, last_days=tracker.days)))
        began = time.process_time()
        slice_episodes(data, counts)
        seconds, years = time.process_time() - began, tracker.days / YEAR
        rows.append(
            {
                "Tracker": name,
                "Components": len(counts),
                "Alarms a year: whole": len(drop_episodes(data)) / years,
                "All components": alarms / years,
                "CPU ms for the components": seconds * 1000,
            }
        )
    print_table(rows, ".1f")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trackers", nargs="*", type=Path)
    parser.add_argument("--streams", type=int, default=300)
    arguments = parser.parse_args(argv)
    report_false_alarms(arguments.streams // 2)
    report_suspects(arguments.streams)
    if arguments.trackers:
        report_real(load_trackers(arguments.trackers))
