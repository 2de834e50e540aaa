"""The faults that changes brought in and those that were fixed, with the range of what is left."""

from datetime import datetime, timedelta

from monitor.assessment.code_results import CodeAssessment
from monitor.formatting import amount, counted, residual_range
from monitor.presentation.code_sentences import latent_sentence
from monitor.web.phrases import shortened
from monitor.web.plots.axes import count_axis, date_axis
from monitor.web.plots.canvas import Plot

_LONGEST_HEADING = 14


def code_plot(code: CodeAssessment) -> Plot | None:
    """None where the figures are not trusted."""
    if not (code.latent.trusted and (curve := code.curve)):
        return None
    start = curve[0].at.replace(hour=0, minute=0, second=0)

    def day(moment: datetime) -> float:
        return (moment - start) / timedelta(days=1)

    def brought_in(end: str) -> list[tuple[float, float]]:
        return [(day(one.at), one.found + getattr(one, end)) for one in curve]

    last = curve[-1]
    plot = Plot(
        date_axis(day(curve[0].at), day(last.at), start.date()),
        count_axis(curve[0].fixed, last.found + max(last.upper, last.estimate)),
        latent_sentence(code),
    )
    for one in code.releases:
        if plot.x.holds(at := day(one.branched_at)):
            plot.mark("release", at, shortened(one.line, _LONGEST_HEADING), f"{one.tag} branched off")
    left = f"{amount(last.estimate)} left, likely {residual_range(last)}"
    plot.area("fan-outer", brought_in("upper"), brought_in("lower"), left)
    plot.line("fan-mean", brought_in("estimate"), left)
    plot.line(
        "observed", [(day(one.at), one.fixed) for one in curve], f"{counted(last.fixed, 'fault')} fixed"
    )
    return plot
