"""The alerts about relmon's own troubles, for whoever runs it."""

from deploy.generate import thresholds as limits
from deploy.generate.alerts.alert import REPO, Alert, duration
from deploy.generate.queries import FAULT_SOURCES

# A relmon that pushes, or has vanished from discovery, has no address.
_RELMON = "relmon{{ with $labels.instance }} at {{ . }}{{ end }}"
_RETRIES = "relmon retries by itself."

ABOUT_RELMON = (
    Alert(
        "RelmonDown",
        "critical",
        limits.HOLD_DAEMON,
        f'up{{job="{limits.JOB}"}} == 0 or on () absent(relmon_build_info)',
        f"{_RELMON} is down.",
        f"Prometheus has had no gauges from {_RELMON} for at least {duration(limits.HOLD_DAEMON)}. "
        "No alert about its repositories can fire.",
        about="instance",
    ),
    Alert(
        "RelmonPollingStopped",
        "critical",
        limits.HOLD_DAEMON,
        "relmon_polling_up == 0",
        f"{_RELMON} has stopped polling.",
        f"{_RELMON} answers scrapes, but its polls hang or keep failing, so it sees no new bugs. "
        "Its log names the poll.",
        about="instance",
    ),
    Alert(
        "RelmonStoreGone",
        "critical",
        limits.HOLD_STORE,
        "relmon_store_up == 0",
        f"The store of {_RELMON} is gone.",
        f"The store of {_RELMON} was deleted or replaced while it ran. "
        "Unless a backup is restored, the CI runs that GitHub has dropped are lost.",
        about="instance",
    ),
    Alert(
        "RelmonPushesStopped",
        "critical",
        limits.HOLD_DAEMON,
        f"time() - push_time_seconds > relmon_poll_interval_seconds + {limits.PUSH_LATE_AFTER}",
        "relmon has stopped pushing.",
        "relmon last pushed {{ humanizeDuration $value }} ago. The Pushgateway still serves old gauges.",
        about="job",
    ),
    Alert(
        "RelmonDataStale",
        "warning",
        limits.HOLD_DAEMON,
        f"time() - relmon_last_sync_timestamp_seconds{{{FAULT_SOURCES}}}"
        f" > ignoring (repo, source) group_left () relmon_poll_interval_seconds + {limits.STALE_AFTER}",
        f"The data of {REPO} are stale.",
        f"The bugs of {REPO} were last read {{{{ humanizeDuration $value }}}} ago. "
        f"{_RETRIES} Its estimates are withdrawn after two days.",
    ),
    Alert(
        "RelmonSyncFailing",
        "warning",
        limits.HOLD_SYNC,
        "relmon_sync_success == 0",
        f"relmon cannot read {REPO}.",
        f"Reading the {{{{ $labels.source }}}} of {REPO} has failed for at least "
        f"{duration(limits.HOLD_SYNC)}. {_RETRIES} Its page gives the reason.",
    ),
    Alert(
        "RelmonFirstSyncUnfinished",
        "warning",
        limits.HOLD_FIRST_SYNC,
        "relmon_target_info"
        f" unless ignoring (kind, source) relmon_last_sync_timestamp_seconds{{{FAULT_SOURCES}}}",
        f"{REPO} has no data yet.",
        f"The first sync of {REPO} has not finished after {duration(limits.HOLD_FIRST_SYNC)}. {_RETRIES}",
    ),
    Alert(
        "RelmonFitFailing",
        "warning",
        limits.HOLD_FIT,
        "relmon_fit_success == 0",
        f"relmon cannot fit its models to {REPO}.",
        f"{REPO} has had no estimates for at least {duration(limits.HOLD_FIT)}, because its fit fails. "
        f"{_RETRIES} Its page gives the reason.",
    ),
    Alert(
        "RelmonFitsStalled",
        "warning",
        limits.HOLD_FIT,
        "relmon_fits_pending > 0"
        f" unless ignoring (repo) time() - relmon_last_fit_timestamp_seconds < {limits.FITS_STALLED_AFTER}",
        "relmon's fits are not finishing.",
        f"No fit has finished in the last {duration(limits.FITS_STALLED_AFTER)}. "
        "Targets waiting for one: {{ $value }}.",
        about="job",
    ),
    Alert(
        "RelmonQuotaLow",
        "warning",
        limits.HOLD_QUOTA,
        f"relmon_github_quota_remaining / relmon_github_quota_limit <= {limits.QUOTA_LOW}"
        " and relmon_github_quota_reset_timestamp_seconds > time()",
        "relmon's GitHub quota is low.",
        "Only {{ humanizePercentage $value }} of this hour's {{ $labels.resource }} quota is left, "
        "so new bugs may be seen late. relmon goes on after the refill.",
        about="job",
    ),
    Alert(
        "RelmonSettingsRefused",
        "warning",
        limits.HOLD_DAEMON,
        "relmon_settings_reload_success == 0",
        "relmon refused its new settings.",
        f"relmon has run on its old settings for at least {duration(limits.HOLD_DAEMON)} since a reload "
        "failed. Its pages give the reason. It may not survive a restart.",
        about="job",
    ),
)
