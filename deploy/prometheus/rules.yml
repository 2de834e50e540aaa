# Generated from deploy/generate by `make generate`. Do not edit.
groups:
- name: relmon-repository
  rules:
  - alert: RelmonReliabilityDropped
    expr: max without (instance, pod) (relmon_reliability_drop == 1)
    for: 2m
    keep_firing_for: 10m
    labels:
      severity: critical
      scope: repository
    annotations:
      summary: The reliability of {{ $labels.repo }} has dropped.
      description: Faults in {{ $labels.repo }} are arriving faster than chance explains{{ with printf
        "relmon_reliability_drop_rate_factor{job=%q,repo=%q}" $labels.job $labels.repo | query }}{{ with
        first . }}, at {{ printf "%.1f" .Value }} times the usual rate{{ end }}{{ end }}.{{ with printf
        "relmon_reliability_drop_info{job=%q,repo=%q}" $labels.job $labels.repo | query }}{{ with first
        . }} Release {{ .Labels.release }} came just before.{{ end }}{{ end }}
      runbook: docs/runbooks.md#relmonreliabilitydropped
  - alert: RelmonReliabilityBelowGoal
    expr: max without (instance, pod) (relmon_goal_reliability_ratio < ignoring (horizon) group_left (horizon)
      relmon_goal_min_reliability_ratio)
    for: 1h
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: repository
    annotations:
      summary: '{{ $labels.repo }} is below its reliability goal.'
      description: The chance of no new fault in {{ $labels.repo }} within {{ $labels.horizon }} is {{
        if lt $value 0.01 }}under 1%{{ else }}{{ humanizePercentage $value }}{{ end }}.{{ with printf
        "relmon_goal_min_reliability_ratio{job=%q,repo=%q}" $labels.job $labels.repo | query }}{{ with
        first . }} The goal is {{ humanizePercentage .Value }}.{{ end }}{{ end }}
      runbook: docs/runbooks.md#relmonreliabilitybelowgoal
  - alert: RelmonResidualFaultsAboveGoal
    expr: max without (instance, pod) (relmon_residual_faults and ignoring (goal) relmon_goal_met{goal="residual"}
      == 0)
    for: 1h
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: repository
    annotations:
      summary: '{{ $labels.repo }} has more faults left than its goal allows.'
      description: About {{ printf "%.1f" $value }} faults are left to find in {{ $labels.repo }}.{{ with
        printf "relmon_goal_max_residual_faults{job=%q,repo=%q}" $labels.job $labels.repo | query }}{{
        with first . }} The goal is at most {{ .Value }}.{{ end }}{{ end }}
      runbook: docs/runbooks.md#relmonresidualfaultsabovegoal
  - alert: RelmonCIFailing
    expr: max without (instance, pod) (relmon_ci_failure_streak >= 3)
    for: 2m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: repository
    annotations:
      summary: CI keeps failing on the default branch of {{ $labels.repo }}.
      description: The workflow {{ $labels.workflow }} has failed {{ $value }} times in a row on the default
        branch of {{ $labels.repo }}.
      runbook: docs/runbooks.md#relmoncifailing
- name: relmon-daemon
  rules:
  - alert: RelmonDown
    expr: max without (instance, pod) (up{job="relmon"} == 0 or on () absent(relmon_build_info))
    for: 5m
    keep_firing_for: 10m
    labels:
      severity: critical
      scope: daemon
    annotations:
      summary: relmon is down.
      description: Prometheus has had no gauges from relmon for at least 5m. No alert about its repositories
        can fire.
      runbook: docs/runbooks.md#relmondown
  - alert: RelmonPushesStopped
    expr: max without (instance, pod) (time() - push_time_seconds > relmon_poll_interval_seconds + 600)
    for: 5m
    keep_firing_for: 10m
    labels:
      severity: critical
      scope: daemon
    annotations:
      summary: relmon has stopped pushing.
      description: relmon last pushed {{ humanizeDuration $value }} ago. The Pushgateway still serves
        old gauges.
      runbook: docs/runbooks.md#relmonpushesstopped
  - alert: RelmonDataStale
    expr: max without (instance, pod) (time() - relmon_last_sync_timestamp_seconds{source=~"issues|file"}
      > ignoring (repo, source) group_left () relmon_poll_interval_seconds + 43200)
    for: 5m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: The data of {{ $labels.repo }} are stale.
      description: The faults of {{ $labels.repo }} were last read {{ humanizeDuration $value }} ago.
        Its estimates are withdrawn after two days.
      runbook: docs/runbooks.md#relmondatastale
  - alert: RelmonSyncFailing
    expr: max without (instance, pod) (relmon_sync_success == 0)
    for: 30m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: relmon cannot read {{ $labels.repo }}.
      description: Reading the {{ $labels.source }} of {{ $labels.repo }} has failed for at least 30m.
        Its page in relmon gives the reason.
      runbook: docs/runbooks.md#relmonsyncfailing
  - alert: RelmonFirstSyncUnfinished
    expr: max without (instance, pod) (relmon_target_info unless ignoring (kind, source) relmon_last_sync_timestamp_seconds{source=~"issues|file"})
    for: 6h
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: '{{ $labels.repo }} has no data yet.'
      description: The first sync of {{ $labels.repo }} has not finished after 6h.
      runbook: docs/runbooks.md#relmonfirstsyncunfinished
  - alert: RelmonFitFailing
    expr: max without (instance, pod) (relmon_fit_success == 0)
    for: 30m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: relmon cannot fit its models to {{ $labels.repo }}.
      description: '{{ $labels.repo }} has had no estimates for at least 30m, because its fit fails. Its
        page in relmon gives the reason.'
      runbook: docs/runbooks.md#relmonfitfailing
  - alert: RelmonFitsStalled
    expr: max without (instance, pod) (relmon_fits_pending > 0 unless ignoring (repo) time() - relmon_last_fit_timestamp_seconds
      < 3600)
    for: 30m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: relmon's fits are not finishing.
      description: 'No fit has finished in the last 1h. Targets waiting for one: {{ $value }}.'
      runbook: docs/runbooks.md#relmonfitsstalled
  - alert: RelmonQuotaLow
    expr: max without (instance, pod) (relmon_github_quota_remaining / relmon_github_quota_limit <= 0.2
      and relmon_github_quota_reset_timestamp_seconds > time())
    for: 15m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: relmon's GitHub quota is low.
      description: Only {{ humanizePercentage $value }} of this hour's {{ $labels.resource }} quota is
        left, so new faults may be seen late.
      runbook: docs/runbooks.md#relmonquotalow
  - alert: RelmonSettingsRefused
    expr: max without (instance, pod) (relmon_settings_reload_success == 0)
    for: 5m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: relmon refused its new settings.
      description: relmon has run on its old settings for at least 5m since a reload failed. It may not
        survive a restart.
      runbook: docs/runbooks.md#relmonsettingsrefused
