"""An assessment as text for a release manager: of the whole, or of the line or slice that the goals name."""

from collections.abc import Iterable

from monitor.assessment.results import CurrentDrop, Estimates, HorizonForecast, LineEstimate, SliceEstimate
from monitor.cli.output import print_table, say
from monitor.formatting import amount, chance, counted, data_reach, residual_range, span, when
from monitor.presentation import sentences
from monitor.presentation.status import headline_forecast, status_of
from monitor.series.observations import Observations
from monitor.settings.targets import Goals
from monitor.targets.target import Target

FORECAST_HEADERS = ("in the next", "new faults", "90% range", "chance of none")

_REPORTS_SHOWN = 5


def print_forecast(target: Target) -> None:
    say(f"{target.name}: {status_of(target).sentence}", "bold")
    if not target.assessment:
        return
    facts, estimates, goals = target.assessment.facts, target.estimates, target.options.goals
    say(f"{counted(facts.faults_observed, 'fault')} on record, {data_reach(facts)}.")
    if not estimates:
        return
    if target.assessment.drop:
        _print_reports(target.assessment.drop, facts)
    if goals.slice:
        _print_slice(estimates, goals.slice, facts)
    if goals.release:
        _print_line(estimates, goals, facts)
    if not (goals.slice or goals.release):
        _print_whole(estimates, facts)
        _print_lines(estimates, facts)
        _print_slices(estimates, facts)
    say()
    for sentence in sentences.counting_sentences(facts):
        say(sentence)
    for check in estimates.goals:
        say(f"Goal: {check.explanation}")
    for sentence in estimates.advice.sentences if estimates.advice else ():
        say(f"Advice: {sentence}")
    if not estimates.goals:
        say("For release advice, give a goal with --min-reliability or --max-residual.")


def forecasts_in_focus(estimates: Estimates, goals: Goals) -> tuple[HorizonForecast, ...]:
    """Those that the reliability goal is about: a slice's, a line's, or the whole's."""
    if goals.slice:
        one = estimates.slice_named(goals.slice)
        return one.outlooks if one else ()
    if goals.release:
        line = estimates.line_in_focus
        return line.outlooks if line else ()
    return estimates.outlooks


def forecast_rows(forecasts: Iterable[HorizonForecast], facts: Observations) -> list[tuple[str, ...]]:
    return [
        (
            span(one.length, facts),
            amount(one.mean),
            f"{amount(one.lower)} to {amount(one.upper)}",
            chance(one.reliability),
        )
        for one in forecasts
    ]


def _print_forecasts(forecasts: Iterable[HorizonForecast], facts: Observations) -> None:
    if rows := forecast_rows(forecasts, facts):
        say()
        print_table(FORECAST_HEADERS, rows)


def _print_reports(drop: CurrentDrop, facts: Observations) -> None:
    if drop.reports:
        say()
        say("The latest reports behind the alarm:")
    for report in drop.reports[:_REPORTS_SHOWN]:
        say(f"  {when(report.time, facts)}  {report.key}  {report.title}")


def _print_whole(estimates: Estimates, facts: Observations) -> None:
    _print_forecasts(estimates.outlooks, facts)
    say()
    say(f"Window: {estimates.window.description}, with {counted(estimates.window.faults, 'fault')}.")
    say(sentences.residual_sentence(estimates))
    weights = ", ".join(
        f"{member} {share:.0%}" for member, share in estimates.weights.items() if share >= 0.005
    )
    say(f"The forecast rests on: {weights}.")


def _print_line(estimates: Estimates, goals: Goals, facts: Observations) -> None:
    say()
    line = estimates.line_in_focus
    if line is None:
        why = facts.versioning.obstacle if facts.versioning else "Release lines need a list of issues."
        say(f"relmon cannot tell: it knows no release line {goals.release!r}. {why or ''}".strip())
        return
    say(
        f"{sentences.line_sentence(line)} It came out on {when(line.released, facts)}, as {line.tag}.", "bold"
    )
    if line.residual.estimate is not None:
        say(sentences.comparison_sentence(line))
        _print_forecasts(line.outlooks, facts)
        _print_lines(estimates, facts)


def _print_lines(estimates: Estimates, facts: Observations) -> None:
    if not estimates.lines:
        return
    say()
    if facts.versioning and facts.versioning.obstacle:
        say(
            "relmon cannot tell how many reports are still to come for each release. "
            f"{facts.versioning.obstacle}"
        )
        return
    headers = (
        "release",
        "came out",
        "reports",
        "still to come in a year\n(90% range)",
        "against earlier ones",
    )
    print_table(headers, (_line_row(line, facts) for line in estimates.lines), text_columns=(0, 4))
    say(f"{sentences.REPORTS_END} {sentences.versioned_sentence(facts)}".strip())


def _line_row(line: LineEstimate, facts: Observations) -> tuple[str, ...]:
    left, factor = line.residual, line.rate_factor
    is_known = left.trusted and left.estimate is not None
    return (
        line.line + " (latest)" * line.latest,
        when(line.released, facts),
        f"{line.observed:,}",
        f"{amount(left.estimate or 0)} ({residual_range(left)})" if is_known else "cannot tell",
        sentences.comparison_label(line) + (f" (×{factor.estimate:.1f})" if factor else ""),
    )


def _print_slice(estimates: Estimates, name: str, facts: Observations) -> None:
    say()
    if one := estimates.slice_named(name):
        title = sentences.slice_title(one)
        say(
            f"{title[0].upper()}{title[1:]}: {one.observed:,} on record, {one.recent:,} in the last 28 days.",
            "bold",
        )
        if one.obstacle:
            say(one.obstacle)
        _print_forecasts(one.outlooks, facts)
    else:
        say(f"relmon cannot tell: it knows no slice {name!r}.")
    for sentence in sentences.slicing_sentences(facts, estimates):
        say(sentence)


def _print_slices(estimates: Estimates, facts: Observations) -> None:
    if not estimates.slices:
        return
    say()
    ahead = span(headline_forecast(estimates).length, facts)
    headers = (
        "slice",
        "faults",
        "last\n28 days",
        f"in the next {ahead}\n(90% range)",
        "chance\nof none",
        "alarm",
    )
    print_table(headers, map(_slice_row, estimates.slices), text_columns=(0, 5))
    say(" ".join(sentences.slicing_sentences(facts, estimates)))


def _slice_row(one: SliceEstimate) -> tuple[str, ...]:
    ahead = headline_forecast(one)
    return (
        one.name,
        f"{one.observed:,}",
        f"{one.recent:,}",
        f"{amount(ahead.mean)} ({amount(ahead.lower)} to {amount(ahead.upper)})",
        chance(ahead.reliability),
        f"on (×{one.alarm.rate_factor:.1f})" if one.alarm else "",
    )
