"""A verdict as text for a release manager: on all faults, or on the line or slice that the goals name."""

from monitor.assessment.results import (
    CurrentDrop,
    Estimates,
    LineEstimate,
    SliceEstimate,
    SubjectEstimate,
)
from monitor.cli.code_text import print_code
from monitor.cli.output import print_table, say
from monitor.formatting import chance, counted, data_reach, mean, mean_and_range, residual_range, span, when
from monitor.presentation import sentences
from monitor.presentation.code_sentences import code_reach, freeze_sentence
from monitor.presentation.gate import decide, ready_answer
from monitor.presentation.readiness import asks_about_next
from monitor.presentation.snippets import as_flags, suitable_goals
from monitor.presentation.status import status_of
from monitor.presentation.verdict import Verdict
from monitor.series.observations import Observations
from monitor.targets.target import Target

FORECAST_HEADERS = ("in the next", "new bugs", "90% range", "chance of none")

_REPORTS_SHOWN = 5
_CANNOT_TELL = "cannot tell"


def print_forecast(target: Target) -> None:
    verdict = Verdict(target)
    say(said := f"{target.name}: {status_of(target).sentence}", "bold")
    if assessment := target.assessment:
        say(f"{counted(assessment.facts.faults_observed, 'bug')} on record, {data_reach(assessment.facts)}.")
    elif target.code:
        say(f"The history was read {code_reach(target.code)}.")
    if verdict.facts and verdict.estimates:
        _print_reports(verdict, verdict.estimates, verdict.facts)
    print_code(verdict, said)
    decision = decide(target)
    if verdict.facts or verdict.code:
        say()
        say(f"Is it ready? {ready_answer(verdict)}.", "bold")
        for line in decision.bullets(with_background=False):
            say(line)
    for sentence in filter(None, (*verdict.advice_sentences, verdict.code and freeze_sentence(verdict.code))):
        say(f"Advice: {sentence}")
    if not verdict.goals and (goals := suitable_goals(verdict)):
        say(f"To set a goal, give relmon gate flags such as {as_flags(goals)}.")


def in_focus(verdict: Verdict) -> SubjectEstimate | None:
    """What the reliability goal is about: a slice, a line, or all faults."""
    goals, estimates = verdict.target.options.goals, verdict.estimates
    if estimates and goals.slice:
        return estimates.slice_named(goals.slice)
    if asks_about_next(verdict.target):
        return None
    if asks_about_next(verdict.target):
        return None
    return estimates.line_in_focus if estimates and goals.release else estimates


def forecast_rows(verdict: Verdict, of: SubjectEstimate) -> list[tuple[str, ...]]:
    return [
        (span(one.length, facts), mean(one), residual_range(one), chance(one.reliability))
        for one in verdict.forecasts(of)
        if (facts := verdict.facts)
    ]


def _print_reports(verdict: Verdict, estimates: Estimates, facts: Observations) -> None:
    goals = verdict.target.options.goals
    if verdict.drop:
        _print_alarm(verdict.drop, facts)
    if goals.slice:
        _print_slice(verdict, estimates, goals.slice, facts)
    if facts.next_release and (asks_about_next(verdict.target) or facts.next_release.reports):
        say()
        say(sentences.next_release_sentence(facts.next_release))
    if goals.release and not asks_about_next(verdict.target):
        _print_line(verdict, estimates, goals.release, facts)
    if not (goals.slice or goals.release):
        _print_whole(verdict, estimates)
        _print_lines(verdict, estimates, facts)
        _print_slices(verdict, estimates, facts)
    if counting := sentences.counting_sentences(facts):
        say()
    for sentence in counting:
        say(sentence)


def _print_forecasts(verdict: Verdict, of: SubjectEstimate) -> None:
    if rows := forecast_rows(verdict, of):
        say()
        print_table(FORECAST_HEADERS, rows)


def _print_alarm(drop: CurrentDrop, facts: Observations) -> None:
    if drop.reports:
        say()
        say("The reports behind the alarm:")
    for report in drop.reports[:_REPORTS_SHOWN]:
        say(f"  {when(report.time, facts)}  {report.key}  {report.title}")


def _print_whole(verdict: Verdict, estimates: Estimates) -> None:
    _print_forecasts(verdict, estimates)
    say()
    say(f"The window is {estimates.window.description}, with {counted(estimates.window.faults, 'bug')}.")
    say(sentences.residual_sentence(estimates))
    if verdict.forecast(estimates):
        views = (
            f"{sentences.METHODS.get(member, member).lower()} ({share:.0%})"
            for member, share in estimates.weights.items()
            if share >= 0.005
        )
        say(f"The forecast blends these views: {'; '.join(views)}.")


def _print_line(verdict: Verdict, estimates: Estimates, name: str, facts: Observations) -> None:
    say()
    line = estimates.line_in_focus
    if line is None:
        why = verdict.obstacle() or ("" if facts.versioning else "That takes a list of issues.")
        say(f"relmon cannot tell: it knows no release {name!r}. {why}".strip())
        return
    say(
        f"{sentences.line_sentence(line)} It came out on {when(line.released, facts)}, as {line.tag}.", "bold"
    )
    if line.residual.estimate is not None:
        say(sentences.comparison_sentence(line))
        _print_forecasts(verdict, line)
        _print_lines(verdict, estimates, facts)


def _print_lines(verdict: Verdict, estimates: Estimates, facts: Observations) -> None:
    if not estimates.lines:
        return
    say()
    if obstacle := verdict.obstacle():
        say(f"relmon cannot tell how many reports are still to come for each release. {obstacle}")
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
    factor = line.rate_factor
    return (
        line.line + " (latest)" * line.latest,
        when(line.released, facts),
        f"{line.observed:,}",
        sentences.estimate_and_range(line.residual),
        sentences.comparison_label(line) + (f" (×{factor.estimate:.1f})" if factor else ""),
    )


def _print_slice(verdict: Verdict, estimates: Estimates, name: str, facts: Observations) -> None:
    say()
    if one := estimates.slice_named(name):
        title = sentences.capitalised(one.subject.words.title)
        say(f"{title}: {one.observed:,} on record, {one.recent:,} in the last 28 days.", "bold")
        if obstacle := verdict.obstacle(one.subject):
            say(f"relmon cannot tell how many are to come. {obstacle}")
        _print_forecasts(verdict, one)
    else:
        say(f"relmon cannot tell: it knows no component {name!r}.")
    for sentence in sentences.slicing_sentences(facts, estimates):
        say(sentence)


def _print_slices(verdict: Verdict, estimates: Estimates, facts: Observations) -> None:
    if not (estimates.slices and estimates.outlook):
        if facts.slicing and facts.slicing.setting:
            say(" ".join(sentences.slicing_sentences(facts, estimates)))
        return
    say()
    ahead = f"in the next {span(estimates.outlook.length, facts)}\n(90% range)"
    headers = ("severe bugs\nand components", "in all", "last\n28 days", ahead, "chance\nof none", "alarm")
    print_table(headers, (_slice_row(verdict, one) for one in estimates.slices), text_columns=(0, 5))
    obstacles = dict.fromkeys(filter(None, (verdict.obstacle(one.subject) for one in estimates.slices)))
    say(" ".join([*sentences.slicing_sentences(facts, estimates), *obstacles]))


def _slice_row(verdict: Verdict, one: SliceEstimate) -> tuple[str, ...]:
    ahead = verdict.forecast(one)
    return (
        one.name,
        f"{one.observed:,}",
        f"{one.recent:,}",
        mean_and_range(ahead) if ahead else _CANNOT_TELL,
        chance(ahead.reliability) if ahead else "",
        f"on (×{one.alarm.rate_factor:.1f})" if one.alarm else "",
    )
