"""How well the release lines' residuals would have held on a target's own past."""

from dataclasses import replace

from estimation.releases import ReleaseBacktest, backtest_releases
from monitor.cli.output import print_table, say
from monitor.errors import UserError
from monitor.formatting import amount, counted, share
from monitor.presentation.sentences import REPORTS_END
from monitor.series.caveats import Bars, barring
from monitor.series.series import TargetSeries
from monitor.series.subjects import ANY_RELEASE

ALL = "all"


def backtest_lines(series: TargetSeries, release: str) -> ReleaseBacktest:
    """Of every line, or of the one that `release` names."""
    if not any(len(line.reports) for line in series.lines):
        barred = barring(series.facts.caveats, ANY_RELEASE, Bars.FIGURES)
        why = barred[0].sentence if barred else "That takes a list of issues with their versions."
        raise UserError(f"No report names a release series. {why}")
    result = backtest_releases(**series.line_history)
    if release.casefold() == ALL:
        return result
    if not (chosen := series.line_named(release)):
        raise UserError(
            f"--release: there is no release series {release!r}. Give {ALL}, or one of "
            f"{', '.join(one.name for one in series.lines[-8:])}."
        )
    return replace(result, rows=tuple(row for row in result.rows if row.line == chosen.name))


def print_release_backtest(result: ReleaseBacktest) -> None:
    if not (summary := result.summary):
        say(
            "There is nothing to score yet. That takes a release which is over a year old, and earlier "
            "ones to learn from."
        )
        return
    rows = (
        (
            row.line,
            counted(row.age, "day"),
            amount(row.estimate),
            f"{amount(row.lower)} to {amount(row.upper)}",
            amount(row.actual),
            "yes" if row.holds else "no",
        )
        for row in result.rows
    )
    print_table(("release", "at age", "to come in a year", "90% range", "came", "covered"), rows)
    say()
    say(
        f"Of {counted(summary.estimates, 'estimate')}, the 90% range covered {share(summary.coverage)}, "
        f"and {share(summary.within_factor_2)} were within a factor of 2. "
        f"The error was {summary.relative_loss:.2f} times that of a guess from the three releases before."
    )
    say(REPORTS_END)
