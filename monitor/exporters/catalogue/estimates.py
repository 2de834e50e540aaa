"""The gauges of the forecast, the window's residual, the goals and the models."""

from collections.abc import Callable
from math import inf
from typing import get_args

from estimation.models.names import FAMILIES
from estimation.trend import TrendState
from monitor.assessment.results import CovariateEffect, Estimates, HorizonForecast, ModelSummary
from monitor.exporters.catalogue.metric import DAY, Metric, Reading
from monitor.presentation.goals import GOAL_KINDS, worst
from monitor.presentation.verdict import Verdict


def _by_horizon(name: str, help: str, read: Callable[[HorizonForecast], float]) -> Metric[Estimates]:
    return Metric(name, help, lambda e: {o.horizon: read(o) for o in e.outlooks}, ("horizon",))


def _by_covariate(name: str, help: str, read: Callable[[CovariateEffect], float]) -> Metric[Estimates]:
    return Metric(name, help, lambda e: {one.covariate: read(one) for one in e.effects or ()}, ("covariate",))


def _best_models(estimates: Estimates) -> list[ModelSummary]:
    return [model for family in FAMILIES if (model := estimates.best(family))]


def _residual_upper(estimates: Estimates) -> float | None:
    left = estimates.residual
    return inf if left.lower is not None and left.upper is None else left.upper


def _seconds(days: float | None) -> float | None:
    return None if days is None else days * DAY


def _time_to_goals(verdict: Verdict) -> Reading:
    if not (advice := verdict.advice):
        return None
    return {"reliability": _seconds(advice.until_reliability), "residual": _seconds(advice.until_residual)}


def _goal_value(goal: str, name: str, help: str) -> Metric[Verdict]:
    return Metric(name, help, lambda v: next((check.value for check in v.goals if check.goal == goal), None))


GOALS: tuple[Metric[Verdict], ...] = (
    Metric(
        "relmon_counts_in_doubt",
        "1 for each reason why the counts cannot be taken at face value. Absent where there is none.",
        lambda v: {doubt.code: 1 for doubt in v.doubts},
        ("reason",),
    ),
    Metric(
        "relmon_goal_met",
        "1 where the goal is met, 0 where not. Absent where relmon cannot tell.",
        lambda v: {c.goal: c.outcome == "met" for c in v.goals if c.outcome != "cannot_tell"},
        ("goal",),
    ),
    *(_goal_value(kind.name, *kind.value_gauge) for kind in GOAL_KINDS if kind.value_gauge),
    Metric(
        "relmon_next_release_ready",
        "1 where `relmon gate --release next` is met, 0 where not. Absent where relmon cannot tell.",
        lambda v: {"met": 1, "not_met": 0}.get(worst(v.of_next)),
    ),
    Metric(
        "relmon_patch_suspect",
        "1 while the newest patch fails its gate, 0 while it passes. Absent where relmon cannot tell.",
        lambda v: (
            {p.name: {"met": 0, "not_met": 1}.get(worst(v.of_patch(p)))} if (p := v.newest_patch) else None
        ),
        ("patch",),
    ),
    Metric(
        "relmon_goal_wait_seconds",
        "Expected time until the goal is met. Absent where it is not within reach.",
        _time_to_goals,
        ("goal",),
    ),
)

ESTIMATES: tuple[Metric[Estimates], ...] = (
    _by_horizon(
        "relmon_reliability_ratio", "Chance of no new fault within the horizon.", lambda o: o.reliability
    ),
    _by_horizon("relmon_forecast_faults", "Expected new faults within the horizon.", lambda o: o.mean),
    _by_horizon(
        "relmon_forecast_faults_lower", "Lower end of the 90% interval of new faults.", lambda o: o.lower
    ),
    _by_horizon(
        "relmon_forecast_faults_upper", "Upper end of the 90% interval of new faults.", lambda o: o.upper
    ),
    Metric(
        "relmon_forecast_weight_ratio",
        "A forecaster's share in the forecast.",
        lambda e: e.weights,
        ("member",),
    ),
    Metric("relmon_fault_intensity", "Expected new faults a day, now.", lambda e: e.intensity),
    Metric("relmon_window_faults", "Faults found in the window.", lambda e: e.window.faults),
    Metric("relmon_window_duration_seconds", "Length of the window.", lambda e: e.window.length * DAY),
    Metric(
        "relmon_residual_faults",
        "Faults of the window that are not yet found. Absent where there is no finite estimate.",
        lambda e: e.residual.estimate,
    ),
    Metric(
        "relmon_residual_faults_lower",
        "Lower end of the 90% interval of residual faults.",
        lambda e: e.residual.lower,
    ),
    Metric(
        "relmon_residual_faults_upper",
        "Upper end of the 90% interval of residual faults. +Inf where the data set no bound.",
        _residual_upper,
    ),
    Metric(
        "relmon_residual_trusted",
        "1 where the data support the residual estimate.",
        lambda e: e.residual.trusted,
    ),
    Metric(
        "relmon_trend_state",
        "1 for the window's trend: improving, steady, worsening or too_few_faults. "
        "All are 0 where the counts are in doubt and it would be improving or steady.",
        lambda e: {state: state == e.trend for state in get_args(TrendState)},
        ("state",),
    ),
    Metric(
        "relmon_model_info",
        "The best model of each family: nhpp, pi (with covariates), and phase and hazard if they are fitted.",
        lambda e: {(m.family, m.model, ",".join(m.covariates), m.status): 1 for m in _best_models(e)},
        ("family", "model", "covariates", "status"),
    ),
    Metric(
        "relmon_model_aic",
        "AIC of the family's best model. Lower fits better.",
        lambda e: {m.family: m.aic for m in _best_models(e)},
        ("family",),
    ),
    Metric(
        "relmon_model_reliability_ratio",
        "Reliability by the family's best model alone, as the papers define it.",
        lambda e: {(m.family, h): value for m in _best_models(e) for h, value in m.reliability.items()},
        ("family", "horizon"),
    ),
    Metric(
        "relmon_model_residual_faults",
        "Residual faults by the family's best model alone. Absent where it has no finite total.",
        lambda e: {m.family: m.residual for m in _best_models(e)},
        ("family",),
    ),
    _by_covariate(
        "relmon_covariate_effect",
        "Change in the log of the fault rate that goes with one standard deviation more of the covariate. "
        "Only for effects that hold up against weekdays, clusters, drift and chance.",
        lambda effect: effect.estimate,
    ),
    _by_covariate(
        "relmon_covariate_effect_lower", "Lower end of its 90% interval.", lambda effect: effect.lower
    ),
    _by_covariate(
        "relmon_covariate_effect_upper", "Upper end of its 90% interval.", lambda effect: effect.upper
    ),
    Metric(
        "relmon_covariate_effect_info",
        "Whether that effect is of the same day's activity, or of the weeks before.",
        lambda e: {(effect.covariate, effect.lag): 1 for effect in e.effects or ()},
        ("covariate", "lag"),
    ),
)
