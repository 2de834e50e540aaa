"""The figures of the subjects that the goals name, and when the goals will be met."""

from dataclasses import replace

import numpy as np

from estimation.advice import release_advice
from estimation.data import Counts
from estimation.forecasting import SliceForecaster, forecast_slices
from monitor.assessment.analysis import Analysis
from monitor.assessment.lines import residual_of
from monitor.assessment.results import Advice, Focus
from monitor.assessment.summaries import cannot_tell, residual_estimate
from monitor.errors import suggestion
from monitor.series.caveats import Bars, barring
from monitor.series.subjects import ALL, ANY_RELEASE, SEVERE, TARGET
from monitor.settings.values import in_days

NOTHING_SEVERE = "No bug is marked as severe. Name the labels that mark one under severe.labels."


def focus_of_goals(analysis: Analysis) -> tuple[Focus, ...]:
    goals, cautious = analysis.options.goals, analysis.series.cautious
    if goals.min_reliability is None and goals.max_residual is None:
        return ()
    named = [
        *([_of_slice(analysis, goals.slice)] if goals.slice else []),
        *([_of_line(analysis, goals.release)] if goals.release else []),
    ]
    found = named or [_of_counts(analysis, None)]
    if cautious is None:
        return tuple(found)
    if not named:
        return (found[0].model_copy(update={"if_unlabelled": _of_counts(analysis, cautious)}),)
    # A slice or a line bears its share of the faults that are put back.
    ahead = in_days(goals.horizon)
    factor = analysis.of_other_counts(cautious)[0].over(ahead).mean / analysis.forecaster.over(ahead).mean
    return tuple(
        one.model_copy(update={"if_unlabelled": _scaled(one.if_unlabelled or one, max(factor, 1))})
        for one in found
    )


def advice_on_goals(analysis: Analysis) -> Advice | None:
    """Only for all faults: the growth curves are theirs."""
    goals = analysis.options.goals
    if goals.slice or goals.release or (goals.min_reliability is None and goals.max_residual is None):
        return None
    (forecaster, left), horizon = analysis.forecast_and_residual, in_days(goals.horizon)
    if caveats := analysis.window_caveats:
        left = replace(left, trusted=False, reason=caveats[0].cause) if left.trusted else left
    advice = release_advice(
        analysis.window,
        analysis.plain_fits,
        left,
        min_reliability=goals.min_reliability,
        horizon=horizon,
        max_residual=goals.max_residual,
        reliability=forecaster.over(horizon).reliability,
    )
    return Advice.model_validate(advice, from_attributes=True)


def _of_counts(analysis: Analysis, counts: Counts | None) -> Focus:
    forecaster, left = analysis.forecast_and_residual if counts is None else analysis.of_other_counts(counts)
    reliability = forecaster.over(in_days(analysis.options.goals.horizon)).reliability
    return Focus(subject=ALL, reliability=reliability, residual=residual_estimate(left))


def _of_slice(analysis: Analysis, name: str) -> Focus:
    series, goals = analysis.series, analysis.options.goals
    if not (one := series.slice_named(name)):
        known = (one.subject.name for one in series.slices)
        unknown = f"No bug is in a component named {name!r}.{suggestion(name, known)}"
        unknown += " Correct goals.slice, or name its labels under components.labels."
        return _unknown(NOTHING_SEVERE if name.casefold() == SEVERE else unknown)
    is_asked = goals.max_residual is not None and not goals.release

    def focus(counts: Counts, forecaster: SliceForecaster) -> Focus:
        left = residual_estimate(analysis.of_other_counts(counts)[1]) if is_asked else cannot_tell("")
        reliability = forecaster.over(in_days(goals.horizon)).reliability
        return Focus(subject=one.subject, reliability=reliability, residual=left)

    found = focus(one.counts, analysis.slice_forecasters[one.subject])
    if one.cautious is None:
        return found
    (cautious,) = forecast_slices(analysis.forecaster, [np.minimum(one.cautious, series.data.counts)])
    return found.model_copy(update={"if_unlabelled": focus(one.cautious, cautious)})


def _of_line(analysis: Analysis, name: str) -> Focus:
    series = analysis.series
    if not (line := series.line_named(name)):
        if series.facts.next_release and series.facts.next_release.is_asked:
            return _unknown(
                "Reports are forecast once a release is out. Until then, use max_latent or max_blockers."
            )
        if series.lines:
            return _unknown(
                f"No release series {name!r} has come out. Name one that has, or set goals.release to latest."
            )
        barred = barring(series.facts.caveats, ANY_RELEASE, Bars.FIGURES)
        return _unknown(
            barred[0].sentence
            if barred
            else "Counts alone name no release. Give a list of issues, or leave goals.release out."
        )
    found = residual_of(analysis, line)
    if isinstance(found, str):
        return _unknown(found).model_copy(update={"subject": line.subject})
    ahead = found.forecast(in_days(analysis.options.goals.horizon)) if found.trusted else None
    return Focus(
        subject=line.subject,
        reliability=ahead.reliability if ahead else None,
        residual=residual_estimate(found),
    )


def _unknown(why: str) -> Focus:
    """For a name that matches nothing. `why` has the remedy."""
    return Focus(subject=TARGET, reliability=None, residual=cannot_tell(why))


def _scaled(focus: Focus, factor: float) -> Focus:
    """With that many times the faults."""
    reliability, upper = focus.reliability, focus.residual.upper
    residual = focus.residual.model_copy(update={"upper": upper and upper * factor})
    return Focus(subject=focus.subject, reliability=reliability and reliability**factor, residual=residual)
