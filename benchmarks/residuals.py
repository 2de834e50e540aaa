"""How often the window's residual is trusted, and how often more bugs came than its upper end.

On real data, an upper end is "passed" if more came in all the rest of the data, later releases included.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.support import simulated
from benchmarks.support.classic import load_classics
from benchmarks.support.histories import add_history_arguments, chosen_series, origins, whole_days
from benchmarks.support.options import add_table_choice, benchmark_parser
from benchmarks.support.simulated import CURVES, Project, maturing_project
from benchmarks.support.tables import Row, print_table
from estimation import residual
from estimation.data import FaultData
from estimation.forecasting import forecast_and_residual
from estimation.residuals import curve_residual
from estimation.trend import trend
from estimation.window import auto_window
from monitor.series.series import TargetSeries

DISPERSIONS = (1, 2, 4)
STEP, LEAST_FUTURE = 56, 182
# Each gives the window's first day, from the past and the days on which release lines began.
WINDOWS: dict[str, Callable[[FaultData, list[int]], int]] = {
    "auto": auto_window,
    "the latest line": lambda past, lines: max(lines, default=0),
    "the whole history": lambda past, lines: 0,
}

# All the data, those known, and the window.
Moment = tuple[FaultData, FaultData, FaultData]


def judge(projects: Sequence[Project]) -> np.ndarray:
    """For each project: whether the interval holds, is trusted and is passed, and its upper end."""
    rows = []
    for project in projects:
        left = residual(project.data)
        lower, upper = left.lower or 0, np.inf if left.upper is None else left.upper
        rows.append(
            (lower <= project.left <= upper, left.trusted, project.left > upper, upper / project.data.total)
        )
    return np.array(rows, dtype=float)


def row(name: str, judged: np.ndarray) -> Row:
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


def maturing(random: np.random.Generator, size: int, curves: Sequence[str]) -> Iterator[Row]:
    judged = {
        (curve, dispersion): judge([maturing_project(random, curve, dispersion) for _ in range(size)])
        for curve in curves
        for dispersion in DISPERSIONS
    }
    for curve in curves:
        yield row(curve, np.concatenate([judged[curve, dispersion] for dispersion in DISPERSIONS]))
    for dispersion in DISPERSIONS:
        of_all_curves = np.concatenate([judged[curve, dispersion] for curve in curves])
        yield row(f"Variance {dispersion} times the mean", of_all_curves)
    yield row("All of the above", np.concatenate(list(judged.values())))


def other_forms(random: np.random.Generator, size: int) -> Iterator[Row]:
    curves = list(CURVES) * size
    projects = [maturing_project(random, curve, 2) for curve in curves]
    yield row("Weekly counts", judge([Project(simulated.by_week(p.data), p.left) for p in projects]))
    exact = [Project(simulated.with_exact_times(random, p.data), p.left) for p in projects]
    yield row("Exact times", judge(exact))
    for shares in ((0.4, 0.8), (0.97, 0.9999)):
        projects = [maturing_project(random, curve, 2, shares) for curve in curves]
        yield row(f"{shares[0] * 100:g}% to {shares[1] * 100:g}% found", judge(projects))


def never_ending(random: np.random.Generator, size: int) -> Iterator[Row]:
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


def in_campaigns(folder: Path | None) -> Iterator[Moment]:
    for data in load_classics(folder).values():
        for origin in np.unique((np.linspace(0.4, 0.97, 20) * len(data)).astype(int)):
            yield data, data.head(origin), data.head(origin)


def in_histories(histories: Iterable[TargetSeries], window: str, step: int) -> Iterator[Moment]:
    for series in histories:
        first, data = whole_days(series)
        starts = [int(one.time) - first for one in series.releases if one.starts_line]
        for past in map(data.head, origins(data, step, LEAST_FUTURE)):
            yield (
                data,
                past,
                past.since(WINDOWS[window](past, [day for day in starts if 0 <= day < len(past)])),
            )


def replayed(name: str, moments: Iterable[Moment]) -> Row:
    """By the growth curves alone, and by relmon, which also heeds the forecast."""
    counts = np.zeros(5, int)
    for data, past, window in moments:
        by_curves, later = curve_residual(window)[0], data.total - past.total
        left = forecast_and_residual(past, window)[1] if by_curves.trusted else by_curves
        judged = [(one.trusted, one.trusted and later > (one.upper or 0)) for one in (by_curves, left)]
        counts += [1, *judged[0], *judged[1]]
    columns = ("Dates", "Curves trust", "Of those, passed", "relmon trusts", "Of these, passed")
    return {"Data": name, **dict(zip(columns, counts.tolist(), strict=True))}


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    add_history_arguments(parser)
    add_table_choice(parser, ("simulated", "histories", "campaigns"))
    parser.add_argument(
        "--classic", type=Path, help="a folder of test campaigns; else those that pysrat ships"
    )
    parser.add_argument("--projects", type=int, default=100, help="for each curve and dispersion")
    arguments = parser.parse_args(argv)
    quick, size, random = arguments.quick, arguments.projects, np.random.default_rng(2026)
    if "simulated" in arguments.only:
        rows = (
            [*maturing(random, 1, ["gamma"])]
            if quick
            else [*maturing(random, size, list(CURVES)), *other_forms(random, max(size // 3, 1))]
        )
        print_table(rows, ".2f")
        print_table(never_ending(random, 1 if quick else 4 * size))
    if "histories" in arguments.only:
        print_table(
            replayed(
                f"{name}, window: {window}", in_histories(histories.values(), window, 1000 if quick else STEP)
            )
            for name, histories in chosen_series(arguments).items()
            for window in WINDOWS
        )
    if "campaigns" in arguments.only and not quick:
        print_table([replayed("Classic test campaigns, cut short", in_campaigns(arguments.classic))])
