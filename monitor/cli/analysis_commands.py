"""`fit`, `forecast`, `backtest`, `report` and `gate`, which work on a data file, a clone or one target."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Exit, Option

from monitor.cli.options import (
    AnySource,
    AsJson,
    At,
    Config,
    File,
    Question,
    Reading,
    StateDir,
    with_shared_flags,
)


@with_shared_flags
def fit(
    reading: Reading,
    file: File,
    models: Annotated[
        str, Option(metavar="GROUP|A,B", help="The group basic, all, phase or hazard, or the models named.")
    ] = "basic",
    covariates: Annotated[
        str,
        Option(
            metavar="none|auto|all|A,B",
            help="auto: a stepwise search. all: every subset, per interval and cumulative.",
        ),
    ] = "auto",
    cumulative: Annotated[
        bool, Option("--cumulative", help="Use the running totals of the named covariates.")
    ] = False,
    future: Annotated[
        Literal["known", "hold", "linear", "exponential"],
        Option(help="What PMSE assumes of future covariates."),
    ] = "known",
    method: Annotated[
        Literal["auto", "em", "ecm", "ecm-full"], Option(help="The fitting algorithm.")
    ] = "auto",
    as_json: AsJson = False,
) -> None:
    """Fit reliability growth models to a file, and rank them."""
    from monitor.cli.fit_table import compare_models, print_comparison
    from monitor.cli.output import print_json
    from monitor.cli.resolving import series_of_file

    series = series_of_file(file, reading)
    comparison = compare_models(series.data, models, covariates, cumulative, method, future)
    if as_json:
        print_json({"data": series.facts.note, **comparison.to_dict()})
    else:
        print_comparison(comparison)


@with_shared_flags
def forecast(
    reading: Reading,
    question: Question,
    source: AnySource,
    as_json: AsJson = False,
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Show the reports to expect, the faults left in the code, and release advice."""
    from monitor.cli.forecast_text import print_forecast
    from monitor.cli.output import print_json
    from monitor.cli.resolving import assessed, resolve
    from monitor.presentation.json_views import target_document

    target = assessed(resolve(source, config, state_dir), reading, question)
    if as_json:
        print_json(target_document(target))
    else:
        print_forecast(target)


@with_shared_flags
def backtest(
    reading: Reading,
    source: AnySource,
    horizon: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="How far ahead: 7d, or a number of intervals.  [default: 28; for code 365d]",
        ),
    ] = None,
    step: Annotated[
        str | None, Option(metavar="TIME", help="From one forecast to the next.  [default: 28]")
    ] = None,
    min_train: Annotated[
        str | None, Option(metavar="TIME", help="The data before the first forecast.  [default: 182]")
    ] = None,
    release: Annotated[
        str | None,
        Option(
            metavar="all|NUMBER",
            help="Score each release's reports to come, in place of the forecast.",
        ),
    ] = None,
    code: Annotated[
        bool, Option("--code", help="Score the faults left in the code, as for a clone.")
    ] = False,
    at: At = None,
    as_json: AsJson = False,
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Score past forecasts against what then happened."""
    from estimation.forecasting import backtest as run_backtest
    from monitor.cli.backtest_table import print_backtest
    from monitor.cli.code_backtest import backtest_code, print_code_backtest
    from monitor.cli.output import print_json
    from monitor.cli.release_backtest import backtest_lines, print_release_backtest
    from monitor.cli.resolving import intervals_in, resolve, series_of_file, with_flags
    from monitor.errors import UserError, as_user_error

    resolved = resolve(source, config, state_dir)
    if code or at is not None or resolved.target.kind == "git":
        if step or min_train:
            raise UserError(
                "--step and --min-train are for bug reports. Code is scored on each release's day."
            )
        target = with_flags(resolved, reading, Question(at=at))
        of_code = backtest_code(target, resolved.catalog, horizon, release)
        (print_json if as_json else print_code_backtest)(of_code)
        return
    # Release dates are of no other use here.
    if release := release or ("all" if reading.read.releases else None):
        series = with_flags(resolved, reading, Question()).series()
        by_release = backtest_lines(series, release)
        if as_json:
            print_json({"data": series.facts.note, **by_release.to_dict()})
        else:
            print_release_backtest(by_release)
        return
    series = (
        with_flags(resolved, reading, Question()).series()
        if resolved.catalog
        else series_of_file(Path(source), reading)
    )
    lengths = {"--horizon": horizon or "28", "--step": step or "28", "--min-train": min_train or "182"}
    with as_user_error():
        result = run_backtest(series.data, *(intervals_in(*one, series) for one in lengths.items()))
    if as_json:
        print_json({"data": series.facts.note, **result.to_dict()})
    else:
        print_backtest(result, series.facts)


@with_shared_flags
def report(
    reading: Reading,
    question: Question,
    source: AnySource,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Write one self-contained page with plots."""
    from monitor.cli.output import note, refuse_to_overwrite, write
    from monitor.cli.resolving import assessed, resolve
    from monitor.web import report_html

    refuse_to_overwrite(output, inputs=(Path(source), config))
    target = assessed(resolve(source, config, state_dir), reading, question)
    write(report_html(target).encode(), output)
    note(f"Wrote {output}")


@with_shared_flags
def gate(
    reading: Reading,
    question: Question,
    source: AnySource,
    summary: Annotated[
        Path | None,
        Option(metavar="FILE", envvar="GITHUB_STEP_SUMMARY", help="Append a Markdown summary to this."),
    ] = None,
    as_json: AsJson = False,
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Decide a release: exit 0 met, 1 not met, 3 cannot tell.

    With --release next or a patch's number it needs no goal. Goals that no flag gives come from the target's
    settings. Nothing is met on old or doubted data, or while the alarm is on.
    """
    from monitor.cli.gate_text import markdown, print_decision
    from monitor.cli.output import print_json, write
    from monitor.cli.resolving import assessed, resolve
    from monitor.errors import UserError
    from monitor.presentation.gate import decide, has_a_question
    from monitor.presentation.json_views import target_document

    target = assessed(resolve(source, config, state_dir), reading, question)
    if not has_a_question(target):
        if target.kind == "git":
            raise UserError(
                "There is no goal to check. Give --max-latent, or --release next, which needs none."
            )
        raise UserError(
            "There is no goal to check. Give --release next or a patch's number, which need none, "
            "a goal such as --max-latent or --min-reliability, or goals in the settings."
        )
    decision = decide(target)
    if as_json:
        print_json({"outcome": decision.outcome, "reasons": decision.sentences, **target_document(target)})
    else:
        print_decision(decision, target)
    if summary:
        write(markdown(decision, target).encode(), summary, append=True)
    raise Exit(decision.exit_code)
