"""A forecast or a residual as plain results. The whole, its slices and its lines share these."""

import math
from collections.abc import Callable, Mapping
from typing import Protocol

from monitor.assessment.results import HorizonForecast, ResidualEstimate


class Predictive(Protocol):
    """The distribution of new faults within one horizon."""

    @property
    def mean(self) -> float: ...

    @property
    def reliability(self) -> float: ...

    def quantile(self, level: float, /) -> float: ...


class Remaining(Protocol):
    @property
    def estimate(self) -> float | None: ...

    @property
    def lower(self) -> float | None: ...

    @property
    def upper(self) -> float | None: ...

    @property
    def trusted(self) -> bool: ...

    @property
    def reason(self) -> str: ...


Over = Callable[[float], Predictive]


def horizon_forecasts(over: Over, horizons: Mapping[str, float]) -> tuple[HorizonForecast, ...]:
    return tuple(
        HorizonForecast(
            horizon=label,
            length=length,
            mean=(ahead := over(length)).mean,
            lower=ahead.quantile(0.05),
            upper=ahead.quantile(0.95),
            reliability=ahead.reliability,
        )
        for label, length in horizons.items()
    )


def residual_estimate(left: Remaining) -> ResidualEstimate:
    return ResidualEstimate(
        estimate=_finite(left.estimate),
        lower=_finite(left.lower),
        upper=_finite(left.upper),
        trusted=left.trusted,
        reason=left.reason,
    )


def cannot_tell(reason: str) -> ResidualEstimate:
    return ResidualEstimate(estimate=None, lower=None, upper=None, trusted=False, reason=reason)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
