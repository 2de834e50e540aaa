"""How well the reports still to come are estimated for release lines, and how often one is called worse.

`constants` derives the model's constants from the marginal likelihood of the counts, not from the score, and
scores them on projects that had no say in them. Trackers whose names share the part before a hyphen, such
as apache__hadoop-hdfs, count as one project.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize

from benchmarks.support.histories import add_history_arguments, chosen_series
from benchmarks.support.options import add_table_choice, benchmark_parser
from benchmarks.support.release_trains import CADENCE, Project, is_ever_worse, partly_named, simulated_project
from benchmarks.support.tables import Row, cpu_seconds, geometric_mean, print_table
from estimation.data import Floats
from estimation.releases import backtest_releases, release_residuals
from estimation.releases.backtesting import AGES, PastEstimate, Summary
from estimation.releases.fit import POOL_SIZE, Pool, State
from estimation.releases.lines import known_lines
from estimation.releases.model import Prior
from monitor.series.series import TargetSeries

TABLES = ("accuracy", "comparison", "shares", "cost", "constants")
DAYS_FOR_TRIPLING = 28
# Every search starts from these round guesses, so that the shipped constants leak into none.
GUESSES = {
    "parameter_spread": 0.5,
    "slope": -0.5,
    "slope_spread": 0.5,
    "handover": 0.1,
    "project_spread": 0.5,
    "project_memory": 1000.0,
    "line_spread": 0.5,
    "drift_spread": 0.5,
    "shape_spread": 0.5,
    "drift_memory": 1.0,
}
CURVE_GUESS = (1.0, 100.0)

Results = Mapping[str, Sequence[PastEstimate]]


def figures(results: Results) -> Row:
    """The error is the geometric mean of the projects' own, and the shares are of all estimates."""
    overall = Summary.of([row for rows in results.values() for row in rows])
    return {
        "Estimates": overall.estimates,
        "Relative error": geometric_mean(Summary.of(rows).relative_loss for rows in results.values() if rows),
        "Coverage, %": 100 * overall.coverage,
        "Within a factor of 2, %": 100 * overall.within_factor_2,
        "Trusted, %": 100 * overall.trusted,
    }


def accuracy(trackers: dict[str, TargetSeries], ages: Sequence[float]) -> Iterator[Row]:
    results = {name: backtest_releases(**one.line_history, ages=ages).rows for name, one in trackers.items()}
    yield from ({"Of": name} | figures({name: rows}) for name, rows in results.items() if rows)
    for age in sorted({row.age for rows in results.values() for row in rows}):
        at_age = {name: [row for row in rows if row.age == age] for name, rows in results.items()}
        yield {"Of": f"age {age:g}"} | figures(at_age)
    if any(results.values()):
        yield {"Of": "all"} | figures(results)
        bare: dict[str, dict[str, Any]] = {
            name: {**one.line_history, "unnamed": ()} for name, one in trackers.items()
        }
        yield {"Of": "all, with no allowance for the share that name a version"} | figures(
            {name: backtest_releases(**one, ages=ages).rows for name, one in bare.items()}
        )


def comparison(projects: int, cases: Sequence[tuple[int, float]]) -> Iterator[Row]:
    """The question is asked every day, of simulated lines that begin at a report a day."""
    random = np.random.default_rng(1)
    for earlier, cluster in cases:
        row: Row = {"Earlier lines": earlier, "Reports in a cluster": cluster}
        for name, factor, days in [("Equal", 1.0, CADENCE), ("Tripled", 3.0, DAYS_FOR_TRIPLING)]:
            made = (simulated_project(random, [1.0] * earlier + [factor], cluster) for _ in range(projects))
            row[f"{name}: worse within {days} days, %"] = 100 * np.mean(
                [is_ever_worse(one, days) for one in made]
            )
        yield row


def shares(projects: int) -> Iterator[Row]:
    """A simulated line of 91 days, at whose release the share of reports that name a version changed."""
    random, born = np.random.default_rng(3), 4 * CADENCE
    for before, after, factor in [(0.5, 0.5, 1), (0.9, 0.3, 1), (0.9, 0.3, 3), (0.3, 0.9, 1), (0.3, 0.9, 3)]:
        cases = []
        for _ in range(projects):
            project = simulated_project(random, [1.0] * 4 + [factor])
            truth = max(before, after) * (project[1]["1.4"] > born + 91).sum()
            named, unnamed = partly_named(random, project, (born - 1, born), (before, after))
            lines = (
                release_residuals(*named, born + 91, unnamed=one)["1.4"] for one in (unnamed, np.zeros(0))
            )
            cases.append([((one.estimate or 0) / truth, 100 * bool(one.is_worse)) for one in lines])
        (ratio, worse), (bare_ratio, bare_worse) = np.mean(cases, axis=0)
        yield {
            "Share": f"{before:.0%} to {after:.0%}",
            "True factor": factor,
            "Estimate over the count at the higher share": ratio,
            "The same, with no allowance": bare_ratio,
            "Worse, %": worse,
            "Worse with no allowance, %": bare_worse,
        }


def cost(sizes: Sequence[tuple[int, float, int]]) -> Iterator[Row]:
    def refit(project: Project, now: float, start: State, lines_read: int) -> None:
        for line in list(release_residuals(*project, now, start=start).values())[-lines_read:]:
            _ = line.lower, line.upper, line.trusted, line.is_worse, line.forecast(28).reliability

    for lines, rate, cadence in sizes:
        project = simulated_project(np.random.default_rng(2), [rate] * lines, cadence=cadence)
        now = max(project[0].values()) + 5
        warm = partial(refit, project, now, release_residuals(*project, now - 1).state)
        yield {
            "Lines": lines,
            "Reports": sum(map(len, project[1].values())),
            "Warm refit of the latest six, ms of CPU": 1000 * cpu_seconds(partial(warm, 6)),
            "Of all": 1000 * cpu_seconds(partial(warm, lines)),
        }


def project_of(tracker: str) -> str:
    return tracker.rsplit("-", 1)[0] if "-" in tracker.split("__")[-1] else tracker


def scaled_guess(log_factors: Floats) -> Prior:
    first, second, *rest = (np.exp(log_factors) * [*CURVE_GUESS, *GUESSES.values()]).tolist()
    constants: dict[str, Any] = dict(zip(GUESSES, rest, strict=True))
    return Prior(parameters=(first, second), **constants)


def likeliest_prior(trackers: dict[str, TargetSeries]) -> Prior:
    sizes = Counter(map(project_of, trackers))
    pools = []
    for name, tracker in trackers.items():
        lines = known_lines(**tracker.line_history)
        for places in np.array_split(np.arange(len(lines)), -(-len(lines) // POOL_SIZE)):
            pool = lines[places[0] : places[-1] + 1]
            pools.append((1 / sizes[project_of(name)], pool, Pool(pool, Prior()).fit.state))

    def misfit(log_factors: Floats) -> float:
        prior = scaled_guess(log_factors)
        return -sum(weight * Pool(pool, prior, state).fit.log_evidence for weight, pool, state in pools) / 50

    start = np.zeros(len(CURVE_GUESS) + len(GUESSES))
    options = {"eps": 1e-3, "maxiter": 20, "ftol": 1e-5}
    return scaled_guess(minimize(misfit, start, bounds=[(-3, 3)] * len(start), options=options).x)


def report_constants(trackers: dict[str, TargetSeries]) -> None:
    shipped, derived = asdict(Prior()), asdict(likeliest_prior(trackers))
    print_table(
        {"Constant": name, "Shipped": str(shipped[name]), "Derived": str(np.round(derived[name], 2))}
        for name in ("parameters", *GUESSES)
    )
    priors = {
        project: likeliest_prior({name: one for name, one in trackers.items() if project_of(name) != project})
        for project in sorted(set(map(project_of, trackers)))
    }
    results = {
        name: backtest_releases(**one.line_history, prior=priors[project_of(name)]).rows
        for name, one in trackers.items()
    }
    print_table([{"Constants": "derived without the project that is scored"} | figures(results)])


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    add_history_arguments(parser)
    add_table_choice(parser, TABLES)
    parser.add_argument("--projects", type=int, default=400, help="simulated projects for each figure")
    arguments = parser.parse_args(argv)
    quick = arguments.quick
    projects, some = (1, slice(1)) if quick else (arguments.projects, slice(None))
    trackers = {
        name: one
        for histories in chosen_series(arguments).values()
        for name, one in histories.items()
        if any(len(line.reports) for line in one.lines if line.is_seen_whole)
    }
    tables = (
        accuracy(trackers, AGES[:1] if quick else AGES),
        comparison(projects, [(earlier, cluster) for cluster in (1.0, 2.0) for earlier in (1, 3, 5)][some]),
        shares(projects),
        cost([(6, 1.0, CADENCE), (6, 100.0, CADENCE), (60, 1.0, 28), (600, 1.0, 7)][some]),
    )
    for name, rows in zip(TABLES, tables, strict=False):
        if name in arguments.only:
            print_table(rows)
    if "constants" in arguments.only and len(set(map(project_of, trackers))) > 1:
        report_constants(trackers)
