"""Every kind of estimate, with what it is made from. A refit redoes only those whose inputs have changed."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from estimation.data import FaultData
from estimation.trend import present_trend
from monitor.assessment.alarms import episode_of, recent_alarms
from monitor.assessment.analysis import Analysis
from monitor.assessment.charts import charts, fitted_curves
from monitor.assessment.episodes import Episodes
from monitor.assessment.focus import advice_on_goals, focus_of_goals
from monitor.assessment.growth import effects_in, ranked, summary_of
from monitor.assessment.lines import line_estimates
from monitor.assessment.results import FittedWindow, SliceEstimate
from monitor.assessment.summaries import horizon_forecasts, residual_estimate
from monitor.series.caveats import MAY_BE_UNLABELLED

RECENT_DAYS = 28
_WEEKS_SHOWN = 12

Inputs = Callable[[Analysis], Iterable[object]]


class Section(NamedTuple):
    name: str
    inputs: tuple[Inputs, ...]
    """What in the series calls for a refit. They change with the data and the day, not as the hours go by."""
    compute: Callable[[Analysis], dict[str, Any]]
    """Its fields of `Estimates`."""

    def digest(self, analysis: Analysis) -> str:
        content = hashlib.blake2b(digest_size=16)
        for part in (part for read in self.inputs for part in read(analysis)):
            is_array = isinstance(part, np.ndarray)
            content.update(np.asarray(part).tobytes() if is_array else repr(part).encode(errors="replace"))
            content.update(b"\0")
        return content.hexdigest()


def _closed_days(analysis: Analysis) -> slice:
    return slice(-1 if analysis.series.ends_today else None)


def _faults(analysis: Analysis) -> Iterable[object]:
    series, data = analysis.series, analysis.series.data
    days, in_doubt = data.time[_closed_days(analysis)], bool(series.facts.doubts)
    return (
        series.facts.start,
        series.releases,
        in_doubt,
        days,
        data.faults,
        data.failure_at_end,
        series.cautious,
    )


def _whole_days(analysis: Analysis) -> Iterable[object]:
    """Today has no part in them, but its faults can move the window."""
    data, closed = analysis.series.data, _closed_days(analysis)
    columns = (data.time, data.faults, data.failure_at_end, *data.covariates.values())
    return (
        analysis.series.facts.start,
        analysis.window_start[0],
        *data.covariates,
        *(one[closed] for one in columns),
    )


def _much_of_today(analysis: Analysis) -> Iterable[object]:
    """Changes with each fifth that today adds to the faults of the window's later half.

    Those decide where a growth curve ends, so among few of them every new one counts at once.
    """
    counts = analysis.series.data.counts[analysis.window_start[0] :]
    return (int(counts[-1] // max(counts[len(counts) // 2 : -1].sum() // 5, 1)),)


def _lines(analysis: Analysis) -> Iterable[object]:
    series = analysis.series
    caveats = [one for one in series.facts.caveats if one.subject.kind == "release"]
    return series.unnamed, caveats, *(field for line in series.lines for field in line)


def _slices(analysis: Analysis) -> Iterable[object]:
    """Closing an issue changes no estimate."""
    return (
        field
        for one in analysis.series.slices
        for field in (one.subject, one.counts, one.observed, one.cautious)
    )


def _forecast(analysis: Analysis) -> dict[str, Any]:
    series, window, (forecaster, left) = analysis.series, analysis.window, analysis.forecast_and_residual
    hides_a_rise = False
    if series.cautious is not None and not any(one.is_on for one in analysis.episodes.of_all):
        put_back = Episodes(
            replace(series, data=FaultData(series.data.time, series.cautious)), analysis.options.alarm
        )
        hides_a_rise = any(one.is_on and not one.is_handled for one in put_back.of_all)
    return {
        "end": analysis.data.end,
        "intensity": forecaster.rate,
        "outlooks": horizon_forecasts(forecaster.over, analysis.horizons),
        "weights": dict(forecaster.over(max(analysis.horizons.values())).weights),
        "window": FittedWindow(
            start=analysis.window_opens,
            length=window.end,
            faults=window.total,
            description=analysis.window_start[1],
        ),
        "residual": residual_estimate(left),
        "trend": present_trend(window),
        "alarms": recent_alarms(analysis),
        "charts": charts(analysis),
        "caveats": (
            *analysis.window_caveats,
            *[MAY_BE_UNLABELLED] * hides_a_rise,
        ),
    }


def _models(analysis: Analysis) -> dict[str, Any]:
    fits, window = analysis.fits, analysis.window_with_covariates
    steps: Counter[str] = Counter(em=0, ecm=0, newton=0)
    for one in fits:
        steps.update(one.steps)
    return {
        "models": tuple(summary_of(one, window, analysis.horizons) for one in ranked(fits)),
        "failed_models": tuple(one.model for one in fits if one.status == "failed"),
        "iterations": sum(one.iterations for one in fits),
        "steps": dict(steps),
        "fitted": fitted_curves(analysis, ranked(fits)),
    }


def _slice_estimates(analysis: Analysis) -> dict[str, Any]:
    series = analysis.series
    weeks = min(len(series.data) // 7, _WEEKS_SHOWN)
    estimates = (
        SliceEstimate(
            **one.subject._asdict(),
            observed=one.observed,
            open=one.open,
            recent=int(one.counts[-RECENT_DAYS:].sum()),
            weekly=one.counts[len(one.counts) - 7 * weeks :].reshape(weeks, 7).sum(axis=1).tolist(),
            outlooks=horizon_forecasts(analysis.slice_forecasters[one.subject].over, analysis.horizons),
            alarm=next(
                (episode_of(own, series) for own in analysis.episodes.of_slices[one.subject] if own.is_on),
                None,
            ),
        )
        for one in series.slices
    )
    return {"slices": tuple(estimates)}


SECTIONS = (
    Section("forecast", (_faults, _lines), _forecast),
    Section("models", (_whole_days, _much_of_today), _models),
    Section("lines", (_faults, _lines), lambda analysis: {"lines": line_estimates(analysis)}),
    Section("slices", (_faults, _lines, _slices), _slice_estimates),
    Section(
        "goals",
        (_faults, _lines, _slices),
        lambda analysis: {"focus": focus_of_goals(analysis), "advice": advice_on_goals(analysis)},
    ),
    Section("effects", (_whole_days,), lambda analysis: {"effects": effects_in(analysis)}),
)
