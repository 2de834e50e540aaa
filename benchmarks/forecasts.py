"""How well new bugs are forecast: for all bugs and for slices of real histories, and in test campaigns.

Errors are those of 28-day forecasts, relative to the mean of the last 91 days. `parts` leaves out or changes
one thing at a time, and tries what the release lines expect as a fifth of the forecast, and as the floor
that new lines set in the daemon.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.support.classic import load_classics
from benchmarks.support.histories import add_history_arguments, chosen_series, origins, whole_days
from benchmarks.support.options import add_table_choice, benchmark_parser
from benchmarks.support.simulated import CURVES, maturing_project, steady_stream
from benchmarks.support.tables import Row, geometric_mean, print_table
from estimation.data import FaultData
from estimation.forecasting import (
    Forecast,
    Forecaster,
    backtest,
    ensemble,
    forecast,
    forecast_slices,
    growth,
    timeline,
)
from estimation.forecasting.backtesting import BASELINE_INTERVALS, LEVELS, Prediction, baseline_mean
from estimation.releases import ReleaseResiduals, release_residuals
from monitor.series.series import TargetSeries

TABLES = ("scores", "slices", "parts", "campaigns")
HORIZON = 28
FEWEST_CASES = 200
FEWEST_IN_SLICE = 5
LINES_WEIGHT, LINES_ADDED = 0.2, 6
VARIANTS: dict[str, "partial[AbstractContextManager[object]]"] = {
    "without growth curves": partial(patch.object, growth, "PRIOR", 1e-300),
    "without weekdays": partial(patch.object, timeline, "weekday_factors", lambda _: np.ones(7)),
    "without the holiday": partial(patch.object, timeline, "HOLIDAY_FACTOR", 1.0),
    **{
        f"{name} = {value}": partial(patch.object, ensemble, name, value)
        for name, values in {"LEARNING_RATE": (0.25, 1.0), "USUAL_WIDTH": (0.8, 1.0)}.items()
        for value in values
    },
}


def scored(ahead: Forecast, data: FaultData, origin: int, factor: float = 1.0) -> Row:
    actual = int(data.counts[origin : origin + HORIZON].sum())
    said = Prediction(ahead.mean, tuple(round(factor * ahead.quantile(level)) for level in LEVELS))
    baseline = Prediction.poisson(baseline_mean(data.head(origin), HORIZON))
    return {"loss": said.loss(actual), "baseline": baseline.loss(actual), "holds": said.holds(actual)}


def quiet(days: int, ahead: Forecast, data: FaultData, origin: int) -> Row:
    return {f"stated {days}": ahead.reliability, f"quiet {days}": not data.counts[origin:][:days].any()}


def of_all_bugs(series: TargetSeries, step: int) -> Iterator[Row]:
    _, data = whole_days(series)
    for origin in origins(data, step, HORIZON):
        # Steps of whole weeks would always ask about the same weekday.
        shift = origin // step % 7
        forecaster = Forecaster(data.head(origin + shift))
        case = scored(forecast(data.head(origin), HORIZON), data, origin)
        for days in (1, 7):
            case |= quiet(days, forecaster.over(days), data, origin + shift)
        yield {"group": "all bugs", "series": "", **case}


def of_slices(series: TargetSeries, step: int) -> Iterator[Row]:
    first, data = whole_days(series)
    parts = [FaultData(data.time, one.counts[first:][: len(data)]) for one in series.slices]
    for origin in origins(data, step, HORIZON) if parts else ():
        forecasters = forecast_slices(data.head(origin), [part.counts[:origin] for part in parts])
        for one, part, own in zip(series.slices, parts, forecasters, strict=True):
            if part.counts[:origin].sum() >= FEWEST_IN_SLICE:
                case = scored(own.over(HORIZON), part, origin) | quiet(7, own.over(7), part, origin)
                yield {"group": one.subject.kind, "series": one.subject.name, **case}


def of_variants(series: TargetSeries, step: int) -> Iterator[Row]:
    first, data = whole_days(series)
    for origin in origins(data, step, HORIZON):
        past = data.head(origin)
        own = Forecaster(past).over(HORIZON)
        yield {"group": "relmon", "series": "", **scored(own, data, origin)}
        factor = ((expected_by_lines(series, first + origin) or own.mean) + 0.5) / (own.mean + 0.5)
        yield {"group": "with the lines", "series": "", **scored(own, data, origin, factor**LINES_WEIGHT)}
        news = lines_on(series, first + origin).news
        raised = Forecaster(past, news).over(HORIZON)
        yield {"group": "raised to new lines", "series": "", **scored(raised, data, origin)}
        for name, change in VARIANTS.items():
            with change():
                yield {"group": name, "series": "", **scored(Forecaster(past).over(HORIZON), data, origin)}


def lines_on(series: TargetSeries, now: int) -> ReleaseResiduals:
    known = series.line_history
    return release_residuals(known["released"], known["reports"], now, unnamed=known["unnamed"])


def expected_by_lines(series: TargetSeries, now: int) -> float | None:
    """What the latest lines expect, and the other bugs at their recent mean. None without such lines."""
    lines = list(lines_on(series, now).items())[-LINES_ADDED:]
    if len(lines) < 2 or lines[-1][1].estimate is None:
        return None
    since = now - BASELINE_INTERVALS
    named = sum(
        np.diff(series.line_history["reports"][name].searchsorted([since, now]))[0] for name, _ in lines
    )
    others = max(series.data.counts[since:now].sum() - named, 0) * HORIZON / BASELINE_INTERVALS
    return float(others + sum(line.forecast(HORIZON).mean for _, line in lines))


def summary(cases: pd.DataFrame) -> Row:
    """The gap is the largest between a stated chance of no bug and what followed, among tenths of it."""
    each = cases.groupby(["history", "series"])[["loss", "baseline", "holds"]].mean().query("baseline > 0")
    row: Row = {
        "Series": len(each),
        "Forecasts": len(cases),
        "Relative error": geometric_mean(each.loss / each.baseline),
        "Coverage": f"{each.holds.mean():.0%}",
        "Lowest coverage": f"{each.holds.min():.0%}",
    }
    for days in (1, 7):
        if (stated := cases.get(f"stated {days}")) is not None:
            gaps = (stated - cases[f"quiet {days}"]).groupby(np.minimum(stated * 10, 9).astype(int))
            # With a long step, only the chances near 0 have enough cases, and those are easy.
            large = gaps.mean().abs()[gaps.size() >= FEWEST_CASES]
            row[f"Gap, {days}-day"] = f"{large.max():.3f} over {len(large)} of the tenths"
    return row


def campaign_sets(folder: Path | None) -> dict[str, list[FaultData]]:
    random = np.random.default_rng(1)
    classics = load_classics(folder).values()
    wave = 4 * np.exp(-np.arange(200) / 60)
    return {
        "classic, counts": [data for data in classics if not data.failure_at_end.any()],
        "classic, exact times": [data for data in classics if data.failure_at_end.any()],
        "simulated, maturing": [
            maturing_project(random, curve, dispersion).data
            for curve in CURVES
            for dispersion in (1, 1, 2, 2)
        ],
        "simulated, late campaign": [steady_stream(random, np.r_[[0.2] * 150, wave], 350) for _ in range(12)],
        "simulated, steady": [steady_stream(random, rate, 700) for rate in (0.2, 1, 5) * 4],
    }


def campaigns(folder: Path | None) -> Iterator[dict[str, str]]:
    """Each tenth of the second half, forecast from all before it: relative error, and coverage."""
    for name, sets in campaign_sets(folder).items():
        results = [backtest(data, len(data) // 10, len(data) // 10, len(data) // 2) for data in sets]
        row = {"Data": name}
        for by_set in zip(*(result.summary for result in results), strict=True):
            loss = geometric_mean([one.relative_loss for one in by_set if one.relative_loss])
            row[by_set[0].description] = f"{loss:.2f}, {np.mean([one.coverage for one in by_set]):.0%}"
        yield row


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    add_history_arguments(parser)
    add_table_choice(parser, TABLES)
    parser.add_argument(
        "--classic", type=Path, help="a folder of test campaigns; else those that pysrat ships"
    )
    parser.add_argument("--step", type=int, default=HORIZON, help="days between forecasts")
    arguments = parser.parse_args(argv)
    sets, step = chosen_series(arguments), 1000 if arguments.quick else arguments.step
    for table, cases_of in {"scores": of_all_bugs, "slices": of_slices, "parts": of_variants}.items():
        if table not in arguments.only:
            continue
        cases = pd.DataFrame(
            {"set": name, "history": history, **case}
            for name, histories in sets.items()
            for history, series in histories.items()
            for case in cases_of(series, step)
        )
        if cases.empty:
            print(f"No history is long and busy enough for the table of {table}.\n")
            continue
        groups = cases.groupby(["set", "group"], sort=False)
        print_table(({"Set": name, "Of": of, **summary(rows)} for (name, of), rows in groups), ".3f")
    if "campaigns" in arguments.only and not arguments.quick:
        print_table(campaigns(arguments.classic))
