"""What is not said while the counts are in doubt: nothing is improving, trusted or met."""

from monitor.assessment.results import Assessment, Estimates, GoalCheck, LineEstimate, ResidualEstimate
from monitor.series.observations import Doubt

IN_DOUBT = "The counts are in doubt."


def withheld(assessment: Assessment, *more_doubts: Doubt) -> Assessment:
    """The assessment without its good news, if there is any doubt.

    Bad news stands: hidden faults only add to it.
    """
    if more_doubts:
        facts = assessment.facts.model_copy(update={"doubts": (*assessment.facts.doubts, *more_doubts)})
        assessment = assessment.model_copy(update={"facts": facts})
    if assessment.facts.doubts and assessment.estimates:
        return assessment.model_copy(update={"estimates": _without_good_news(assessment.estimates)})
    return assessment


def _without_good_news(estimates: Estimates) -> Estimates:
    return estimates.model_copy(
        update={
            "trend": "cannot_tell" if estimates.trend in ("improving", "steady") else estimates.trend,
            "residual": _untrusted(estimates.residual),
            "lines": tuple(map(_untrusted_line, estimates.lines)),
            "goals": tuple(unconfirmed(check, IN_DOUBT) for check in estimates.goals),
            "advice": None,
        }
    )


def unconfirmed(check: GoalCheck, because: str) -> GoalCheck:
    """A goal that seems met, as one of which relmon cannot tell."""
    if check.outcome != "met":
        return check
    explanation = f"The {check.goal} goal seems met, but relmon cannot tell. {because}"
    return check.model_copy(update={"outcome": "cannot_tell", "explanation": explanation})


def _untrusted(residual: ResidualEstimate) -> ResidualEstimate:
    return (
        residual.model_copy(update={"trusted": False, "reason": IN_DOUBT}) if residual.trusted else residual
    )


def _untrusted_line(line: LineEstimate) -> LineEstimate:
    return line.model_copy(
        update={
            "residual": _untrusted(line.residual),
            "rate_factor": line.rate_factor if line.is_worse else None,
        }
    )
