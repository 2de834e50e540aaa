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
        "1 for each reason why the counts are in doubt. Absent if there is none.",
        lambda v: {doubt.code: 1 for doubt in v.doubts},
        ("reason",),
    ),
    Metric(
        "relmon_goal_met",
        "1 if the goal is met, and 0 if it is missed. Absent if relmon cannot tell.",
        lambda v: {c.goal: c.outcome == "met" for c in v.goals if c.outcome != "cannot_tell"},
        ("goal",),
    ),
    *(_goal_value(kind.name, *kind.value_gauge) for kind in GOAL_KINDS if kind.value_gauge),
    Metric(
        "relmon_next_release_ready",
        "1 if the next release is ready, and 0 if it is not. Absent if relmon cannot tell.",
        lambda v: {"met": 1, "not_met": 0}.get(worst(v.of_next)),
    ),
    Metric(
        "relmon_patch_suspect",
        "1 if the newest patch is suspect, and 0 if it is not. Absent if relmon cannot tell.",
        lambda v: (
            {p.name: {"met": 0, "not_met": 1}.get(worst(v.of_patch(p)))} if (p := v.newest_patch) else None
        ),
        ("patch",),
    ),
    Metric(
        "relmon_goal_wait_seconds",
        "Expected time until the goal is met. Absent if it is not within reach.",
        _time_to_goals,
        ("goal",),
    ),
)

ESTIMATES: tuple[Metric[Estimates], ...] = (
    _by_horizon(
        "relmon_reliability_ratio",
        "Chance that no new bug is reported within the horizon.",
        lambda o: o.reliability,
    ),
    _by_horizon("relmon_forecast_faults", "New bugs expected within the horizon.", lambda o: o.mean),
    _by_horizon("relmon_forecast_faults_lower", "Lower end of their 90% range.", lambda o: o.lower),
    _by_horizon("relmon_forecast_faults_upper", "Upper end of their 90% range.", lambda o: o.upper),
    Metric(
        "relmon_forecast_weight_ratio",
        "Each method's share of the forecast.",
        lambda e: e.weights,
        ("member",),
    ),
    Metric("relmon_fault_intensity", "New bugs expected each day, at present.", lambda e: e.intensity),
    Metric("relmon_window_faults", "Bugs reported in the window.", lambda e: e.window.faults),
    Metric("relmon_window_duration_seconds", "Length of the window.", lambda e: e.window.length * DAY),
    Metric(
        "relmon_residual_faults",
        "All reports to come, if the code and its use stay as they are. Absent if there is no finite "
        "estimate.",
        lambda e: e.residual.estimate,
    ),
    Metric(
        "relmon_residual_faults_lower",
        "Lower end of their 90% range.",
        lambda e: e.residual.lower,
    ),
    Metric(
        "relmon_residual_faults_upper",
        "Upper end of their 90% range, or +Inf if the data set no bound.",
        _residual_upper,
    ),
    Metric(
        "relmon_residual_trusted",
        "1 if the data support that estimate.",
        lambda e: e.residual.trusted,
    ),
    Metric(
        "relmon_trend_state",
        "1 for the trend: improving, steady, worsening or too_few_faults. All are 0 if relmon cannot tell.",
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
        "Reliability according to that model alone.",
        lambda e: {(m.family, h): value for m in _best_models(e) for h, value in m.reliability.items()},
        ("family", "horizon"),
    ),
    Metric(
        "relmon_model_residual_faults",
        "Reports to come according to that model alone. Absent if it has no finite total.",
        lambda e: {m.family: m.residual for m in _best_models(e)},
        ("family",),
    ),
    _by_covariate(
        "relmon_covariate_effect",
        "Change in the log of the rate of bugs with one standard deviation more of the activity. Absent "
        "unless chance is ruled out.",
        lambda effect: effect.estimate,
    ),
    _by_covariate(
        "relmon_covariate_effect_lower", "Lower end of its 90% range.", lambda effect: effect.lower
    ),
    _by_covariate(
        "relmon_covariate_effect_upper", "Upper end of its 90% range.", lambda effect: effect.upper
    ),
    Metric(
        "relmon_covariate_effect_info",
        "Whether that activity is on the same day, or in the weeks before.",
        lambda e: {(effect.covariate, effect.lag): 1 for effect in e.effects or ()},
        ("covariate", "lag"),
    ),
)
