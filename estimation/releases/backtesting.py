"""Past estimates for a project's own lines, beside the reports that then came."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from estimation.data import Floats, finite
from estimation.forecasting.backtesting import LEVELS, quantile_loss
from estimation.releases.lines import Line, Released, Reports, known_lines, report_days
from estimation.releases.model import Prior
from estimation.releases.residuals import YEAR, ReleaseResiduals

AGES = (14, 28, 56, 112, 224)
BASELINE_LINES = 3
# Of a project with more lines that are old enough, the latest are tried.
MOST_LINES = 40


@dataclass(frozen=True)
class PastEstimate:
    """What was estimated for a line at one age, from what was known by then."""

    line: str
    age: float
    estimate: float
    lower: float
    upper: float
    trusted: bool
    actual: int
    baseline: float
    """What the three latest lines had from that age on: the geometric mean of 1 + count, less 1."""
    loss: float
    baseline_loss: float
    """Quantile losses on ln(1 + count). The baseline is given a log-normal spread of 1."""

    @property
    def holds(self) -> bool:
        """Whether the 90% interval held the actual count."""
        return self.lower <= self.actual <= self.upper


@dataclass(frozen=True)
class Summary:
    """How good some past estimates were."""

    estimates: int
    relative_loss: float
    """Their loss over the baseline's: below 1 is better."""
    coverage: float
    within_factor_2: float
    """The share within a factor of 2 of the actual count, with 2 added to both for small counts' sake."""
    trusted: float

    @classmethod
    def of(cls, rows: Sequence[PastEstimate]) -> "Summary":
        return cls(
            len(rows),
            sum(row.loss for row in rows) / sum(row.baseline_loss for row in rows),
            sum(row.holds for row in rows) / len(rows),
            sum(0.5 < (row.estimate + 2) / (row.actual + 2) < 2 for row in rows) / len(rows),
            sum(row.trusted for row in rows) / len(rows),
        )


@dataclass(frozen=True)
class ReleaseBacktest:
    """Past estimates by line and age. There are none if no line but the first is old enough."""

    horizon: float
    rows: tuple[PastEstimate, ...]

    @property
    def summary(self) -> Summary | None:
        return Summary.of(self.rows) if self.rows else None

    def to_dict(self) -> dict[str, Any]:
        """All of it in JSON's types."""
        return {
            "horizon": self.horizon,
            "summary": asdict(self.summary) if self.summary else None,
            "rows": [asdict(row) | {"holds": row.holds} for row in self.rows],
        }


def backtest_releases(
    released: Released,
    reports: Reports,
    now: float,
    *,
    ages: Iterable[float] = AGES,
    horizon: float = YEAR,
    prior: Prior | None = None,
    unnamed: Iterable[float] = (),
) -> ReleaseBacktest:
    """Replays `release_residuals` for each line but the first, wherever the outcome is known by `now`.

    Args:
        released: As for `release_residuals`, like `reports`, `now` and `unnamed`.
        ages: The days after its release at which each line is estimated.
        horizon: The days ahead for which reports are estimated and counted.
        prior: Other constants than the model's own.

    Example:
        >>> days = {f"1.{n}": 100.0 * n for n in range(4)}
        >>> reports = {name: np.arange(day, day + 150, 5) for name, day in days.items()}
        >>> [(row.line, row.actual) for row in backtest_releases(days, reports, 600, ages=[28]).rows]
        [('1.1', 24), ('1.2', 24)]
    """
    ages, horizon = sorted({finite("an age", age) for age in ages}), finite("the horizon", horizon)
    if not ages or ages[0] < 0 or horizon <= 0:
        raise ValueError(f"a backtest needs ages from 0 up and a horizon above 0, not {ages} and {horizon:g}")
    lines = known_lines(released, reports, now)
    named = {**reports, **{line.name: line.released + line.reports for line in lines}}
    unnamed = report_days("no version", unnamed, now)
    old_enough = [place for place, line in enumerate(lines) if place and ages[0] + horizon <= line.age]
    rows = []
    for place in old_enough[-MOST_LINES:]:
        line = lines[place]
        for age in ages:
            if line.named_from <= age <= line.age - horizon:
                then = ReleaseResiduals(
                    known_lines(released, named, line.released + age, unnamed), prior or Prior()
                )
                rows.append(_scored(then, line, lines[:place], age, horizon))
    return ReleaseBacktest(horizon, tuple(row for row in rows if row))


def _scored(
    then: ReleaseResiduals, line: Line, earlier: Sequence[Line], age: float, horizon: float
) -> PastEstimate | None:
    said = then[line.name]
    if said.estimate is None:
        return None
    forecast, actual = said.forecast(horizon), line.count(age, age + horizon)
    quantiles = np.array([forecast.quantile(level) for level in LEVELS], dtype=float)
    baseline = _baseline(earlier, line.released + age, age, horizon)
    lower, _, estimate, _, upper = quantiles.tolist()
    losses = (quantile_loss(np.log1p(actual) - np.log1p(one)) for one in (quantiles, baseline))
    return PastEstimate(
        line.name, age, estimate, lower, upper, said.trusted, actual, float(baseline[2]), *losses
    )


def _baseline(earlier: Sequence[Line], day: float, age: float, horizon: float) -> Floats:
    """Quantiles from the latest lines whose outcome was known that day, or else from their reports so far."""
    complete = [line for line in earlier if line.released + age + horizon <= day]
    peers = (complete or earlier)[-BASELINE_LINES:]
    counts = [line.count(age, min(age + horizon, day - line.released)) for line in peers]
    return np.maximum(np.expm1(np.log1p(counts).mean() + ndtri(LEVELS)), 0.0)
