"""An assessment as text for a release manager."""

from monitor.assessment.results import Estimates
from monitor.cli.output import print_table, say
from monitor.formatting import amount, chance, counted, data_reach, span
from monitor.presentation.status import residual_sentence, status_of
from monitor.series.observations import Observations
from monitor.targets.target import Target

OUTLOOK_HEADERS = ("in the next", "new faults", "90% range", "chance of none")


def print_forecast(target: Target) -> None:
    say(f"{target.name}: {status_of(target).sentence}", "bold")
    if target.assessment:
        facts = target.assessment.facts
        say(f"{counted(facts.faults_observed, 'fault')} on record, {data_reach(facts)}.")
        if target.estimates:
            _print_estimates(target.estimates, facts)


def outlook_rows(estimates: Estimates, facts: Observations) -> list[tuple[str, ...]]:
    return [
        (
            span(o.length, facts),
            amount(o.mean),
            f"{amount(o.lower)} to {amount(o.upper)}",
            chance(o.reliability),
        )
        for o in estimates.outlooks
    ]


def _print_estimates(estimates: Estimates, facts: Observations) -> None:
    say()
    print_table(OUTLOOK_HEADERS, outlook_rows(estimates, facts))
    say()
    say(f"Window: {estimates.window.description}, with {counted(estimates.window.faults, 'fault')}.")
    say(residual_sentence(estimates))
    weights = ", ".join(
        f"{member} {share:.0%}" for member, share in estimates.weights.items() if share >= 0.005
    )
    say(f"The forecast rests on: {weights}.")
    say()
    for check in estimates.goals:
        say(f"Goal: {check.explanation}")
    for sentence in estimates.advice.sentences if estimates.advice else ():
        say(f"Advice: {sentence}")
    if not estimates.advice:
        say("For release advice, give a goal with --min-reliability or --max-residual.")
