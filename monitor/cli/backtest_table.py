"""A backtest's scores and latest forecasts, as tables."""

from estimation.forecasting import Backtest
from monitor.cli.output import print_table, say
from monitor.formatting import amount, counted, when
from monitor.series.observations import Observations

_ROWS_SHOWN = 12


def print_backtest(result: Backtest, facts: Observations) -> None:
    ahead = counted(result.horizon, "interval")
    say(f"{counted(len(result.rows), 'forecast')} of the next {ahead}, each from earlier data alone.")
    say()
    print_table(
        ("method", "relative error", "90% range covered"),
        (
            (
                score.description,
                "-" if score.relative_loss is None else f"{score.relative_loss:.2f}",
                f"{score.coverage:.0%}",
            )
            for score in result.summary
        ),
    )
    say()
    say("A lower error is better, and the plain mean's is 1. A 90% range should cover 90% of outcomes.")
    say()
    print_table(
        ("latest forecasts, from", "expected", "90% range", "actual", ""),
        (
            (
                when(row.time, facts),
                amount(row.relmon.mean),
                f"{row.relmon.quantiles[0]} to {row.relmon.quantiles[-1]}",
                str(row.actual),
                "" if row.relmon.holds(row.actual) else "missed",
            )
            for row in result.rows[-_ROWS_SHOWN:]
        ),
    )
