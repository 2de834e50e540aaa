"""The reports still to come for each release line."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from estimation.data import finite
from estimation.forecasting import Forecast, Forecaster, Part
from estimation.mixture import Capped
from estimation.releases.fit import Pool, State, pool_of_each
from estimation.releases.lines import Line, Released, Reports, known_lines
from estimation.releases.model import Prior
from estimation.releases.prediction import Prediction
from estimation.releases.rate_factor import RateFactor, rate_factor
from estimation.releases.trust import judge, too_few_reports

YEAR = 365.0
# A line is forecast at the best share of reports with a version since this long before its release, so that
# its figures never fall with that share; or at the share of its latest days, if that is higher.
SHARE_MEMORY_DAYS, LATEST_DAYS = 730, 91
# A share below this part of the best one is mentioned.
FALLEN_SHARE = 0.75
# Of a project that releases every few days, only the latest lines are news.
MOST_NEWS = 2


def release_residuals(
    released: Released,
    reports: Reports,
    now: float,
    *,
    start: State | None = None,
    unnamed: Iterable[float] = (),
) -> "ReleaseResiduals":
    """For each release line, the reports that will name it in the coming 365 days.

    Reports dry up because faults run out and because users move on, so this is no count of the faults
    in the code. All times are days on any one clock, in any order.

    Args:
        released: The day on which each line came out. Lines that come after `now` are left out. Numbers in
            the names tell which line replaces which: 1.10 does not replace 2.0, though it came later.
        reports: The days of the reports that name each line. Those after `now`, and those of lines that
            `released` lacks, are left out.
        now: The end of the observation.
        start: The `state` of an earlier result, as a warm start. It saves steps and changes no answer.
        unnamed: The days of the reports that name no version. With them, a falling share of reports that
            name one does not lower the figures, and a rising share does not make a line look worse.

    Raises:
        ValueError: If a day is no finite number.

    Example:
        >>> reports = {"1.4": range(0, 200, 4), "1.5": [185, 210]}
        >>> lines = release_residuals({"1.4": 0, "1.5": 182}, reports, now=240)
        >>> lines["1.5"].trusted, lines["1.5"].forecast(28).reliability < 0.5
        (True, True)
    """
    return ReleaseResiduals(known_lines(released, reports, now, unnamed), Prior(), start)


class ReleaseResiduals(dict[str, "LineResidual"]):
    """Each line's result by its name, oldest first. Figures are computed when they are first read."""

    def __init__(self, lines: list[Line], prior: Prior, start: State | None = None) -> None:
        self._pools = pool_of_each(lines, prior, start)
        for line, pool in zip(lines, self._pools, strict=True):
            self[line.name] = LineResidual(line, pool, lines)

    @property
    def news(self) -> list[Part]:
        """The forecasts of trusted lines that are too young to show fully in the counts of all reports."""
        young = [one for one in self.values() if one.age < LATEST_DAYS][-MOST_NEWS:]
        return [one.prediction.over for one in young if one.trusted]

    @property
    def state(self) -> dict[str, Any]:
        """The fit of the latest lines in JSON's types, for the next call's `start`."""
        return self._pools[-1].fit.state if self else {}

    @property
    def steps(self) -> dict[str, int]:
        """The steps that this fit took, by `em` and `newton`."""
        return dict(self._pools[-1].fit.steps) if self else {"em": 0, "newton": 0}


class LineResidual:
    """The reports that will name one line in the coming 365 days, and how it compares with earlier lines.

    Attributes:
        age: The days since its release.
        observed: The reports that name it, those from before its release included.
    """

    def __init__(self, line: Line, pool: Pool, project: list[Line], whole: Forecaster | None = None) -> None:
        self._line, self._pool, self._project, self._whole = line, pool, project, whole
        self.age, self.observed = line.age, len(line.reports)

    def __repr__(self) -> str:
        fields = ("estimate", "lower", "upper", "trusted", "reason")
        return f"LineResidual({', '.join(f'{name}={getattr(self, name)!r}' for name in fields)})"

    @cached_property
    def estimate(self) -> float | None:
        """As likely too high as too low. None, like the interval, where too few reports name any line."""
        return self._quantile(0.5)

    @cached_property
    def lower(self) -> float | None:
        """The lower end of the 90% interval."""
        return self._quantile(0.05)

    @cached_property
    def upper(self) -> float | None:
        """The upper end of the 90% interval."""
        return self._quantile(0.95)

    @property
    def trusted(self) -> bool:
        """Whether other lines gave the estimate something to learn from, and this one behaves like a line."""
        return self._verdict[0]

    @property
    def reason(self) -> str:
        """Why it is trusted or not, in plain words."""
        return self._verdict[1]

    @cached_property
    def rate_factor(self) -> RateFactor | None:
        """Its reports since its release over earlier lines' at that age, or None with too few."""
        earlier = self._project[: self._project.index(self._line)]
        return rate_factor(self._line, earlier, self._pool.dispersion)

    @property
    def is_worse(self) -> bool | None:
        """Whether it has had more reports than earlier lines, beyond chance. None if it cannot tell."""
        return self.rate_factor.is_worse if self.rate_factor else None

    def within(self, whole: Forecaster) -> "LineResidual":
        """The same line, but no forecast passes that of all reports, which is in days and up to `now`."""
        return LineResidual(self._line, self._pool, self._project, whole)

    def forecast(self, days: float) -> Forecast:
        """The reports that will name it within that many days: `.mean`, `.quantile(p)` and `.reliability`."""
        if finite("the horizon", days) < 0:
            raise ValueError(f"the horizon must not be negative, as {days} is")
        whole = self._whole if days else None
        # On the clock of all reports, a weekend is as quiet for the line.
        own = self.prediction.over(whole.timeline.days_within(days) if whole else days)
        counts = Capped(own, whole.over(days).counts) if whole else own
        return Forecast(float(days), counts, ((self._pool.prior.curve, 1.0),))

    @cached_property
    def _shares(self) -> tuple[float, float]:
        """Of reports that name a version: lately, and as the forecast takes it."""
        line, days = self._line, min(max(self.age, 1.0), LATEST_DAYS)
        latest = float(line.exposure(np.array([self.age - days, self.age]))[0]) / days
        return latest, max(latest, line.naming.best_share(line.released - SHARE_MEMORY_DAYS))

    @cached_property
    def prediction(self) -> Prediction:
        return Prediction(self._pool.fit, self._pool.lines.index(self._line), self._project, self._shares[1])

    @cached_property
    def _verdict(self) -> tuple[bool, str]:
        if reason := too_few_reports(self._pool.lines):
            return False, reason
        trusted, reason = judge(self._line, self._pool, self.rate_factor)
        latest, best = self._shares
        if latest < FALLEN_SHARE * best:
            reason += (
                f" Lately {latest:.0%} of reports name a version, so the estimate is raised to what "
                f"a share of {best:.0%} would show."
            )
        return trusted, reason

    def _quantile(self, level: float) -> float | None:
        return None if too_few_reports(self._pool.lines) else float(self.forecast(YEAR).quantile(level))
