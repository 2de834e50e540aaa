"""What relmon says about one target. Gauges, pages, JSON and commands all read these.

A `time` counts from the start of the series, in the assessment's `unit`. Nothing here is NaN or
infinite, so the JSON is strict: what is unknown or unbounded is None. Field names are the JSON's.
"""

from datetime import datetime
from typing import Literal

from estimation.trend import TrendState
from monitor.series.observations import Frozen, Observations, ReleaseMark

Family = Literal["nhpp", "pi"]
Outcome = Literal["met", "not_met", "cannot_tell"]


class HorizonForecast(Frozen):
    """New faults within a horizon, with the 90% interval, and the chance of none."""

    horizon: str
    length: float
    mean: float
    lower: float
    upper: float
    reliability: float


class FittedWindow(Frozen):
    """The stretch that growth models are fitted to."""

    start: float
    length: float
    faults: int
    description: str


class ResidualEstimate(Frozen):
    """With too few faults there is no `lower`. With a `lower` but no `upper`, there is no upper end."""

    estimate: float | None
    lower: float | None
    upper: float | None
    trusted: bool
    reason: str


class AlarmEpisode(Frozen):
    """A spell of faults arriving faster than chance explains. It lasts while `until` is None."""

    since: float
    raised: float
    until: float | None
    rate_factor: float
    after_release: str | None


class Coefficient(Frozen):
    """One more unit of the covariate multiplies the fault rate by exp(coefficient)."""

    covariate: str
    coefficient: float
    standard_error: float | None
    typical_change: float
    """The covariate's standard deviation from interval to interval, which makes effects comparable."""

    @property
    def is_measurable(self) -> bool:
        """With few faults a coefficient can run off, and its size then means nothing."""
        return self.standard_error is not None and self.standard_error * self.typical_change <= 1


class ModelSummary(Frozen):
    """One fitted growth model, with its own figures as the papers define them."""

    family: Family
    model: str
    covariates: tuple[str, ...]
    cumulative: bool
    status: str
    limit: str | None
    aic: float
    total: float | None
    residual: float | None
    reliability: dict[str, float]
    effects: tuple[Coefficient, ...]


class GoalCheck(Frozen):
    goal: Literal["reliability", "residual"]
    outcome: Outcome
    value: float | None
    explanation: str


class Advice(Frozen):
    """Times from now: 0 where the goal is met, None where it is not set or not within reach."""

    until_reliability: float | None
    until_residual: float | None
    virtual_testing: float | None
    sentences: tuple[str, ...]


class Polyline(Frozen):
    name: str
    time: tuple[float, ...]
    value: tuple[float, ...]


class Fan(Frozen):
    """New faults between now and each time `ahead`: their mean and quantiles."""

    ahead: tuple[float, ...]
    mean: tuple[float, ...]
    q05: tuple[float, ...]
    q25: tuple[float, ...]
    q75: tuple[float, ...]
    q95: tuple[float, ...]


class Charts(Frozen):
    """Plot data, thinned so that a thousand targets fit in memory."""

    observed: Polyline
    """Cumulative faults of the window, from 0 at its start to now."""
    fitted: tuple[Polyline, ...]
    """The best models' cumulative faults, from the window's start to the end of the fan."""
    fan: Fan
    reliability: Polyline
    """The chance of no new fault against time ahead: as far as the fan, or until little chance is left."""
    bin_edges: tuple[float, ...]
    """Recent weeks for daily data, ending now; otherwise the data's intervals or equal bins."""
    bin_counts: tuple[int, ...]
    bins_are_weeks: bool
    releases: tuple[ReleaseMark, ...]


class Estimates(Frozen):
    fitted_at: datetime
    fit_seconds: float
    iterations: int
    end: float
    """The time at which the data end, and the forecasts begin."""
    intensity: float
    outlooks: tuple[HorizonForecast, ...]
    weights: dict[str, float]
    window: FittedWindow
    residual: ResidualEstimate
    trend: TrendState
    alarms: tuple[AlarmEpisode, ...]
    """Recent alarms, oldest first."""
    goals: tuple[GoalCheck, ...]
    advice: Advice | None
    models: tuple[ModelSummary, ...]
    """Both families, lowest AIC first. Failed fits are left out."""
    failed_models: tuple[str, ...]
    charts: Charts

    @property
    def alarm(self) -> AlarmEpisode | None:
        """The alarm that is on now."""
        return self.alarms[-1] if self.alarms and self.alarms[-1].until is None else None

    def best(self, family: Family) -> ModelSummary | None:
        return next((model for model in self.models if model.family == family), None)


class Assessment(Frozen):
    facts: Observations
    estimates: Estimates | None
    """None where there are no faults to learn from, or the fit failed."""
    fit_error: str | None = None
