"""How often the residual interval holds the truth, and how often it is trusted, on simulated projects.

Run: python -m benchmarks residual_coverage [--projects N]
The real histories are in benchmarks.window_rules and benchmarks.forecast_agreement.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from benchmarks.support import simulated
from benchmarks.support.simulated import CURVES, Project, maturing_project
from benchmarks.support.tables import print_table
from estimation import residual
from estimation.data import FaultData
from estimation.trend import trend

DISPERSIONS = (1, 2, 4)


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


def row(name: str, judged: np.ndarray) -> dict[str, object]:
    holds, trusted, passed = judged[:, :3].T.astype(bool)
    return {
        "Projects": name,
        "Cases": len(judged),
        "Interval holds": f"{holds.mean():.0%}",
        "Trusted": f"{trusted.mean():.0%}",
        "Holds where trusted": f"{holds[trusted].mean():.0%}" if trusted.any() else "-",
        "Trusted and passed": f"{(trusted & passed).mean():.1%}",
        "Trusted upper end over faults found (median)": np.median(judged[trusted, 3])
        if trusted.any()
        else None,
    }


def maturing(random: np.random.Generator, size: int) -> Iterator[dict[str, object]]:
    judged = {
        (curve, dispersion): judge([maturing_project(random, curve, dispersion) for _ in range(size)])
        for curve in CURVES
        for dispersion in DISPERSIONS
    }
    for curve in CURVES:
        yield row(curve, np.concatenate([judged[curve, dispersion] for dispersion in DISPERSIONS]))
    for dispersion in DISPERSIONS:
        of_all_curves = np.concatenate([judged[curve, dispersion] for curve in CURVES])
        yield row(f"Variance {dispersion} times the mean", of_all_curves)
    yield row("All of the above", np.concatenate(list(judged.values())))


def other_forms(random: np.random.Generator, size: int) -> Iterator[dict[str, object]]:
    curves = list(CURVES) * size
    projects = [maturing_project(random, curve, 2) for curve in curves]
    yield row("Weekly counts", judge([Project(simulated.by_week(p.data), p.left) for p in projects]))
    exact = [Project(simulated.with_exact_times(random, p.data), p.left) for p in projects]
    yield row("Exact times", judge(exact))
    for shares in ((0.4, 0.8), (0.97, 0.9999)):
        projects = [maturing_project(random, curve, 2, shares) for curve in curves]
        yield row(f"{shares[0] * 100:g}% to {shares[1] * 100:g}% found", judge(projects))


def never_ending(random: np.random.Generator, size: int) -> Iterator[dict[str, object]]:
    def steady(dispersion: float) -> FaultData:
        days = int(random.integers(60, 1100))
        return simulated.steady_stream(random, random.uniform(50, 1500) / days, days, dispersion)

    kinds: dict[str, Callable[[], FaultData]] = {
        "Steady, variance twice the mean": lambda: steady(2),
        "Steady, variance 8 times the mean": lambda: steady(8),
        "Steady, with busy and calm spells": lambda: simulated.wandering_stream(random),
        "A wave on top of a steady stream": lambda: simulated.levelling_stream(random),
    }
    for name, make in kinds.items():
        streams = [make() for _ in range(size)]
        trusted = np.mean([residual(data).trusted for data in streams])
        no_trend = np.mean([trend(data).state == "steady" for data in streams])
        yield {
            "Streams with no end": name,
            "Cases": size,
            "Trusted": f"{trusted:.1%}",
            "Trend is steady": f"{no_trend:.0%}",
        }


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, default=100, help="for each curve and dispersion")
    size = parser.parse_args(argv).projects
    random = np.random.default_rng(2026)
    print_table([*maturing(random, size), *other_forms(random, max(size // 3, 1))], ".2f")
    print_table(never_ending(random, 4 * size))
