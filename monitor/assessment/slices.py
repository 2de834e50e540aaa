"""Each slice's counts, forecast and alarm."""

from monitor.assessment.alarms import episode_of
from monitor.assessment.analysis import Analysis, is_on
from monitor.assessment.results import SliceEstimate
from monitor.assessment.summaries import horizon_forecasts
from monitor.series.series import TargetSeries

RECENT_DAYS = 28
_WEEKS_SHOWN = 12


def slice_index(series: TargetSeries, name: str) -> int | None:
    """The place among the series' slices of the one that has this name, in any letter case."""
    names = [one.name.casefold() for one in series.slices]
    return names.index(wanted) if (wanted := name.strip().casefold()) in names else None


def slice_estimates(analysis: Analysis) -> tuple[SliceEstimate, ...]:
    series = analysis.series
    weeks = min(len(series.data) // 7, _WEEKS_SHOWN)
    return tuple(
        SliceEstimate(
            kind=one.kind,
            name=one.name,
            observed=one.observed,
            open=one.open,
            recent=int(one.counts[-RECENT_DAYS:].sum()),
            weekly=one.counts[len(one.counts) - 7 * weeks :].reshape(weeks, 7).sum(axis=1).tolist(),
            outlooks=horizon_forecasts(forecaster.over, analysis.horizons),
            alarm=episode_of(drops[-1], series) if is_on(drops) else None,
            obstacle=one.obstacle,
        )
        for one, forecaster, drops in zip(
            series.slices, analysis.slice_forecasters, analysis.slice_drops, strict=True
        )
    )
