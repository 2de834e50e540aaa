"""What was estimated of one target. The verdict decides what of it may be said.

A `time` counts from the start of the series, in the assessment's `unit`. Nothing here is NaN or
infinite, so the JSON is strict: what is unknown or unbounded is None.
"""

from datetime import date, datetime
from typing import Literal

from pydantic import Field

from estimation.models.names import Family
from estimation.trend import TrendState
from monitor.series.caveats import Caveat
from monitor.series.observations import Frozen, Observations, ReleaseMark
from monitor.series.subjects import ALL, Kind, Subject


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

    @property
    def is_known(self) -> bool:
        return self.trusted and self.estimate is not None


class AlarmEpisode(Frozen):
    """A spell of faults arriving faster than chance explains. It lasts while `until` is None."""

    since: float
    raised: float
    until: float | None
    rate_factor: float
    after_release: str | None
    observed: int | None = None
    """The faults since it began, beside those `expected` at the usual rate."""
    expected: float | None = None
    handled: bool = False
    """The settings list it under `alarm.handled`."""


class Named(Frozen):
    kind: Kind
    name: str

    @property
    def subject(self) -> Subject:
        return Subject(self.kind, self.name)


class Suspect(Named):
    """A component, release line or bot that holds most of an alarm's excess."""

    observed: int
    expected: float
    share: float


class ListedReport(Frozen):
    key: str
    """Its number on GitHub, or its key in a file."""
    title: str
    time: float
    is_closed: bool = False
    is_regression: bool = False
    reactions: int = 0


class CurrentDrop(Frozen):
    """The latest alarm, with where to look. Those that are handled are left out while any other is on."""

    episode: AlarmEpisode
    """Of all faults if `of_whole`, or else of the first of `slices`."""
    began_at: datetime | None
    """The start of the episode's first day. None for data without dates."""
    of_whole: bool
    slices: tuple[Named, ...]
    """Those whose own alarm is on, the clearest first."""
    suspects: tuple[Suspect, ...]
    reports: tuple[ListedReport, ...]
    """The episode's: regressions and those with the most reactions first, and then the newest."""
    reports_in_all: int = 0
    """The list may be cut."""
    reports_of: Named | None = None
    """The suspect or slice to which they are narrowed."""
    search: str
    """The same reports as a query for GitHub's issue search."""
    bots_alone: bool = False
    """A bot is a suspect, and people's reports by themselves raise no alarm."""
    released_since: tuple[ReleaseMark, ...] = ()
    to_handle: tuple[date, ...] = ()
    """The days that `alarm.handled` lacks."""


class CovariateEffect(Frozen):
    """A change in the log of the fault rate for each standard deviation of an activity, which holds up."""

    covariate: str
    lag: str
    estimate: float
    lower: float
    upper: float
    standard_deviation: float


class Coefficient(Frozen):
    """One more unit of the covariate multiplies the fault rate by exp(coefficient)."""

    covariate: str
    coefficient: float
    standard_error: float | None
    typical_change: float
    """The covariate's standard deviation from interval to interval, which makes effects comparable."""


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


class Focus(Frozen):
    """One subject's figures, as goals need them."""

    subject: Subject
    reliability: float | None
    """The chance of no new fault within the goals' horizon. None where the residual says why not."""
    residual: ResidualEstimate
    if_unlabelled: "Focus | None" = None
    """The same if the recent shortfall of faults were late labels, where there is one."""


class Advice(Frozen):
    """Times from now: 0 where the goal is met, None where it is not set or not within reach."""

    until_reliability: float | None
    until_residual: float | None
    virtual_testing: float | None
    reason: str | None
    """Why a goal is not within reach."""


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
    fan: Fan
    reliability: Polyline
    """The chance of no new fault against time ahead: as far as the fan, or until little chance is left."""
    bin_edges: tuple[float, ...]
    """Recent weeks for daily data, ending now; otherwise the data's intervals or equal bins."""
    bin_counts: tuple[int, ...]
    bins_are_weeks: bool
    releases: tuple[ReleaseMark, ...]


class RateFactor(Frozen):
    """A line's reports since its release, over those that earlier `lines` had at that age."""

    estimate: float
    lower: float
    upper: float
    is_worse: bool
    """Beyond chance, though it is looked at every day."""
    reports: int
    expected: float
    lines: tuple[str, ...]
    reason: str
    is_adjusted: bool = False
    """`expected` allows for their time as the newest, and for the share of reports that name a version."""


class SubjectEstimate(Frozen):
    """What all faults, a release line and a slice have in common."""

    outlooks: tuple[HorizonForecast, ...] = ()

    @property
    def subject(self) -> Subject:
        return ALL

    @property
    def outlook(self) -> HorizonForecast | None:
        """The middle horizon, which is a week by default."""
        return self.outlooks[len(self.outlooks) // 2] if self.outlooks else None


class LineEstimate(SubjectEstimate):
    """One release line. Its residual is the reports that will name it in the coming 365 days."""

    line: str
    tag: str
    released: float
    age: float
    latest: bool
    in_focus: bool
    """It is the one that the goals name, or else the latest."""
    observed: int
    residual: ResidualEstimate
    rate_factor: RateFactor | None = None
    by_age: Polyline
    """For the plot: its reports so far against its age."""
    fan: Fan | None = None
    """For the plot, of the line in focus alone: the coming year."""

    @property
    def subject(self) -> Subject:
        return Subject("release", self.line)

    @property
    def since_release(self) -> int:
        """Without the reports on its previews and development builds. The comparison counts these."""
        return self.observed - round(self.by_age.value[0])

    @property
    def is_worse(self) -> bool:
        return self.rate_factor is not None and self.rate_factor.is_worse


class SliceEstimate(Named, SubjectEstimate):
    observed: int
    open: int | None
    recent: int
    """Faults of the last 28 days."""
    weekly: tuple[int, ...]
    """For the plot: faults in each of the last weeks."""
    alarm: AlarmEpisode | None
    """The alarm that is on now."""


class Estimates(SubjectEstimate):
    """Of all faults, with those of their parts."""

    fitted_at: datetime
    fit_seconds: float
    iterations: int
    end: float
    """The time at which the data end, and the forecasts begin."""
    intensity: float
    weights: dict[str, float]
    window: FittedWindow
    residual: ResidualEstimate
    trend: TrendState | Literal["cannot_tell"]
    alarms: tuple[AlarmEpisode, ...]
    """Recent alarms, oldest first."""
    focus: tuple[Focus, ...]
    """What the goals name: all faults, or else a slice, a line, or both in that order."""
    advice: Advice | None
    models: tuple[ModelSummary, ...]
    """Every family, lowest AIC first. Failed fits are left out."""
    failed_models: tuple[str, ...]
    charts: Charts
    fitted: tuple[Polyline, ...]
    """For the plot: the best models' cumulative faults, from the window's start to the end of the fan."""
    steps: dict[str, int] = Field(default_factory=dict)
    """The last fit's steps, by method."""
    effects: tuple[CovariateEffect, ...] | None = None
    """Empty where none holds up. None where there are too few data to look."""
    lines: tuple[LineEstimate, ...] = ()
    """Newest first."""
    slices: tuple[SliceEstimate, ...] = ()
    caveats: tuple[Caveat, ...] = ()
    """Those that only the estimators see."""

    @property
    def latest_line(self) -> LineEstimate | None:
        return next((line for line in self.lines if line.latest), None)

    @property
    def line_in_focus(self) -> LineEstimate | None:
        """The line that the goals name, or else the latest."""
        return next((line for line in self.lines if line.in_focus), None)

    @property
    def severe(self) -> SliceEstimate | None:
        return next((one for one in self.slices if one.kind == "severity"), None)

    @property
    def components(self) -> list[SliceEstimate]:
        return [one for one in self.slices if one.kind == "component"]

    @property
    def alarm(self) -> AlarmEpisode | None:
        """The alarm that is on now."""
        return self.alarms[-1] if self.alarms and self.alarms[-1].until is None else None

    def slice_named(self, name: str) -> SliceEstimate | None:
        return next((one for one in self.slices if one.subject.is_slice_named(name)), None)

    def best(self, family: Family) -> ModelSummary | None:
        return next((model for model in self.models if model.family == family), None)


class Assessment(Frozen):
    facts: Observations
    estimates: Estimates | None
    """None where there are no faults to learn from, or the fit failed."""
    fit_error: str | None = None
    drop: CurrentDrop | None = None
    """The alarm that is on, handled or not. Also after a failed fit."""
    past_drop: CurrentDrop | None = None
    """Where none is on, one that has lately ended."""
    digests: dict[str, str] = Field(default_factory=dict)
    """Of what each section was made from. Empty where it is to be made again."""
