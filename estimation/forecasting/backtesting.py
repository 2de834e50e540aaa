"""Rolling-origin scores of relmon's forecast, beside those of two simpler methods with Poisson counts."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import Any

import numpy as np
from scipy.special import pdtr

from estimation.data import FaultData, Floats
from estimation.fitting import Fit, fit_all
from estimation.forecasting.agreement import forecast
from estimation.mixture import count_quantile
from estimation.models.names import model_names

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
BASELINE_INTERVALS = 91
BEST_AIC_MODELS = (*model_names("basic"), "hpp")
# A curve that explodes has lost either way, and the scores stay finite.
LARGEST_MEAN = 1e18
_METHODS = {
    "relmon": "relmon's forecast",
    "baseline": f"mean of the last {BASELINE_INTERVALS} intervals",
    "recipe": "growth model with the lowest AIC",
}


def quantile_loss(misses: Floats) -> float:
    """The pinball loss, averaged over `LEVELS`, of an outcome that lay so far above each quantile."""
    return float(np.maximum(np.multiply(LEVELS, misses), np.subtract(LEVELS, 1) * misses).mean())


@dataclass(frozen=True)
class Prediction:
    """What one method said at one origin. The quantiles are those of `LEVELS`."""

    mean: float
    quantiles: tuple[int, ...]

    @classmethod
    def poisson(cls, mean: float) -> "Prediction":
        return cls(
            mean, tuple(count_quantile(lambda n: pdtr(float(n), mean), mean, mean, at) for at in LEVELS)
        )

    def loss(self, actual: int) -> float:
        return quantile_loss(actual - np.array(self.quantiles, dtype=float))

    def holds(self, actual: int) -> bool:
        """Whether the 90% interval holds the count."""
        return self.quantiles[0] <= actual <= self.quantiles[-1]

    def to_dict(self) -> dict[str, Any]:
        return {"mean": self.mean, "quantiles": dict(zip(map(str, LEVELS), self.quantiles, strict=True))}


@dataclass(frozen=True)
class BacktestRow:
    """The forecasts made from the first `origin` intervals, which end at `time`, and what followed."""

    origin: int
    time: float
    actual: int
    reliability: float
    relmon: Prediction
    baseline: Prediction
    recipe: Prediction
    """Of the best-AIC model. The name is that of the field in the JSON."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "origin": self.origin,
            "time": self.time,
            "actual": self.actual,
            **self.relmon.to_dict(),
            "reliability": self.reliability,
            "baseline": self.baseline.to_dict(),
            "recipe": self.recipe.to_dict(),
        }


@dataclass(frozen=True)
class Score:
    """One method over all origins. `relative_loss` is None where the baseline made no error at all."""

    method: str
    description: str
    loss: float
    relative_loss: float | None
    coverage: float


@dataclass(frozen=True)
class Backtest:
    """The forecasts of three methods at each origin, and their scores."""

    horizon: int
    step: int
    min_train: int
    rows: tuple[BacktestRow, ...]

    @property
    def summary(self) -> tuple[Score, ...]:
        """The scores of `relmon`, the `baseline` and the best-AIC model (`recipe`), in that order."""

        def mean(measure: Callable[[Prediction, int], float], method: str) -> float:
            return float(np.mean([measure(getattr(row, method), row.actual) for row in self.rows]))

        losses = {method: mean(Prediction.loss, method) for method in _METHODS}
        relative = {name: loss / losses["baseline"] for name, loss in losses.items() if losses["baseline"]}
        return tuple(
            Score(method, description, losses[method], relative.get(method), mean(Prediction.holds, method))
            for method, description in _METHODS.items()
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "horizon": self.horizon,
            "step": self.step,
            "min_train": self.min_train,
            "summary": [asdict(score) for score in self.summary],
            "rows": [row.to_dict() for row in self.rows],
        }


def backtest(data: FaultData, horizon: int = 28, step: int = 28, min_train: int = 182) -> Backtest:
    """Past forecasts, each from its own past alone, beside what followed.

    Args:
        data: The whole history.
        horizon: How many intervals each forecast covers.
        step: The intervals from one origin to the next. Origins go on while a whole horizon follows.
        min_train: The intervals before the first origin.

    >>> result = backtest(FaultData(time=range(1, 239), faults=[2] * 238))
    >>> [(row.origin, row.actual) for row in result.rows], result.summary[0].coverage
    ([(182, 56), (210, 56)], 1.0)
    """
    for name, value in {"horizon": horizon, "step": step, "min_train": min_train}.items():
        if not isinstance(value, Integral) or value < 1:
            raise ValueError(f"{name} must be a whole number of intervals from 1 up, not {value}")
    if len(data) < min_train + horizon:
        raise ValueError(
            f"a backtest needs at least {min_train + horizon} intervals ({min_train} to learn from and "
            f"{horizon} to forecast), but the data have {len(data)}: shorten the training or the horizon"
        )
    # Tied failure times can leave no time before an origin, or none within its horizon.
    origins = [
        origin
        for origin in range(min_train, len(data) - horizon + 1, step)
        if 0 < data.time[origin - 1] < data.time[origin + horizon - 1]
    ]
    if not origins:
        raise ValueError("no time passes before or after any origin: lengthen the training or the horizon")
    rows, fits = [], None
    for origin in origins:
        past = data.head(origin)
        span = float(data.time[origin + horizon - 1]) - past.end
        ahead, fits = forecast(past, span), fit_all(past, BEST_AIC_MODELS, start=fits)
        rows.append(
            BacktestRow(
                origin,
                past.end,
                actual=int(data.counts[origin : origin + horizon].sum()),
                reliability=ahead.reliability,
                relmon=Prediction(ahead.mean, tuple(map(ahead.quantile, LEVELS))),
                baseline=Prediction.poisson(baseline_mean(past, span)),
                recipe=Prediction.poisson(_best_aic_mean(fits, past, span)),
            )
        )
    return Backtest(int(horizon), int(step), int(min_train), tuple(rows))


def baseline_mean(past: FaultData, horizon: float) -> float:
    """The rate of the last 91 intervals, carried on. Half a fault keeps it above zero."""
    first = max(len(past) - BASELINE_INTERVALS, 0)
    elapsed = past.widths[first:].sum() or past.end
    return float((past.counts[first:].sum() + 0.5) / elapsed * horizon)


def _best_aic_mean(fits: list[Fit], past: FaultData, horizon: float) -> float:
    """The papers' way: the model with the lowest AIC on the whole history. If none fits, the mean rate."""
    means = (one.expected(horizon) for one in fits if one.status != "failed")
    best = next((mean for mean in means if not math.isnan(mean)), past.total / past.end * horizon)
    return min(max(best, 0.0), LARGEST_MEAN)
