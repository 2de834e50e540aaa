"""What relmon says about one target. Gauges, pages, JSON and commands all read these.

A `time` counts from the start of the series, in the assessment's `unit`. Nothing here is NaN or
infinite, so the JSON is strict: what is unknown or unbounded is None.
"""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from estimation.trend import TrendState

Family = Literal["nhpp", "pi"]
Outcome = Literal["met", "not_met", "cannot_tell"]


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, protected_namespaces=())


class Outlook(Result):
    """New faults within a horizon, with the 90% interval, and the chance of none."""

    horizon: str
    length: float
    mean: float
    lower: float
    upper: float
    reliability: float


class Window(Result):
    """The stretch that growth models are fitted to."""

    start: float
    length: float
    faults: int
    description: str


class Residual(Result):
    """With too few faults there is no `lower`. With a `lower` but no `upper`, there is no upper end."""

    estimate: float | None
    lower: float | None
    upper: float | None
    trusted: bool
    reason: str


class Alarm(Result):
    """A spell of faults arriving faster than chance explains. It lasts while `until` is None."""

    since: float
    raised: float
    until: float | None
    rate_factor: float
    after_release: str | None


class Effect(Result):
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


class Model(Result):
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
    effects: tuple[Effect, ...]


class GoalCheck(Result):
    goal: Literal["reliability", "residual"]
    outcome: Outcome
    value: float | None
    explanation: str


class Advice(Result):
    """Times from now: 0 where the goal is met, None where it is not set or not within reach."""

    until_reliability: float | None
    until_residual: float | None
    virtual_testing: float | None
    sentences: tuple[str, ...]


class ReleaseMark(Result):
    name: str
    time: float
    starts_line: bool


class Curve(Result):
    name: str
    time: tuple[float, ...]
    value: tuple[float, ...]


class Fan(Result):
    """New faults between now and each time `ahead`: their mean and quantiles."""

    ahead: tuple[float, ...]
    mean: tuple[float, ...]
    q05: tuple[float, ...]
    q25: tuple[float, ...]
    q75: tuple[float, ...]
    q95: tuple[float, ...]


class Charts(Result):
    """Plot data, thinned so that a thousand targets fit in memory."""

    observed: Curve
    """Cumulative faults of the window, from 0 at its start to now."""
    fitted: tuple[Curve, ...]
    """The best models' cumulative faults, from the window's start to the end of the fan."""
    fan: Fan
    reliability: Curve
    """The chance of no new fault against time ahead: as far as the fan, or until little chance is left."""
    bin_edges: tuple[float, ...]
    """Recent weeks for daily data, ending now; otherwise the data's intervals or equal bins."""
    bin_counts: tuple[int, ...]
    bins_are_weeks: bool
    releases: tuple[ReleaseMark, ...]


class Estimates(Result):
    fitted_at: datetime
    fit_seconds: float
    iterations: int
    end: float
    """The time at which the data end, and the forecasts begin."""
    intensity: float
    outlooks: tuple[Outlook, ...]
    weights: dict[str, float]
    window: Window
    residual: Residual
    trend: TrendState
    alarms: tuple[Alarm, ...]
    """Recent alarms, oldest first."""
    goals: tuple[GoalCheck, ...]
    advice: Advice | None
    models: tuple[Model, ...]
    """Both families, lowest AIC first. Failed fits are left out."""
    failed_models: tuple[str, ...]
    charts: Charts

    @property
    def alarm(self) -> Alarm | None:
        """The alarm that is on now."""
        return self.alarms[-1] if self.alarms and self.alarms[-1].until is None else None

    def best(self, family: Family) -> Model | None:
        return next((model for model in self.models if model.family == family), None)


class BranchHealth(Result):
    """Finished CI runs of the last 28 days that passed or failed."""

    runs: int
    success_ratio: float
    rerun_ratio: float
    median_seconds: float | None


class CiHealth(Result):
    branches: dict[Literal["default", "other"], BranchHealth]
    failure_streaks: dict[str, int]
    """For each recently run workflow, its failures in a row on the default branch."""


class Facts(Result):
    """What was counted, with no model involved."""

    as_of: datetime | None
    """The moment that the data reach. None for a file without dates."""
    start: date | None
    """The day on which time 0 falls. None for a file without dates."""
    unit: Literal["day", "time unit"]
    faults_observed: int
    faults_open: int | None = None
    repair_seconds: float | None = None
    ci: CiHealth | None = None
    note: str | None = None
    """How a file was read, or why no issue counts as a fault."""


class Assessment(Result):
    facts: Facts
    estimates: Estimates | None
    """None where there are no faults to learn from, or the fit failed."""
    fit_error: str | None = None
