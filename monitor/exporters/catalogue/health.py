"""The gauges of each target's goals and health, and of the daemon's own."""

from importlib.metadata import version

from monitor.assessment.results import Estimates
from monitor.exporters.catalogue.metric import Metric
from monitor.presentation.goals import GOAL_KINDS
from monitor.presentation.status import state_name, status_of
from monitor.settings.values import format_duration
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target

VERSION = version("relmon")


def _goal_limit(setting: str, name: str, help: str) -> Metric[Target]:
    return Metric(name, help, lambda t: getattr(t.options.goals, setting))


FIT: tuple[Metric[Estimates], ...] = (
    Metric(
        "relmon_last_fit_timestamp_seconds",
        "When the models were last fitted.",
        lambda e: e.fitted_at.timestamp(),
    ),
    Metric("relmon_fit_duration_seconds", "CPU time of the last fit.", lambda e: e.fit_seconds),
    Metric("relmon_fit_iterations", "Iterations of the last fit, over all models.", lambda e: e.iterations),
    Metric(
        "relmon_fit_steps",
        "The last fit's steps by em, ecm and newton, over all models.",
        lambda e: e.steps,
        ("method",),
    ),
)

TARGET: tuple[Metric[Target], ...] = (
    Metric(
        "relmon_target_info",
        "1 for every target. Its kind is github, git, file or simulated.",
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
        "The setting goals.min_reliability.",
        lambda t: {format_duration(t.options.goals.horizon): t.options.goals.min_reliability},
        ("horizon",),
    ),
    *(_goal_limit(kind.setting, *kind.limit_gauge) for kind in GOAL_KINDS if kind.limit_gauge),
    Metric(
        "relmon_goal_info",
        "The settings goals.slice and goals.release, if either is set.",
        lambda t: (
            {(g.slice or "", g.release or ""): 1} if (g := t.options.goals).slice or g.release else None
        ),
        ("slice", "release"),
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
        "relmon_settings_reload_success",
        "0 if the last reload of the settings was refused.",
        lambda s: not s.settings_refusal,
    ),
    Metric(
        "relmon_tls_enabled", "1 if the pages are served over TLS, for links in alerts.", lambda s: s.has_tls
    ),
    Metric(
        "relmon_polling_up",
        "1 while polls keep running. 0 once one has hung or failed for minutes: the log names it.",
        lambda s: s.polling_ok,
    ),
    Metric(
        "relmon_store_up",
        "1 while the store is in place. 0 once its file was deleted or replaced under the daemon.",
        lambda s: s.store_ok,
    ),
    Metric(
        "relmon_page_info",
        "With web.external_url: where the pages are, for links in alerts.",
        lambda s: {s.external_url: 1} if s.external_url else None,
        ("url",),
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
