"""Where a search begins, and whether an earlier fit can be trusted to be on the right hill."""

import functools
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

from estimation.data import FaultData, Floats
from estimation.fitting.covariates import Design
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.result import Fit
from estimation.models.names import load, unknown

# Tuned so that warm fits equal cold ones day after day (benchmarks.fits), at a tenth of their cost.
# A search from cold checks a model after a number of warm starts from this range.
WARM_STARTS = range(7, 18)
# The share by which the data's length or number of faults may differ from those of a trusted start.
MOST_CHANGE = 0.1


@dataclass(frozen=True)
class Start:
    model: str
    """Whose parameters these are: the fitted model's, or those of one of its limits."""
    shape: tuple[float, ...]
    coefficients: Mapping[str, float]
    trusted: bool = False
    warm_starts: int = 0
    given: bool = False
    """Whether the caller named these parameters, and did not pass an earlier fit."""

    def point(self, likelihood: Likelihood) -> Floats | None:
        """None if the parameters lie outside the model's range."""
        point = likelihood.point_at(self.shape, self.coefficients)
        return None if math.isnan(point @ point) else likelihood.clip(point)


def most_warm_starts(name: str) -> int:
    """It follows from the model's name, so that the checks of a list of models fall on different days."""
    return WARM_STARTS[zlib.crc32(name.encode()) % len(WARM_STARTS)]


def read_start(start: object, name: str, data: FaultData, design: Design, method: str) -> Start | None:
    if start is None or isinstance(start, Start):
        return start
    if isinstance(start, Fit):
        return _from_fit(start, name, data, design, method)
    if not isinstance(start, Mapping):
        raise ValueError(f"start must be a Fit or a dict of parameters, not {type(start).__name__}")
    if "status" in start and "model" in start:
        return _from_fit(Fit.from_dict(start), name, data, design, method)
    return _from_parameters(start, name, design)


def start_from(fit: Fit, *, trusted: bool) -> Start | None:
    curve = fit._curve
    if curve is None:
        return None
    return Start(curve.model, curve.shape, fit.coefficients, trusted, fit.warm_starts)


@functools.cache
def with_limits(name: str) -> list[str]:
    """The model, its limits, and theirs."""
    return [name, *(member for limit in load(name).limits for member in with_limits(limit))]


def _from_fit(earlier: Fit, name: str, data: FaultData, design: Design, method: str) -> Start | None:
    curve = earlier._curve
    if curve is None or curve.model not in with_limits(name):
        return None
    same_kind = earlier.cumulative == design.cumulative
    trusted = (
        (earlier.model, earlier.method, earlier.covariates) == (name, method, tuple(design.columns))
        and same_kind
        and earlier.warm_starts < most_warm_starts(name)
        and abs(data.end / curve.end - 1) <= MOST_CHANGE
        and abs(data.total / curve.found - 1) <= MOST_CHANGE
    )
    return Start(
        curve.model, curve.shape, earlier.coefficients if same_kind else {}, trusted, earlier.warm_starts
    )


def _from_parameters(given: Mapping[str, object], name: str, design: Design) -> Start | None:
    """The factor in front is not needed, since it follows from the rest."""
    members = {member: load(member) for member in with_limits(name)}
    known = [key for model in members.values() for key in (model.factor_name, *model.parameters)]
    known = list(dict.fromkeys([*known, *design.columns, *design.notes]))
    values = {}
    for key, value in given.items():
        if key not in known:
            raise unknown(f"{name} parameter", key, known)
        try:
            values[key] = math.nan if value is None else float(value)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            raise ValueError(f"the start's {key} must be a number, not {value!r}") from None
    for member, model in members.items():
        own = {model.factor_name, *model.parameters}
        if set(model.parameters) <= set(values) <= own | {*design.columns, *design.notes}:
            coefficients = {key: value for key, value in values.items() if key not in own}
            return Start(member, tuple(values[key] for key in model.parameters), coefficients, given=True)
    return None
