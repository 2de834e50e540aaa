"""How often a simulated release line is called worse than earlier ones, and what an estimate costs.

Run: python -m benchmarks.release_comparison
"""

import argparse
import time

import numpy as np

from benchmarks.tables import print_table
from estimation.data import Floats
from estimation.releases import release_residuals

CADENCE = 182
LOOKS_FOR_TRIPLING = 28
# The rate of reports halves in a line's first 120 days, and every 30 days once it has been replaced.
DECAY, HALF_LIFE = 120.0, 30.0

Project = tuple[dict[str, float], dict[str, Floats]]


def simulated_project(
    random: np.random.Generator, rates: list[float], cluster: float = 1.0, cadence: float = CADENCE
) -> Project:
    """A line for each first-day rate. Reports come in clusters of that mean size, a day or so apart."""
    ages = np.arange(cadence + 10 * HALF_LIFE)
    shape = 0.5 ** (np.maximum(ages - cadence, 0) / HALF_LIFE) / (1 + ages / DECAY)
    released = {f"1.{place}": place * cadence for place in range(len(rates))}
    reports = {}
    for (name, day), rate in zip(released.items(), rates, strict=True):
        starts = np.repeat(ages, random.poisson(rate * shape / cluster))
        clustered = np.repeat(starts, random.geometric(1 / cluster, len(starts)))
        reports[name] = day + clustered + random.exponential(1.0, len(clustered))
    return released, reports


def is_ever_worse(project: Project, days: int) -> bool:
    """Whether the latest line is called worse at any daily look."""
    released, reports = project
    name, born = list(released.items())[-1]
    return any(release_residuals(released, reports, born + day)[name].is_worse for day in range(1, days + 1))


def report_comparisons(projects: int) -> None:
    rows, random = [], np.random.default_rng(1)
    for earlier, cluster in [(1, 1.0), (3, 1.0), (5, 1.0), (1, 2.0), (3, 2.0), (5, 2.0)]:
        row: dict[str, object] = {"Earlier lines": earlier, "Reports in a cluster": cluster}
        for label, factor, days in [
            (f"Equal: worse within {CADENCE} days, %", 1.0, CADENCE),
            (f"Tripled: worse within {LOOKS_FOR_TRIPLING} days, %", 3.0, LOOKS_FOR_TRIPLING),
        ]:
            cases = (simulated_project(random, [1.0] * earlier + [factor], cluster) for _ in range(projects))
            row[label] = 100 * np.mean([is_ever_worse(project, days) for project in cases])
        rows.append(row)
    print_table(rows)


def cpu_milliseconds(project: Project, lines_read: int, repeats: int = 20) -> float:
    """For a warm refit, with the interval, the verdicts and three reliabilities of the latest lines."""
    now = max(project[0].values()) + 5
    state = release_residuals(*project, now - 1).state
    began = time.process_time()
    for _ in range(repeats):
        for line in list(release_residuals(*project, now, start=state).values())[-lines_read:]:
            _ = line.estimate, line.lower, line.upper, line.trusted, line.is_worse
            _ = [line.forecast(days).reliability for days in (1, 7, 28)]
    return 1000 * (time.process_time() - began) / repeats


def report_cost() -> None:
    rows, random = [], np.random.default_rng(2)
    for lines, rate, cadence in [(6, 1.0, CADENCE), (6, 100.0, CADENCE), (60, 1.0, 28), (600, 1.0, 7)]:
        project = simulated_project(random, [rate] * lines, cadence=cadence)
        rows.append(
            {
                "Lines": lines,
                "Reports": sum(map(len, project[1].values())),
                "CPU for the latest six, ms": cpu_milliseconds(project, 6),
                "CPU for all, ms": cpu_milliseconds(project, lines, repeats=3),
            }
        )
    print_table(rows, ".0f")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, default=400, help="simulated projects for each figure")
    report_cost()
    report_comparisons(parser.parse_args().projects)


if __name__ == "__main__":
    main()
