"""How often a simulated release line is called worse than earlier ones, and what an estimate costs.

Run: python -m benchmarks release_comparison
"""

import argparse
import time

import numpy as np

from benchmarks.support.release_trains import CADENCE, Project, is_ever_worse, simulated_project
from benchmarks.support.tables import print_table
from estimation.releases import release_residuals

LOOKS_FOR_TRIPLING = 28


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


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, default=400, help="simulated projects for each figure")
    report_cost()
    report_comparisons(parser.parse_args(argv).projects)
