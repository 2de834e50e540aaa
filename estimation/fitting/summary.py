"""From the optimum that a search found to the `Fit` that users see."""

import math
from typing import Any

import numpy as np

from estimation.data import FaultData, Floats
from estimation.fitting.boundary import boundary
from estimation.fitting.covariates import Design
from estimation.fitting.curve import Effects, MeanValueFunction
from estimation.fitting.frozen import Frozen
from estimation.fitting.likelihood import IMPOSSIBLE
from estimation.fitting.newton import FLAT, LocalModel
from estimation.fitting.result import Fit
from estimation.fitting.search import Optimum
from estimation.models.names import load

# A likelihood that still rises this steeply at the edge of the search has no upper bound.
UNBOUNDED = 0.05
SPIKE = 1e3
VAST = 100


def failure(name: str, data: FaultData, design: Design, method: str, reason: str, **more: Any) -> Fit:
    common = _common(name, data, design, method)
    return Fit(**common, status="failed", reason=reason, notes=tuple(design.notes.values()), **more)


def summarise(
    name: str, optimum: Optimum, data: FaultData, design: Design, method: str, warm_starts: int
) -> Fit:
    result = optimum.result
    effort: dict[str, Any] = {"iterations": optimum.iterations, "path": tuple(result.path)}
    if reason := _why_failed(optimum, data, method):
        return failure(name, data, design, method, reason, **effort)
    model, notes = optimum.likelihood.model, list(design.notes.values())
    limits = [optimum.model] if optimum.model != name else []
    has_total, loose = not model.infinite_failures, []
    if not result.settled:
        edge = boundary(optimum.likelihood, result, list(design.columns))
        limits.append(edge.name)
        has_total, loose = edge.has_total, edge.loose
    curve = _curve(optimum, data, design)
    level, residual, share_found = _totals(curve)
    if not has_total:
        level = level if model.infinite_failures else None
    elif share_found < 1 / VAST:
        limits.append(f"omega above {VAST} n")
        notes.append(
            f"The curve puts the total at over {VAST} times the faults found: the data cannot tell it."
        )
        has_total = False
    coefficients = curve.effects.coefficients.tolist() if curve.effects else []
    misses = curve.mean_value(data.time, "hold") - data.counts.cumsum()
    return Fit(
        **_common(name, data, design, method),
        **effort,
        status="limit" if limits else "converged",
        limit=", ".join(limits) or None,
        notes=tuple(notes),
        loglik=result.value,
        mse=_finite(misses @ misses / len(misses)),
        omega=level if has_total else None,
        residual=residual if has_total else None,
        parameters=Frozen(
            {model.factor_name: level, **dict(zip(model.parameters, curve.shape, strict=True))}
        ),
        coefficients=Frozen(zip(design.columns, coefficients, strict=True)),
        standard_errors=_standard_errors(result.local, design, loose),
        warm_starts=warm_starts,
        _curve=curve,
    )


def parameter_count(name: str, design: Design) -> int:
    """The family's, even at a limit: choosing the limit took those parameters too."""
    return 1 + len(load(name).parameters) + len(design.columns)


def _common(name: str, data: FaultData, design: Design, method: str) -> dict[str, Any]:
    return {
        "model": name,
        "covariates": tuple(design.columns),
        "cumulative": design.cumulative,
        "parameter_count": parameter_count(name, design),
        "intervals": len(data),
        "method": method,
        "_data": data,
    }


def _why_failed(optimum: Optimum, data: FaultData, method: str) -> str | None:
    result = optimum.result
    if not result.value > IMPOSSIBLE:
        if data.time[0] == 0 and data.failure_at_end[data.time == 0].any():
            return "A failure at time 0 has no finite likelihood in this model."
        return "No parameters were found that give these data a finite likelihood."
    if _is_spike(optimum):
        return "The likelihood grows without bound as the curve closes in on one exact failure time."
    if result.stalled and method != "auto":
        return f"The {method} method stopped short of a maximum after {optimum.iterations} steps. Try auto."
    return None


def _is_spike(optimum: Optimum) -> bool:
    """A density can pile up on a failure that is the only exact one, or that lies at time 0."""
    likelihood, result = optimum.likelihood, optimum.result
    exact = likelihood.sample.exact
    if not len(exact) or 0 < exact[0] < exact[-1]:
        return False
    p, tails = likelihood.tails(result.point[None])
    log_height = likelihood.model.log_density(exact[:1], p) - likelihood.log_mass(tails)
    narrow = np.exp(log_height).item() * exact[0] > SPIKE
    return narrow or result.local.pressure > UNBOUNDED or (result.stalled and not result.local.usable)


def _curve(optimum: Optimum, data: FaultData, design: Design) -> MeanValueFunction:
    likelihood, point = optimum.likelihood, optimum.result.point
    total = likelihood.sample.total
    shape = tuple(map(float, likelihood.parameters(point)))
    if not design.columns:
        model = likelihood.model
        log_mass = model.log_between(*model.log_tail(np.array([0.0, data.end]), shape))
        return MeanValueFunction(
            optimum.model, shape, math.log(total) - float(log_mass), data.end, int(total)
        )
    columns = design.columns.values()
    effects = Effects(design, point[len(shape) :] / [column.spread for column in columns], data.time)
    held = effects.held - effects.coefficients @ [column.centre for column in columns]
    log_level = float(math.log(total) - likelihood.parts(point[None])[1][0] + held)
    return MeanValueFunction(
        optimum.model, shape, log_level, data.end, int(total), effects, has_covariates=True
    )


def _totals(curve: MeanValueFunction) -> tuple[float | None, float | None, float]:
    """The factor in front (with every covariate at 0), the faults left, and the baseline's share found."""
    model = load(curve.model)
    log_level = curve.log_level - (curve.effects.held if curve.effects else 0.0)
    if model.infinite_failures:
        return _finite(np.exp(log_level)), None, 0.0
    after_zero, after_end = model.log_above(model.log_tail(np.array([0.0, curve.end]), curve.shape)).tolist()
    level, residual = np.exp([log_level + after_zero, curve.log_level + after_end])
    return _finite(level), _finite(residual), -math.expm1(after_end - after_zero)


def _standard_errors(local: LocalModel, design: Design, loose: list[str]) -> Frozen:
    """From the observed information. Flat directions of the baseline count as fixed at their limit."""
    if not design.columns:
        return Frozen()
    firm = local.eigenvalues > FLAT
    variances: Floats = (local.eigenvectors[-len(design.columns) :, firm] ** 2 / local.eigenvalues[firm]).sum(
        axis=1
    )
    return Frozen(
        (name, math.sqrt(variance) / column.spread if variance and name not in loose else None)
        for (name, column), variance in zip(design.columns.items(), variances, strict=True)
    )


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
