"""Small plots that sit in a line or a table's cell. Positions are in per cent of the width."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from monitor.assessment.results import CovariateEffect, Estimates, ModelSummary

_SPARK_BARS = 26
# Enough to reach the best without covariates.
_LEADING_MODELS = 6


@dataclass(frozen=True)
class Strip:
    at: float
    lower: float
    upper: float


@dataclass(frozen=True)
class EffectRow:
    """Factors on the fault rate for one typical rise, with the 90% interval."""

    effect: CovariateEffect
    factor: float
    lower: float
    upper: float
    strip: Strip


@dataclass(frozen=True)
class ModelRow:
    model: ModelSummary
    behind: float
    """Its AIC less the best model's."""
    leads: bool
    """It is among the best few of its family."""

    @property
    def support(self) -> float:
        """Its likelihood relative to the best model's, after AIC's penalty."""
        return math.exp(-self.behind / 2)


def sparkline(counts: Sequence[int], bars: int = _SPARK_BARS, least_top: int = 1) -> str:
    """The latest counts as upright strokes on a square of 100, ending at its right edge."""
    recent, step = counts[-bars:], 100 / bars
    top = max([*recent, least_top])
    return "".join(
        f"M{100 - (age + 0.5) * step:.1f},100v-{max(100 * count / top, 4):.0f}"
        for age, count in enumerate(reversed(recent))
    )


def share_found(estimates: Estimates) -> Strip | None:
    """The faults found, as a share of the total and of its interval. Only for a trusted estimate."""
    left, found = estimates.residual, estimates.window.faults
    if not left.trusted or left.estimate is None or left.lower is None or left.upper is None:
        return None
    return Strip(*(100 * found / (found + more) for more in (left.estimate, left.upper, left.lower)))


def ranking(models: Sequence[ModelSummary]) -> list[ModelRow]:
    return [ModelRow(one, one.aic - models[0].aic, at < _LEADING_MODELS) for at, one in enumerate(models)]


def effect_rows(effects: Sequence[CovariateEffect]) -> list[EffectRow]:
    """The strips share one logarithmic scale, with no effect in the middle."""
    logs = [(one.estimate, one.lower, one.upper) for one in effects]
    reach = 1.1 * max((abs(value) for three in logs for value in three), default=0) or 1
    return [
        EffectRow(
            effect,
            math.exp(at),
            math.exp(lower),
            math.exp(upper),
            Strip(*(50 + 50 * value / reach for value in (at, lower, upper))),
        )
        for effect, (at, lower, upper) in zip(effects, logs, strict=True)
    ]
