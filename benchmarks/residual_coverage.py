"""How often the residual interval holds the truth, and how often it is trusted, on simulated projects.

Run: python -m benchmarks.residual_coverage [--projects N]
The real histories are in benchmarks.window_rules, since a residual belongs to a window.
"""

import argparse
from collections.abc import Callable, Sequence

import numpy as np

from benchmarks import simulated
from benchmarks.simulated import CURVES, Project, maturing_project
from estimation import residual
from estimation.data import FaultData
from estimation.trend import trend

DISPERSIONS = (1, 2, 4)
COLUMNS = (
    "Projects | Cases | Interval holds | Trusted | Holds where trusted | Trusted and passed "
    "| Trusted upper end over faults found (median)"
)


def judge(projects: Sequence[Project]) -> np.ndarray:
    """For each project: whether the interval holds, is trusted and is passed, and its upper end."""
    rows = []
    for project in projects:
        left = residual(project.data)
        lower, upper = (0, np.inf) if left.upper is None else (left.lower, left.upper)
        rows.append(
            (lower <= project.left <= upper, left.trusted, project.left > upper, upper / project.data.total)
        )
    return np.array(rows, dtype=float)


def print_row(name: str, judged: np.ndarray) -> None:
    holds, trusted, passed = judged[:, :3].T.astype(bool)
    print(
        f"| {name} | {len(judged)} | {holds.mean():.0%} | {trusted.mean():.0%} | {holds[trusted].mean():.0%} "
        f"| {(trusted & passed).mean():.1%} | {np.median(judged[trusted, 3]):.2f} |",
        flush=True,
    )


def report_maturing(random: np.random.Generator, size: int) -> None:
    print(f"| {COLUMNS} |\n{'|---' * 7}|")
    judged = {}
    for curve in CURVES:
        for dispersion in DISPERSIONS:
            judged[curve, dispersion] = judge(
                [maturing_project(random, curve, dispersion) for _ in range(size)]
            )
        print_row(curve, np.concatenate([judged[curve, dispersion] for dispersion in DISPERSIONS]))
    for dispersion in DISPERSIONS:
        print_row(
            f"Variance {dispersion} times the mean", np.concatenate([judged[c, dispersion] for c in CURVES])
        )
    print_row("All of the above", np.concatenate(list(judged.values())))


def report_other_forms(random: np.random.Generator, size: int) -> None:
    curves = list(CURVES) * size
    projects = [maturing_project(random, curve, 2) for curve in curves]
    print_row("Weekly counts", judge([Project(simulated.by_week(p.data), p.left) for p in projects]))
    print_row(
        "Exact times", judge([Project(simulated.with_exact_times(random, p.data), p.left) for p in projects])
    )
    for shares in ((0.4, 0.8), (0.97, 0.9999)):
        projects = [maturing_project(random, curve, 2, shares) for curve in curves]
        print_row(f"{shares[0]:.0%} to {shares[1]:.0%} found", judge(projects))


def report_endless(random: np.random.Generator, size: int) -> None:
    def steady(dispersion: float) -> FaultData:
        days = int(random.integers(60, 1100))
        return simulated.steady_stream(random, random.uniform(50, 1500) / days, days, dispersion)

    kinds: dict[str, Callable[[], FaultData]] = {
        "Steady, variance twice the mean": lambda: steady(2),
        "Steady, variance 8 times the mean": lambda: steady(8),
        "Steady, with busy and calm spells": lambda: simulated.wandering_stream(random),
        "A wave on top of a steady stream": lambda: simulated.levelling_stream(random),
    }
    print("\n| Streams with no end | Cases | Trusted | Trend is steady |\n|---|---|---|---|")
    for name, make in kinds.items():
        streams = [make() for _ in range(size)]
        trusted = np.mean([residual(data).trusted for data in streams])
        no_trend = np.mean([trend(data).state == "steady" for data in streams])
        print(f"| {name} | {size} | {trusted:.1%} | {no_trend:.0%} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, default=100, help="for each curve and dispersion")
    size = parser.parse_args().projects
    random = np.random.default_rng(2026)
    report_maturing(random, size)
    report_other_forms(random, size // 3)
    report_endless(random, 4 * size)


if __name__ == "__main__":
    main()
