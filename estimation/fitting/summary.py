"""From the optimum that a search found to the `Fit` that users see."""

import math
from typing import Any

from estimation.data import FaultData, Floats
from estimation.fitting.covariates import Design
from estimation.fitting.frozen import Frozen
from estimation.fitting.newton import FLAT
from estimation.fitting.result import Fit
from estimation.fitting.search import Optimum
from estimation.fitting.storage import NO_STEPS
from estimation.models.names import load

# Chosen by judgement: a curve that has found under 1% of its total says nothing of that total.
VAST = 100


class Summariser:
    """Makes the fits of one set of data and covariates. Models that end at one limit share its figures."""

    def __init__(self, data: FaultData, design: Design, method: str) -> None:
        self._data, self._design, self._method = data, design, method
        self._estimates: dict[str, tuple[list[str], dict[str, Any]]] = {}

    def failure(self, name: str, reason: str, **more: Any) -> Fit:
        return self._fit(
            name, status="failed", reason=reason, notes=tuple(self._design.notes.values()), **more
        )

    def fit(self, name: str, optimum: Optimum, warm_starts: int) -> Fit:
        effort: dict[str, Any] = {
            "iterations": optimum.steps.total(),
            "steps": Frozen({kind: optimum.steps[kind] for kind in NO_STEPS}),
            "path": tuple(optimum.result.path),
        }
        if optimum.failure:
            return self.failure(name, optimum.failure, **effort)
        if optimum.model not in self._estimates:
            self._estimates[optimum.model] = _estimates(optimum)
        edges, estimates = self._estimates[optimum.model]
        limit = ", ".join(edges if optimum.model == name else [optimum.model, *edges]) or None
        status = "limit" if limit else "converged"
        return self._fit(name, status=status, limit=limit, warm_starts=warm_starts, **effort, **estimates)

    def _fit(self, name: str, **fields: Any) -> Fit:
        return Fit(
            model=name,
            covariates=tuple(self._design.columns),
            cumulative=self._design.cumulative,
            # The model's own even at a limit: choosing the limit took those parameters too.
            parameter_count=load(name).parameter_count + len(self._design.columns),
            intervals=len(self._data),
            method=self._method,
            _data=self._data,
            **fields,
        )


def _estimates(optimum: Optimum) -> tuple[list[str], dict[str, Any]]:
    """The edges of the range at which the optimum lies, and the fields of its `Fit`."""
    likelihood, point, boundary = optimum.likelihood, optimum.result.point, optimum.boundary
    model, design = likelihood.model, likelihood.design
    edges, notes = [boundary.name] if boundary else [], [*design.notes.values(), *optimum.notes]
    has_total = boundary.has_total if boundary else not model.infinite_failures
    curve = likelihood.mean_value_function(point)
    factor, residual, share_found = curve.totals()
    shown_factor = _finite(factor) if has_total or model.infinite_failures else None
    if has_total and share_found < 1 / VAST:
        edges.append(f"omega above {VAST} n")
        notes.append(
            f"The curve puts the total at over {VAST} times the faults found: the data cannot tell it."
        )
        has_total = False
    misses = likelihood.fitted_counts(point, curve) - likelihood.sample.all_counts.cumsum()
    shape = dict(zip(model.parameters, curve.shape, strict=True))
    return edges, {
        "notes": tuple(notes),
        "loglik": optimum.value,
        "mse": _finite(misses @ misses / len(misses)),
        "omega": _finite(factor) if has_total else None,
        "residual": _finite(residual) if has_total else None,
        "parameters": Frozen({model.factor_name: shown_factor, **shape}),
        "coefficients": Frozen(zip(design.columns, likelihood.coefficients(point).tolist(), strict=True)),
        "standard_errors": _standard_errors(optimum),
        "_curve": curve,
    }


def _standard_errors(optimum: Optimum) -> Frozen:
    """From the observed information. Flat directions of the baseline count as fixed at their limit."""
    local, columns = optimum.result.local, optimum.likelihood.design.columns
    if not columns:
        return Frozen()
    loose = optimum.boundary.loose if optimum.boundary else ()
    firm = local.eigenvalues > FLAT
    variances: Floats = local.eigenvectors[-len(columns) :, firm] ** 2 @ (1 / local.eigenvalues[firm])
    return Frozen(
        (name, math.sqrt(variance) / column.spread if variance and name not in loose else None)
        for (name, column), variance in zip(columns.items(), variances.tolist(), strict=True)
    )


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
