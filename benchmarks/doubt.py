"""How soon a lapse in labelling is doubted, and how often counts are doubted where nothing is amiss.

Run: python -m benchmarks doubt [FOLDER_OF_TRACKERS ...]
"""

import argparse
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from benchmarks.support.judged_issues import Tracker, load_trackers
from benchmarks.support.simulated import labelled_stream
from benchmarks.support.tables import print_table
from estimation.doubt import cautious_faults, find_doubts, tracker_silent_since
from estimation.floods import find_floods, without_days

YEAR, MONTH = 365, 30
OTHERS = (0.0, 1.0, 3.0, 6.0)


def days_to_doubt(random: np.random.Generator, others: float, dispersion: float, kept: float = 0.0) -> float:
    """From the day on which only `kept` of a bug a day are still labelled. A miss counts as infinite."""
    faults, issues = labelled_stream(random, 1.0, others, np.repeat([1, kept], [YEAR, 120]), dispersion)
    days = (day for day in range(1, 121) if find_doubts(faults[: YEAR + day], issues[: YEAR + day]))
    return next(days, np.inf)


def share_doubted(
    random: np.random.Generator, bugs: np.ndarray, others: float, labelled: np.ndarray, streams: int
) -> float:
    """How many such projects are doubted on their last day."""
    return float(
        np.mean([bool(find_doubts(*labelled_stream(random, bugs, others, labelled))) for _ in range(streams)])
    )


def report_delays(streams: int) -> None:
    random, rows = np.random.default_rng(1), []
    for others in OTHERS:
        row: dict[str, object] = {"Other issues a day": others}
        for name, dispersion in (("Poisson", 1), ("clustered", 2)):
            delays = np.array([days_to_doubt(random, others, dispersion) for _ in range(streams)])
            row[f"Labelling stops, {name}: median days, within 14"] = (
                f"{np.median(delays):g}, {np.mean(delays <= 14):.0%}"
            )
        row["Falls to a third: median days"] = np.median(
            [days_to_doubt(random, others, 2, 1 / 3) for _ in range(streams // 4)]
        )
        rows.append(row)
    print_table(rows)


def report_states(streams: int) -> None:
    """Each project has a year at a bug a day, and then what the row says."""
    decline = np.exp(-np.arange(YEAR) / 60)
    cases = {
        "Nothing changes": (np.ones(YEAR), 1.0),
        "No labels for 120 days": (np.ones(120), 0.0),
        "No labels for two years": (np.ones(2 * YEAR), 0.0),
        "A third labelled for 120 days": (np.ones(120), 1 / 3),
        "A third labelled for two years": (np.ones(2 * YEAR), 1 / 3),
        "Bugs truly stop, 120 days ago": (np.zeros(120), 1.0),
        "Bugs truly die away over a year": (decline, 1.0),
    }
    random, rows = np.random.default_rng(2), []
    for name, (bugs, kept) in cases.items():
        rates, labelled = np.append(np.ones(YEAR), bugs), np.repeat([1, kept], [YEAR, len(bugs)])
        doubted = {f"{n:g} others a day": share_doubted(random, rates, n, labelled, streams) for n in OTHERS}
        rows.append({"Doubted, where": name, **doubted})
    print_table(rows, ".0%")


def report_cautious(streams: int) -> None:
    random, rows = np.random.default_rng(3), []
    for hidden in (0, 2, 4, 7, 14):
        row: dict[str, object] = {"Days unlabelled": hidden}
        for others in OTHERS:
            labelled = np.repeat([1, 0], [YEAR, hidden])
            runs = [labelled_stream(random, 1.0, others, labelled) for _ in range(streams)]
            added = np.array([(cautious_faults(faults, issues) - faults).sum() for faults, issues in runs])
            row[f"{others:g} others a day: changed, mean put back"] = (
                f"{np.mean(added > 0):.0%}, {added.mean():.1f}"
            )
        rows.append(row)
    print_table(rows)


def monthly_doubts(tracker: Tracker) -> Iterator[tuple[int, str]]:
    """Each month's last day, counted back from the tracker's end, and the reasons for doubt then."""
    table = tracker.issues
    counts = np.array([tracker.daily(which) for which in (table.fault, slice(None), table.other_kind)])
    imports = [
        day
        for flood in find_floods(counts[0], counts[1], table.opened)
        if flood.is_import
        for day in flood.days
    ]
    for end in range(tracker.days % MONTH + MONTH, tracker.days + 1, MONTH):
        untriaged = tracker.daily(table.untriaged & (table.closed >= end))
        faults, issues, other_kinds, untriaged = without_days(
            np.vstack([counts, untriaged])[:, :end], imports
        )
        reasons = [doubt.reason for doubt in find_doubts(faults, issues, untriaged, other_kinds)]
        reasons += ["tracker_closed"] if tracker_silent_since(issues) else []
        yield end - 1, ", ".join(reasons)


def report_real(trackers: dict[str, Tracker]) -> None:
    rows, months, doubted = [], 0, 0
    for name, tracker in trackers.items():
        if tracker.issues.fault.mean() > 0.98:
            continue  # Only its bugs were collected, so it could not be doubted.
        replay = list(monthly_doubts(tracker))
        runs = [list(run) for is_doubted, run in groupby(replay, lambda month: bool(month[1])) if is_doubted]
        stretches = [
            f"{tracker.date(run[0][0])[:7]} for {len(run)} ({max(reasons for _, reasons in run)})"
            for run in runs
        ]
        count = sum(map(len, runs))
        months, doubted = months + len(replay), doubted + count
        rows.append({"Tracker": name, "Months": len(replay), "Doubted": count, "From": "; ".join(stretches)})
    print_table([*rows, {"Tracker": "All", "Months": months, "Doubted": doubted, "From": ""}])


def report_unlabelled(trackers: dict[str, Tracker]) -> None:
    """Unlabels the latest days of real trackers, at each quarter that had 0.8 bugs a day or more."""
    series = [(tracker.daily(tracker.issues.fault), tracker.daily()) for tracker in trackers.values()]
    rows = []
    for days in (3, 7, 14, 28, 120, 2 * YEAR):
        doubted, restored = [], []
        for faults, issues in series:
            for start in range(YEAR, len(faults) - days, 3 * MONTH):
                hidden = faults[start : start + days].sum()
                if min(faults[start - 3 * MONTH : start].mean(), hidden / days) >= 0.8:
                    shown, opened = np.append(faults[:start], [0] * days), issues[: start + days]
                    doubted.append(bool(find_doubts(shown, opened)))
                    restored.append((cautious_faults(shown, opened) - shown).sum() >= hidden / 2)
        rows.append(
            {
                "Real days unlabelled": days,
                "Cases": len(doubted),
                "Doubted": f"{np.mean(doubted):.1%}",
                "Doubted, or half put back": f"{np.mean(np.array(doubted) | np.array(restored)):.1%}",
            }
        )
    print_table(rows)


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trackers", nargs="*", type=Path)
    parser.add_argument("--streams", type=int, default=200)
    arguments = parser.parse_args(argv)
    report_delays(arguments.streams)
    report_states(arguments.streams)
    report_cautious(arguments.streams)
    if arguments.trackers:
        trackers = load_trackers(arguments.trackers)
        report_real(trackers)
        report_unlabelled(trackers)
