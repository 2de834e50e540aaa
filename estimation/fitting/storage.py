"""A fit as plain values, and back. What is read is checked, since a store outlives versions."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from estimation.fitting.curve import MeanValueFunction
from estimation.fitting.frozen import Frozen
from estimation.models.names import load, model_name

if TYPE_CHECKING:
    from estimation.fitting.result import Fit

Reader = Callable[[Any], Any]


def _of_type(kind: type) -> Reader:
    def read(value: Any) -> Any:
        if not isinstance(value, kind):
            raise ValueError(f"{value!r} is no {kind.__name__}")
        return value

    return read


def _number(value: Any) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"{value!r} is no finite number")
    return float(value)


def _optional(read: Reader) -> Reader:
    return lambda value: None if value is None else read(value)


def _each(read: Reader) -> Reader:
    return lambda values: tuple(map(read, _of_type(list)(values)))


def _named(read: Reader) -> Reader:
    return lambda values: Frozen({name: read(value) for name, value in _of_type(dict)(values).items()})


_text, _whole = _of_type(str), _of_type(int)
_FIELDS: dict[str, Reader] = {
    "model": model_name,
    "covariates": _each(_text),
    "cumulative": _of_type(bool),
    "status": _text,
    "limit": _optional(_text),
    "reason": _optional(_text),
    "notes": _each(_text),
    "loglik": _optional(_number),
    "mse": _optional(_number),
    "omega": _optional(_number),
    "residual": _optional(_number),
    "parameters": _named(_optional(_number)),
    "coefficients": _named(_number),
    "standard_errors": _named(_optional(_number)),
    "parameter_count": _whole,
    "intervals": _whole,
    "method": _text,
    "iterations": _whole,
    "warm_starts": _whole,
}
_CURVE_FIELDS: dict[str, Reader] = {
    "model": model_name,
    "shape": _each(_number),
    "log_level": _number,
    "end": _number,
    "found": _whole,
}


def dump(fit: "Fit") -> dict[str, Any]:
    curve = fit._curve and _plain(fit._curve, _CURVE_FIELDS)
    return _plain(fit, _FIELDS) | {"aic": fit.aic, "bic": fit.bic, "curve": curve}


def read(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a `Fit`."""
    try:
        fields = _checked(stored, _FIELDS)
        if fields["status"] not in ("converged", "limit", "failed"):
            raise ValueError(f"{fields['status']!r} is no status")
        failed = fields["status"] == "failed"
        if failed != (fields["loglik"] is None) or fields["intervals"] < 1:
            raise ValueError("its figures do not go with its status")
        if not failed:
            if set(fields["coefficients"]) != set(fields["covariates"]):
                raise ValueError("its coefficients do not go with its covariates")
            fields["_curve"] = _read_curve(stored.get("curve"), bool(fields["covariates"]))
    except (ValueError, OverflowError) as error:
        raise ValueError(f"the stored fit is unusable: {error}") from None
    return fields


def _read_curve(stored: Any, has_covariates: bool) -> MeanValueFunction:
    curve = MeanValueFunction(**_checked(stored, _CURVE_FIELDS), has_covariates=has_covariates)
    if len(curve.shape) != len(load(curve.model).parameters) or curve.end <= 0 or curve.found < 1:
        raise ValueError(f"its curve is not one of {curve.model}")
    model, end, shape = load(curve.model), np.array([curve.end]), np.array(curve.shape)
    with np.errstate(all="ignore"):
        if np.isnan([model.log_tail(end, shape), model.log_density(end, shape)]).any():
            raise ValueError(f"its parameters lie outside the range of {curve.model}")
    return curve


def _checked(stored: Any, readers: dict[str, Reader]) -> dict[str, Any]:
    if not isinstance(stored, Mapping):
        raise ValueError(f"a mapping was expected, not {type(stored).__name__}")
    if missing := [name for name in readers if name not in stored]:
        raise ValueError(f"it lacks {', '.join(missing)}")
    return {name: read(stored[name]) for name, read in readers.items()}


def _plain(source: object, readers: dict[str, Reader]) -> dict[str, Any]:
    values = {name: getattr(source, name) for name in readers}
    return {
        name: list(value) if isinstance(value, tuple) else dict(value) if isinstance(value, dict) else value
        for name, value in values.items()
    }
