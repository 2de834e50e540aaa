"""The alert rules. docs/runbooks.md has an entry for each."""

from dataclasses import dataclass
from typing import Any, Literal

from deploy.generate import thresholds as limits
from deploy.generate.queries import FAULT_SOURCES

_REPO = "{{ $labels.repo }}"


@dataclass(frozen=True)
class Alert:
    name: str
    severity: Literal["critical", "warning"]
    hold: int
    condition: str
    summary: str
    description: str


def _duration(seconds: int) -> str:
    units = {"h": limits.HOUR, "m": limits.MINUTE, "s": 1}
    return next(f"{seconds // size}{unit}" for unit, size in units.items() if seconds % size == 0)


def _looked_up(metric: str, text: str) -> str:
    """Text in which `.` is the target's sample of another metric, and nothing where there is none.

    A label would carry it too, but an alert whose labels change starts again.
    """
    query = f'printf "{metric}{{job=%q,repo=%q}}" $labels.job $labels.repo | query'
    return f"{{{{ with {query} }}}}{{{{ with first . }}}}{text}{{{{ end }}}}{{{{ end }}}}"


_ABOUT_REPOSITORIES = (
    Alert(
        "RelmonReliabilityDropped",
        "critical",
        limits.HOLD_DROP,
        "relmon_reliability_drop == 1",
        f"The reliability of {_REPO} has dropped.",
        f"Faults in {_REPO} are arriving faster than chance explains"
        + _looked_up(
            "relmon_reliability_drop_rate_factor", ', at {{ printf "%.1f" .Value }} times the usual rate'
        )
        + "."
        + _looked_up("relmon_reliability_drop_info", " Release {{ .Labels.release }} came just before."),
    ),
    Alert(
        "RelmonReliabilityBelowGoal",
        "warning",
        limits.HOLD_GOAL,
        "relmon_goal_reliability_ratio"
        " < ignoring (horizon) group_left (horizon) relmon_goal_min_reliability_ratio",
        f"{_REPO} is below its reliability goal.",
        f"The chance of no new fault in {_REPO} within {{{{ $labels.horizon }}}} is "
        "{{ if lt $value 0.01 }}under 1%{{ else }}{{ humanizePercentage $value }}{{ end }}."
        + _looked_up("relmon_goal_min_reliability_ratio", " The goal is {{ humanizePercentage .Value }}."),
    ),
    Alert(
        "RelmonResidualFaultsAboveGoal",
        "warning",
        limits.HOLD_GOAL,
        'relmon_residual_faults and ignoring (goal) relmon_goal_met{goal="residual"} == 0',
        f"{_REPO} has more faults left than its goal allows.",
        f'About {{{{ printf "%.1f" $value }}}} faults are left to find in {_REPO}.'
        + _looked_up("relmon_goal_max_residual_faults", " The goal is at most {{ .Value }}."),
    ),
    Alert(
        "RelmonCIFailing",
        "warning",
        limits.HOLD_CI,
        f"relmon_ci_failure_streak >= {limits.CI_FAILURE_STREAK}",
        f"CI keeps failing on the default branch of {_REPO}.",
        "The workflow {{ $labels.workflow }} has failed {{ $value }} times in a row "
        f"on the default branch of {_REPO}.",
    ),
)

_ABOUT_RELMON = (
    Alert(
        "RelmonDown",
        "critical",
        limits.HOLD_DAEMON,
        f'up{{job="{limits.JOB}"}} == 0 or on () absent(relmon_build_info)',
        "relmon is down.",
        f"Prometheus has had no gauges from relmon for at least {_duration(limits.HOLD_DAEMON)}. "
        "No alert about its repositories can fire.",
    ),
    Alert(
        "RelmonPushesStopped",
        "critical",
        limits.HOLD_DAEMON,
        f"time() - push_time_seconds > relmon_poll_interval_seconds + {limits.PUSH_LATE_AFTER}",
        "relmon has stopped pushing.",
        "relmon last pushed {{ humanizeDuration $value }} ago. The Pushgateway still serves old gauges.",
    ),
    Alert(
        "RelmonDataStale",
        "warning",
        limits.HOLD_DAEMON,
        f"time() - relmon_last_sync_timestamp_seconds{{{FAULT_SOURCES}}}"
        f" > ignoring (repo, source) group_left () relmon_poll_interval_seconds + {limits.STALE_AFTER}",
        f"The data of {_REPO} are stale.",
        f"The faults of {_REPO} were last read {{{{ humanizeDuration $value }}}} ago. "
        "Its estimates are withdrawn after two days.",
    ),
    Alert(
        "RelmonSyncFailing",
        "warning",
        limits.HOLD_SYNC,
        "relmon_sync_success == 0",
        f"relmon cannot read {_REPO}.",
        f"Reading the {{{{ $labels.source }}}} of {_REPO} has failed for at least "
        f"{_duration(limits.HOLD_SYNC)}. Its page in relmon gives the reason.",
    ),
    Alert(
        "RelmonFirstSyncUnfinished",
        "warning",
        limits.HOLD_FIRST_SYNC,
        "relmon_target_info"
        f" unless ignoring (kind, source) relmon_last_sync_timestamp_seconds{{{FAULT_SOURCES}}}",
        f"{_REPO} has no data yet.",
        f"The first sync of {_REPO} has not finished after {_duration(limits.HOLD_FIRST_SYNC)}.",
    ),
    Alert(
        "RelmonFitFailing",
        "warning",
        limits.HOLD_FIT,
        "relmon_fit_success == 0",
        f"relmon cannot fit its models to {_REPO}.",
        f"{_REPO} has had no estimates for at least {_duration(limits.HOLD_FIT)}, because its fit fails. "
        "Its page in relmon gives the reason.",
    ),
    Alert(
        "RelmonFitsStalled",
        "warning",
        limits.HOLD_FIT,
        "relmon_fits_pending > 0"
        f" unless ignoring (repo) time() - relmon_last_fit_timestamp_seconds < {limits.FITS_STALLED_AFTER}",
        "relmon's fits are not finishing.",
        f"No fit has finished in the last {_duration(limits.FITS_STALLED_AFTER)}. "
        "Targets waiting for one: {{ $value }}.",
    ),
    Alert(
        "RelmonQuotaLow",
        "warning",
        limits.HOLD_QUOTA,
        f"relmon_github_quota_remaining / relmon_github_quota_limit <= {limits.QUOTA_LOW}"
        " and relmon_github_quota_reset_timestamp_seconds > time()",
        "relmon's GitHub quota is low.",
        "Only {{ humanizePercentage $value }} of this hour's {{ $labels.resource }} quota is left, "
        "so new faults may be seen late.",
    ),
    Alert(
        "RelmonSettingsRefused",
        "warning",
        limits.HOLD_DAEMON,
        "relmon_settings_reload_success == 0",
        "relmon refused its new settings.",
        f"relmon has run on its old settings for at least {_duration(limits.HOLD_DAEMON)} since a reload "
        "failed. It may not survive a restart.",
    ),
)


def rule_groups() -> list[dict[str, Any]]:
    groups = {"repository": _ABOUT_REPOSITORIES, "daemon": _ABOUT_RELMON}
    return [
        {"name": f"relmon-{scope}", "rules": [_rule(alert, scope) for alert in alerts]}
        for scope, alerts in groups.items()
    ]


def _rule(alert: Alert, scope: str) -> dict[str, Any]:
    runbook_key = "runbook_url" if "://" in limits.RUNBOOKS else "runbook"
    return {
        "alert": alert.name,
        # A new pod is the same relmon. Other labels stay, for routing.
        "expr": f"max without (instance, pod) ({alert.condition})",
        "for": _duration(alert.hold),
        "keep_firing_for": _duration(limits.KEEP_FIRING),
        "labels": {"severity": alert.severity, "scope": scope},
        "annotations": {
            "summary": alert.summary,
            "description": alert.description,
            runbook_key: f"{limits.RUNBOOKS}#{alert.name.lower()}",
        },
    }
