"""The estimators for one target's series, each worked out when first needed."""

import json
import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import field_validator

from estimation.data import Counts, FaultData
from estimation.fitting import Fit, refit_plain, refit_with_covariates
from estimation.forecasting import Forecaster, SliceForecaster, forecast_and_residual, forecast_slices
from estimation.releases import ReleaseResiduals, release_residuals
from estimation.residuals import Residual
from monitor.assessment.episodes import Episodes
from monitor.assessment.window import choose_window, obstacle_to
from monitor.series.caveats import Bars, Caveat, barring
from monitor.series.observations import Frozen
from monitor.series.series import TargetSeries
from monitor.series.subjects import ANY_RELEASE, Subject
from monitor.settings import TargetOptions
from monitor.settings.schema import Fitting

log = logging.getLogger(__name__)

_USUAL_DAYS = 28
_RISING = Caveat(
    "rising",
    "Bugs are arriving faster than before, so no end is in sight.",
    "That ends with the alarm.",
)


class WarmStart(Frozen):
    """What one refit leaves for the next to start from."""

    fits: str = "[]"
    """As JSON, since most refits hand them on unread."""
    lines: dict[str, Any] | None = None

    @field_validator("fits", mode="before")
    @classmethod
    def _as_json(cls, fits: object) -> str:
        return fits if isinstance(fits, str) else json.dumps(fits)


@dataclass(frozen=True)
class Analysis:
    series: TargetSeries
    options: TargetOptions
    horizons: Mapping[str, float]
    """Lengths of time, by their label."""
    fitting: Fitting = field(default_factory=Fitting)
    start: WarmStart = field(default_factory=WarmStart)

    @cached_property
    def data(self) -> FaultData:
        """The faults alone. Most refits need no covariates."""
        data = self.series.data
        return FaultData(data.time, data.faults, data.failure_at_end)

    @cached_property
    def window_start(self) -> tuple[int, str]:
        """The window's first interval, and the window in words."""
        return choose_window(self.series, self.options.window)

    @property
    def window_opens(self) -> float:
        first = self.window_start[0]
        return float(self.data.time[first - 1]) if first else 0.0

    @cached_property
    def window(self) -> FaultData:
        return self.data.since(self.window_start[0])

    @cached_property
    def window_with_covariates(self) -> FaultData:
        """A covariate stands for its whole day's activity, so the rest of today is taken to be as usual."""
        data, covariates = self.data, dict(self.series.data.covariates)
        for name, values in covariates.items() if self.series.ends_today else ():
            recent = values[-_USUAL_DAYS - 1 : -1]
            usual = np.nanmean(recent) if np.isfinite(recent).any() else 0.0
            covariates[name] = np.append(values[:-1], values[-1] + (1 - data.widths[-1]) * usual)
        return FaultData(data.time, data.faults, data.failure_at_end, covariates).since(self.window_start[0])

    @cached_property
    def episodes(self) -> Episodes:
        return Episodes(self.series, self.options.alarm)

    @cached_property
    def forecast_and_residual(self) -> tuple[Forecaster, Residual]:
        is_barred = barring(self.series.facts.caveats, ANY_RELEASE, Bars.FIGURES)
        news = self.line_residuals.news if self.series.lines and not is_barred else ()
        return forecast_and_residual(self.data, self.window, self._may_cap, news)

    def of_other_counts(self, counts: Counts) -> tuple[Forecaster, Residual]:
        """The same for other daily counts over the same days and window."""
        data = FaultData(self.data.time, counts)
        return forecast_and_residual(data, data.since(self.window_start[0]), self._may_cap)

    @property
    def forecaster(self) -> Forecaster:
        return self.forecast_and_residual[0]

    @cached_property
    def plain_fits(self) -> list[Fit]:
        """Those without covariates, best first."""
        return refit_plain(self.window, self.fitting.models, self.fitting.method, self._stored_fits)

    @cached_property
    def fits(self) -> list[Fit]:
        start = [*self.plain_fits, *(one for one in self._stored_fits if one.covariates)]
        return self.plain_fits + refit_with_covariates(
            self.window_with_covariates, self.fitting.models, self.fitting.method, start
        )

    @cached_property
    def line_residuals(self) -> ReleaseResiduals:
        return release_residuals(**self.series.line_history, start=self.start.lines)

    @cached_property
    def slice_forecasters(self) -> dict[Subject, SliceForecaster]:
        slices = self.series.slices
        results = forecast_slices(self.forecaster, np.array([one.counts for one in slices])) if slices else ()
        return {one.subject: result for one, result in zip(slices, results, strict=True)}

    @cached_property
    def window_caveats(self) -> tuple[Caveat, ...]:
        """Why the window's residual is not to be trusted, whatever its curves say."""
        if obstacle := obstacle_to(self.options.window, self.series):
            return (
                Caveat(
                    "window",
                    f"The window cannot be applied, as {obstacle}.",
                    "Name another, or set window to auto.",
                ),
            )
        return tuple(_RISING for one in self.episodes.of_all if one.is_on and not one.is_handled)

    @property
    def _may_cap(self) -> bool:
        """A residual that will not be believed must not hold the forecast down."""
        is_rising = any(one.is_on for one in self.episodes.of_all)
        return not (self.series.facts.doubts or self.window_caveats or is_rising)

    @property
    def next_start(self) -> WarmStart:
        """The fits that have been worked out, and the earlier ones in place of the others."""
        done = vars(self)
        return WarmStart(
            fits=json.dumps([one.to_dict() for one in self.fits]) if "fits" in done else self.start.fits,
            lines=self.line_residuals.state if "line_residuals" in done else self.start.lines,
        )

    @cached_property
    def _stored_fits(self) -> list[Fit]:
        fits = []
        try:
            for one in json.loads(self.start.fits):
                fits.append(Fit.from_dict(one))
        except (ValueError, TypeError) as error:
            log.warning("A stored fit cannot be read, so some models start cold: %s", error)
        return fits
