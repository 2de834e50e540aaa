"""Every metric: its name, its help text, and how it is read from a snapshot.

A reader gives one value, or a mapping from label values to values. None is left out.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from math import inf
from typing import Any, Generic, Literal, TypeVar, get_args

from estimation.trend import TrendState
from monitor.assessment.results import Estimates, Family, HorizonForecast, ModelSummary
from monitor.presentation.status import state_name, status_of
from monitor.series.observations import BranchHealth, CiHealth, Observations
from monitor.settings.values import format_duration
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target

Source = TypeVar("Source")
Reading = float | None | Mapping[Any, float | None]

DAY = 86_400
VERSION = version("relmon")


@dataclass(frozen=True)
class Metric(Generic[Source]):
    name: str
    help: str
    read: Callable[[Source], Reading]
    labels: tuple[str, ...] = ()
    type: Literal["gauge", "counter"] = "gauge"


def _by_horizon(name: str, help: str, read: Callable[[HorizonForecast], float]) -> Metric[Estimates]:
    return Metric(name, help, lambda e: {o.horizon: read(o) for o in e.outlooks}, ("horizon",))


def _by_branch(name: str, help: str, read: Callable[[BranchHealth], float | None]) -> Metric[CiHealth]:
    return Metric(name, help, lambda ci: {kind: read(h) for kind, h in ci.branches.items()}, ("branch_kind",))


def _best_models(estimates: Estimates) -> list[ModelSummary]:
    families: tuple[Family, ...] = ("nhpp", "pi")
    return [model for family in families if (model := estimates.best(family))]


def _residual_upper(estimates: Estimates) -> float | None:
    left = estimates.residual
    return inf if left.lower is not None and left.upper is None else left.upper


def _seconds(days: float | None) -> float | None:
    return None if days is None else days * DAY


def _time_to_goals(estimates: Estimates) -> Reading:
    if not (advice := estimates.advice):
        return None
    return {"reliability": _seconds(advice.until_reliability), "residual": _seconds(advice.until_residual)}


FACTS: tuple[Metric[Observations], ...] = (
    Metric(
        "relmon_faults_observed", "Faults in the whole history, today included.", lambda f: f.faults_observed
    ),
    Metric("relmon_faults_open", "Faults whose issue is still open.", lambda f: f.faults_open),
    Metric(
        "relmon_repair_time_seconds",
        "Median time from a fault's issue being opened to its closing, for those closed in the last 90 days.",
        lambda f: f.repair_seconds,
    ),
)

CI: tuple[Metric[CiHealth], ...] = (
    _by_branch(
        "relmon_ci_success_ratio",
        "Share of the last 28 days' CI runs that passed, on the default branch and on other branches.",
        lambda health: health.success_ratio,
    ),
    _by_branch(
        "relmon_ci_rerun_ratio",
        "Share of the last 28 days' CI runs that passed only on a later attempt.",
        lambda health: health.rerun_ratio,
    ),
    _by_branch(
        "relmon_ci_run_duration_seconds",
        "Median duration of the last 28 days' CI runs.",
        lambda health: health.median_seconds,
    ),
    Metric(
        "relmon_ci_failure_streak",
        "A workflow's failures in a row on the default branch. Cancelled and skipped runs do not end them.",
        lambda ci: ci.failure_streaks,
        ("workflow",),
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
        "1 for the window's trend: improving, steady, worsening or too_few_faults.",
        lambda e: {state: state == e.trend for state in get_args(TrendState)},
        ("state",),
    ),
    Metric(
        "relmon_reliability_drop",
        "1 while faults arrive faster than chance explains.",
        lambda e: bool(e.alarm),
    ),
    Metric(
        "relmon_reliability_drop_rate_factor",
        "While the alarm is on: how many times the usual rate faults arrive at.",
        lambda e: e.alarm.rate_factor if e.alarm else None,
    ),
    Metric(
        "relmon_reliability_drop_duration_seconds",
        "While the alarm is on: time from the start of the rise to the last fit.",
        lambda e: (e.end - e.alarm.since) * DAY if e.alarm else None,
    ),
    Metric(
        "relmon_reliability_drop_info",
        "While the alarm is on: the release that came just before the rise, if there was one.",
        lambda e: {e.alarm.after_release: 1} if e.alarm and e.alarm.after_release else None,
        ("release",),
    ),
    Metric(
        "relmon_goal_met",
        "1 where the reliability or residual goal is met, 0 where not. Absent where relmon cannot tell.",
        lambda e: {c.goal: c.outcome == "met" for c in e.goals if c.outcome != "cannot_tell"},
        ("goal",),
    ),
    Metric(
        "relmon_goal_reliability_ratio",
        "Chance of no new fault within the reliability goal's own horizon.",
        lambda e: next((check.value for check in e.goals if check.goal == "reliability"), None),
    ),
    Metric(
        "relmon_goal_wait_seconds",
        "Expected time until the goal is met. Absent where it is not within reach.",
        _time_to_goals,
        ("goal",),
    ),
    Metric(
        "relmon_model_info",
        "The best model of each family: nhpp, and pi (with covariates).",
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
    Metric(
        "relmon_covariate_effect",
        "Change in the log of the fault rate that goes with one standard deviation more of the covariate in "
        "a day. Absent where there are too few faults to measure it.",
        lambda e: {
            x.covariate: x.coefficient * x.typical_change
            for m in _best_models(e)
            for x in m.effects
            if x.is_measurable
        },
        ("covariate",),
    ),
)

FIT: tuple[Metric[Estimates], ...] = (
    Metric(
        "relmon_last_fit_timestamp_seconds",
        "When the models were last fitted.",
        lambda e: e.fitted_at.timestamp(),
    ),
    Metric("relmon_fit_duration_seconds", "CPU time of the last fit.", lambda e: e.fit_seconds),
    Metric("relmon_fit_iterations", "Iterations of the last fit, over all models.", lambda e: e.iterations),
)

TARGET: tuple[Metric[Target], ...] = (
    Metric(
        "relmon_target_info",
        "1 for every target. Its kind is github, file or simulated.",
        lambda t: {t.kind: 1},
        ("kind",),
    ),
    Metric(
        "relmon_target_state",
        "1 for the state that the pages show.",
        lambda t: {state_name(status_of(t).label): 1},
        ("state",),
    ),
    Metric(
        "relmon_goal_min_reliability_ratio",
        "The least reliability that the settings accept.",
        lambda t: {format_duration(t.options.goals.horizon): t.options.goals.min_reliability},
        ("horizon",),
    ),
    Metric(
        "relmon_goal_max_residual_faults",
        "The most residual faults that the settings accept.",
        lambda t: t.options.goals.max_residual,
    ),
    Metric(
        "relmon_sync_success",
        "1 if the source's last sync succeeded, 0 if it failed. Absent until the first one ends.",
        lambda t: {source: state.ok for source, state in t.sources.items()},
        ("source",),
    ),
    Metric(
        "relmon_last_sync_timestamp_seconds",
        "When the source was last synced in full.",
        lambda t: {source: s.last_success.timestamp() for source, s in t.sources.items() if s.last_success},
        ("source",),
    ),
    Metric(
        "relmon_fit_success",
        "1 if the last fit ended without an error, 0 if it failed.",
        lambda t: t.assessment.fit_error is None if t.assessment else None,
    ),
)

DAEMON: tuple[Metric[Snapshot], ...] = (
    Metric("relmon_build_info", "The running version.", lambda _: {VERSION: 1}, ("version",)),
    Metric("relmon_poll_interval_seconds", "The interval setting.", lambda s: s.interval_seconds),
    Metric(
        "relmon_fits_pending", "Targets that wait for a fit or are being fitted.", lambda s: s.fits_pending
    ),
    Metric(
        "relmon_settings_reload_success", "0 while the last reload stands refused.", lambda s: s.settings_ok
    ),
    Metric("relmon_push_success", "1 if the last push to the Pushgateway succeeded.", lambda s: s.push_ok),
    Metric(
        "relmon_github_quota_remaining",
        "What is left of this hour's GitHub quota.",
        lambda s: {resource: quota.remaining for resource, quota in s.quotas.items()},
        ("resource",),
    ),
    Metric(
        "relmon_github_quota_limit",
        "The hourly GitHub quota.",
        lambda s: {resource: quota.limit for resource, quota in s.quotas.items()},
        ("resource",),
    ),
    Metric(
        "relmon_github_quota_reset_timestamp_seconds",
        "When the GitHub quota is next refilled.",
        lambda s: {resource: quota.reset.timestamp() for resource, quota in s.quotas.items()},
        ("resource",),
    ),
    Metric(
        "relmon_github_requests_total",
        "Requests to GitHub since the daemon started.",
        lambda s: s.requests,
        ("resource", "outcome"),
        "counter",
    ),
)
