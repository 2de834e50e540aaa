"""Fits the models that `relmon fit` was asked for, and lays the ranking out."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

from estimation.comparison import MOST_WITH_PMSE, POINTS, comparison_rows
from estimation.data import FaultData
from estimation.fitting import Fit, fit_all, select_covariates
from estimation.fitting.result import ranked
from monitor.cli.output import note, print_table, say
from monitor.errors import UserError, as_user_error


@dataclass(frozen=True)
class Comparison:
    found: int
    fits: list[Fit]
    rows: list[dict[str, Any]]
    """Each fit as JSON has it."""

    def to_dict(self) -> dict[str, Any]:
        return {"fits": self.rows}


def compare_models(
    data: FaultData, models: str, covariates: str, cumulative: bool, method: str, future: str
) -> Comparison:
    is_search = covariates in ("auto", "all")
    if cumulative and (is_search or covariates == "none"):
        raise UserError("--cumulative goes with named covariates, as in --covariates effort --cumulative.")
    with as_user_error():
        named = (
            () if is_search or covariates == "none" else tuple(name.strip() for name in covariates.split(","))
        )
        fits = fit_all(data, models, covariates=named, cumulative=cumulative, method=method)
        if is_search and data.covariates:
            search = "stepwise" if covariates == "auto" else "all"
            with_covariates = select_covariates(data, models, search=search, start=fits, method=method)
            if not with_covariates:
                note("No covariate can be used: each is constant or missing, or these models take none here.")
            fits = ranked(fits + with_covariates)
        return Comparison(data.total, fits, comparison_rows(fits, future))


def print_comparison(comparison: Comparison) -> None:
    shown = comparison.fits[:MOST_WITH_PMSE]
    headers = (
        "model",
        "status",
        "loglik",
        "AIC",
        "BIC",
        "total",
        "left",
        "MSE",
        *(f"PMSE\n{p:.0%}" for p in POINTS),
    )
    print_table(headers, map(partial(_row, comparison.found), shown, comparison.rows), text_columns=(0, 1))
    say()
    if hidden := len(comparison.fits) - len(shown):
        say(f"{hidden} more fits rank lower; --json has them all.")
    if shown[0].status != "failed":
        _print_best(shown[0])
    if any(one.status == "limit" for one in shown):
        say("Where a limit is named, the model's best fit turns into that curve, which may have no total.")
    for remark in dict.fromkeys(remark for one in shown for remark in one.notes):
        say(f"Note: {remark}")
    for reason in dict.fromkeys(one.reason for one in shown if one.status == "failed"):
        say(f"Failed: {reason}")


def _name(one: Fit) -> str:
    covariates = (
        f" + {'cumulative ' if one.cumulative else ''}{', '.join(one.covariates)}" if one.covariates else ""
    )
    return one.model + covariates


def _row(found: int, one: Fit, row: dict[str, Any]) -> tuple[str, ...]:
    status = (
        f"limit: {re.sub(r'omega above .* n', 'no total', one.limit or '')}"
        if one.status == "limit"
        else one.status
    )
    scores = ("-" if value is None else f"{value:.2f}" for value in (one.loglik, one.aic, one.bic))
    # With covariates, ω is a scale and not the total.
    total = None if one.residual is None else found + one.residual
    sizes = (_size(value) for value in (total, one.residual, one.mse, *row["pmse"].values()))
    return _name(one), status, *scores, *sizes


def _size(value: float | None) -> str:
    if value is None:
        return "-"
    return (
        f"{value:.1f}"
        if value < 1000
        else f"{value:.0f}"
        if value < 1e5
        else f"{value:.0e}".replace("+0", "")
    )


def _print_best(best: Fit) -> None:
    parameters = ", ".join(f"{name} = {value:.6g}" for name, value in best.parameters.items())
    say(f"Best by AIC: {_name(best)} ({parameters})", "bold")
    for name, coefficient in best.coefficients.items():
        error = best.standard_errors.get(name)
        shown = "unknown" if error is None else f"{error:.2g}"
        say(f"  {name}: β = {coefficient:.4g} for each unit, standard error {shown}")
    say("These are each model's own figures. `relmon forecast` says how far to trust them.")
