"""Compares rules for the window on real histories, and counts how often a trusted residual was wrong.

Run: python -m benchmarks window_rules FOLDER_OF_HISTORIES [--step DAYS]
At each origin a rule sees only the past. A trusted upper end is "passed" if more faults than that
were reported in all the rest of the history, those of later releases included.
"""

import argparse
import csv
import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.support.histories import load_histories
from benchmarks.support.tables import print_table
from connectors.records import Release
from connectors.versions.lines import release_lines
from estimation.data import FaultData
from estimation.fitting import fit_all
from estimation.forecasting import forecast_and_residual
from estimation.window import Limits, auto_window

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
        releases = [
            Release(row["tag"], row["tag"], datetime.fromisoformat(f"{row['published_at'][:10]}T00:00Z"))
            for row in csv.DictReader(file)
        ]
    lines = release_lines(releases, repository=folder.name.replace("__", "/")).lines
    starts = (days - (end - line.released_at.date()).days for line in lines if line.was_newest)
    return sorted(start for start in starts if start >= 0)


def outcome(data: FaultData, first: int, origin: int) -> Outcome:
    window, later = data.head(origin).since(first), data.counts[origin:]
    _, left = forecast_and_residual(data.head(origin), window)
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


def summary(rule: str, histories: list[list[Outcome]]) -> dict[str, object]:
    every = Outcome(*np.array([one for history in histories for one in history], dtype=float).T)
    errors = [sum(o.error for o in history) / sum(o.baseline_error for o in history) for history in histories]
    return {
        "Rule": rule,
        "Origins": np.size(every.days),
        "Median days": int(np.median(every.days)),
        "Has an interval": f"{np.mean(every.has_interval):.0%}",
        "Trusted": int(np.sum(every.trusted)),
        "Trusted, then passed": int(np.sum(every.passed)),
        "Relative error": np.exp(np.log(errors).mean()),
    }


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("histories", type=Path)
    parser.add_argument("--step", type=int, default=28)
    arguments = parser.parse_args(argv)
    histories = load_histories(arguments.histories)
    found: dict[str, dict[str, list[Outcome]]] = {rule: defaultdict(list) for rule in RULES}
    for name, data in histories.items():
        for rule, one in outcomes(data, line_starts(arguments.histories / name, len(data)), arguments.step):
            found[rule][name].append(one)
    print_table(summary(rule, list(by_history.values())) for rule, by_history in found.items())
    print_table(
        {
            "History (auto)": name,
            "Origins": len(history),
            "Trusted": sum(one.trusted for one in history),
            "Trusted, then passed": sum(one.passed for one in history),
        }
        for name, history in found["auto"].items()
    )
