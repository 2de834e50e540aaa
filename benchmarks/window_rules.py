"""Compares rules for the window on real histories, and counts how often a trusted residual was wrong.

Run: python -m benchmarks.window_rules FOLDER_OF_HISTORIES [--step DAYS]
At each origin a rule sees only the past. A trusted upper end is "passed" if more faults than that
were reported in all the rest of the history, those of later releases included.
"""

import argparse
import csv
import json
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.histories import load_histories
from estimation import residual
from estimation.advice import release_advice
from estimation.alarm import drop_episodes
from estimation.data import FaultData
from estimation.fitting import fit_all
from estimation.trend import trend
from estimation.window import Limits, auto_window, starts_release_line

FIRST_ORIGIN = LEAST_FUTURE = 182
HORIZON = 28
YEAR = 365

Rule = Callable[[FaultData, list[int]], int]


def _auto(limits: Limits) -> Rule:
    return lambda past, lines: auto_window(past, lines, limits)


RULES: dict[str, Rule] = {
    "auto": auto_window,
    "auto, with no bound": _auto(Limits(most_days=math.inf)),
    "auto, at most 1 year": _auto(Limits(most_days=YEAR)),
    "auto, at least 182 days": _auto(Limits(fewest_days=182)),
    "auto, at least 100 faults": _auto(Limits(fewest_faults=100)),
    "the latest x.y.0 release": lambda past, lines: max(lines, default=0),
    "the whole history": lambda past, lines: 0,
}


class Outcome(NamedTuple):
    days: int
    has_interval: bool
    trusted: bool
    passed: bool
    error: float
    """Of the best model's 28-day forecast, between square roots so that busy spells do not decide."""
    baseline_error: float


def line_starts(folder: Path, days: int) -> list[int]:
    if not (folder / "releases.csv").exists():
        return []
    end = date.fromisoformat(json.loads((folder / "meta.json").read_text("utf-8"))["observation_end"][:10])
    with (folder / "releases.csv").open(encoding="utf-8", newline="") as file:
        dates = [row["published_at"][:10] for row in csv.DictReader(file) if starts_release_line(row["tag"])]
    starts = (days - (end - date.fromisoformat(day)).days for day in dates)
    return sorted(start for start in starts if start >= 0)


def outcome(data: FaultData, first: int, origin: int) -> Outcome:
    window, later = data.head(origin).since(first), data.counts[origin:]
    left = residual(window)
    upper = left.upper if left.trusted and left.upper is not None else math.inf
    best = fit_all(window)[0]
    baseline = data.counts[origin - 91 : origin].mean() * HORIZON
    # A window that no model fits costs what the baseline does.
    expected = baseline if best.status == "failed" else best.expected(HORIZON)
    actual = later[:HORIZON].sum()
    return Outcome(
        days=len(window),
        has_interval=left.lower is not None,
        trusted=left.trusted,
        passed=later.sum() > upper,
        error=abs(math.sqrt(min(expected, 1e4)) - math.sqrt(actual)),
        baseline_error=abs(math.sqrt(baseline) - math.sqrt(actual)),
    )


def outcomes(data: FaultData, lines: list[int], step: int) -> Iterator[tuple[str, Outcome]]:
    for origin in range(FIRST_ORIGIN, len(data) - LEAST_FUTURE + 1, step):
        past, known = data.head(origin), [line for line in lines if line < origin]
        firsts = {name: rule(past, known) for name, rule in RULES.items()}
        by_first = {first: outcome(data, first, origin) for first in set(firsts.values())}
        yield from ((name, by_first[first]) for name, first in firsts.items())


def print_rule(name: str, histories: list[list[Outcome]]) -> None:
    every = Outcome(*np.array([one for history in histories for one in history], dtype=float).T)
    errors = [sum(o.error for o in history) / sum(o.baseline_error for o in history) for history in histories]
    print(
        f"| {name} | {np.size(every.days)} | {np.median(every.days):.0f} | {np.mean(every.has_interval):.0%} "
        f"| {np.sum(every.trusted):.0f} | {np.sum(every.passed):.0f} | {np.exp(np.log(errors).mean()):.2f} |"
    )


def cpu_seconds(data: FaultData) -> float:
    """The residual, trend and advice of the last 1,100 days, and the alarm of the whole history."""
    window = data.since(max(len(data) - 1100, 0))
    fits = fit_all(window)
    began = time.process_time()
    trend(window)
    drop_episodes(data)
    release_advice(window, fits, residual(window), min_reliability=0.99, max_residual=5, reliability=0.5)
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("histories", type=Path)
    parser.add_argument("--step", type=int, default=28)
    arguments = parser.parse_args()
    histories = load_histories(arguments.histories)
    found: dict[str, dict[str, list[Outcome]]] = {rule: defaultdict(list) for rule in RULES}
    for name, data in histories.items():
        for rule, one in outcomes(data, line_starts(arguments.histories / name, len(data)), arguments.step):
            found[rule][name].append(one)
    print(
        "| Rule | Origins | Median days | Has an interval | Trusted | Trusted, then passed | Relative error |"
    )
    print("|---" * 7 + "|")
    for rule, by_history in found.items():
        print_rule(rule, list(by_history.values()))
    print("\n| History (auto) | Origins | Trusted | Trusted, then passed |\n|---|---|---|---|")
    for name, history in found["auto"].items():
        trusted, passed = sum(one.trusted for one in history), sum(one.passed for one in history)
        print(f"| {name} | {len(history)} | {trusted} | {passed} |")
    seconds = [cpu_seconds(data) for data in histories.values()]
    print(f"\nCPU time of one assessment: median {np.median(seconds):.2f} s, most {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
