# Generated from deploy/generate by `make generate`. Do not edit.
groups:
- name: relmon-repository
  rules:
  - alert: RelmonReliabilityDropped
    expr: max without (instance, pod) (relmon_reliability_drop == 1 unless on (job, repo) relmon_counts_in_doubt{reason="label_renamed"})
    for: 2m
    keep_firing_for: 10m
    labels:
      severity: critical
      scope: repository
    annotations:
      summary: The reliability of {{ $labels.repo }} has dropped.
      description: In {{ $labels.repo }}, bug reports are arriving faster than chance explains. Its page
        in relmon has the suspects and the reports.
      runbook: docs/runbooks.md#relmonreliabilitydropped
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}#alarm{{ end }}{{ end }}'
      runbook_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}#runbook{{ end }}{{ end }}'
  - alert: RelmonSliceDropped
    expr: max without (instance, pod) (relmon_slice_drop == 1 unless on (job, repo) relmon_counts_in_doubt{reason="label_renamed"})
    for: 2m
    keep_firing_for: 10m
    labels:
      severity: critical
      scope: repository
    annotations:
      summary: The reliability of {{ $labels.repo }} has dropped for {{ if eq $labels.kind "severity"
        }}severe bugs{{ else }}{{ $labels.kind }} {{ $labels.slice }}{{ end }}.
      description: In {{ $labels.repo }}, reports of {{ if eq $labels.kind "severity" }}severe bugs{{
        else }}{{ $labels.kind }} {{ $labels.slice }}{{ end }} are arriving faster than chance explains.
        Its page in relmon has the suspects and the reports.
      runbook: docs/runbooks.md#relmonslicedropped
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}#alarm{{ end }}{{ end }}'
      runbook_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}#runbook{{ end }}{{ end }}'
  - alert: RelmonReleaseWorse
    expr: max without (instance, pod) (relmon_release_worse == 1 and ignoring (latest) relmon_release_info{latest="true"}
      or max without (alertname, alertstate, scope, severity) (ALERTS{alertname="RelmonReleaseWorse",
      alertstate="firing"}) and on (job, repo) relmon_fit_success == 0)
    for: 1h
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: repository
    annotations:
      summary: Release {{ $labels.line }} of {{ $labels.repo }} is doing worse than earlier ones.
      description: Release {{ $labels.line }} of {{ $labels.repo }} has had more reports than earlier
        ones had at its age, beyond chance.{{ with printf `relmon_release_rate_factor{job=%[1]q,repo=%[2]q,line=%[3]q}`
        $labels.job $labels.repo $labels.line | query }}{{ with first . }} Since it came out it has had
        {{ with printf `relmon_release_faults_since_release{job=%[1]q,repo=%[2]q,line=%[3]q}` $labels.job
        $labels.repo $labels.line | query }}{{ with first . }}{{ .Value }}{{ end }}{{ end }}, which is
        {{ printf "%.1f" .Value }} times as many ({{ with printf `relmon_release_rate_factor_lower{job=%[1]q,repo=%[2]q,line=%[3]q}`
        $labels.job $labels.repo $labels.line | query }}{{ with first . }}{{ printf "%.1f" .Value }}{{
        end }}{{ end }} to {{ with printf `relmon_release_rate_factor_upper{job=%[1]q,repo=%[2]q,line=%[3]q}`
        $labels.job $labels.repo $labels.line | query }}{{ with first . }}{{ printf "%.1f" .Value }}{{
        end }}{{ end }}).{{ end }}{{ end }}
      runbook: docs/runbooks.md#relmonreleaseworse
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
  - alert: RelmonPatchSuspect
    expr: max without (instance, pod) (relmon_patch_suspect == 1)
    for: 5m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: repository
    annotations:
      summary: Patch {{ $labels.patch }} of {{ $labels.repo }} looks bad.
      description: Patch {{ $labels.patch }} of {{ $labels.repo }} has an open regression or severe bug,
        or clearly more reports than earlier patches had. Its page in relmon lists them.
      runbook: docs/runbooks.md#relmonpatchsuspect
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
  - alert: RelmonCountsInDoubt
    expr: max without (instance, pod) (relmon_counts_in_doubt == 1)
    for: 1h
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: repository
    annotations:
      summary: The bug counts of {{ $labels.repo }} are in doubt.
      description: The bug counts of {{ $labels.repo }} cannot be taken at face value. {{ if eq $labels.reason
        "share_collapsed" }}Far fewer issues count as bugs than before. {{ end }}{{ if eq $labels.reason
        "awaiting_triage" }}Far more issues await triage than usual. {{ end }}{{ if eq $labels.reason
        "few_counted" }}Hardly any issues count as bugs. {{ end }}{{ if eq $labels.reason "label_renamed"
        }}A renamed label is only partly read. {{ end }}{{ if eq $labels.reason "flood" }}Many bugs came
        at once, as in an import. {{ end }}{{ if eq $labels.reason "tracker_closed" }}The tracker is closed
        or deserted. {{ end }}{{ if eq $labels.reason "old_data" }}The data are old. {{ end }}{{ if eq
        $labels.reason "clock" }}A date lies in the future. {{ end }}Until that is mended no goal counts
        as met, and a drop may go unseen.
      runbook: docs/runbooks.md#relmoncountsindoubt
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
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
      description: The chance of no new bug in {{ $labels.repo }}{{ with printf `relmon_goal_info{job=%[1]q,repo=%[2]q,slice!=""}`
        $labels.job $labels.repo | query }}{{ with first . }} (only those marked {{ .Labels.slice }}){{
        end }}{{ else }}{{ with printf `relmon_goal_info{job=%[1]q,repo=%[2]q,release!=""}` $labels.job
        $labels.repo | query }}{{ with first . }} (on {{ if eq .Labels.release "latest" }}the latest release{{
        else }}release {{ .Labels.release }}{{ end }}){{ end }}{{ end }}{{ end }} within {{ $labels.horizon
        }} is {{ if lt $value 0.01 }}under 1%{{ else }}{{ humanizePercentage $value }}{{ end }}.{{ with
        printf `relmon_goal_min_reliability_ratio{job=%[1]q,repo=%[2]q}` $labels.job $labels.repo | query
        }}{{ with first . }} The goal is {{ humanizePercentage .Value }}.{{ end }}{{ end }}
      runbook: docs/runbooks.md#relmonreliabilitybelowgoal
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
  - alert: RelmonResidualFaultsAboveGoal
    expr: max without (instance, pod) (relmon_goal_residual_faults and ignoring (goal) relmon_goal_met{goal="residual"}
      == 0)
    for: 1h
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: repository
    annotations:
      summary: '{{ $labels.repo }} has more reports to come than its goal allows.'
      description: About {{ printf "%.1f" $value }} {{ with printf `relmon_goal_info{job=%[1]q,repo=%[2]q,release!=""}`
        $labels.job $labels.repo | query }}{{ with first . }}reports are still to come on {{ if eq .Labels.release
        "latest" }}the latest release{{ else }}release {{ .Labels.release }}{{ end }} of {{ $labels.repo
        }}.{{ end }}{{ else }}reports are still to come in {{ $labels.repo }}{{ with printf `relmon_goal_info{job=%[1]q,repo=%[2]q,slice!=""}`
        $labels.job $labels.repo | query }}{{ with first . }} (only those marked {{ .Labels.slice }}){{
        end }}{{ else }} (all bugs){{ end }}.{{ end }}{{ with printf `relmon_goal_max_residual_faults{job=%[1]q,repo=%[2]q}`
        $labels.job $labels.repo | query }}{{ with first . }} The goal is at most {{ .Value }}.{{ end
        }}{{ end }}
      runbook: docs/runbooks.md#relmonresidualfaultsabovegoal
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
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
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
- name: relmon-daemon
  rules:
  - alert: RelmonDown
    expr: max without (pod) (up{job="relmon"} == 0 or on () absent(relmon_build_info))
    for: 5m
    keep_firing_for: 10m
    labels:
      severity: critical
      scope: daemon
    annotations:
      summary: relmon{{ with $labels.instance }} at {{ . }}{{ end }} is down.
      description: Prometheus has had no gauges from relmon{{ with $labels.instance }} at {{ . }}{{ end
        }} for at least 5m. No alert about its repositories can fire.
      runbook: docs/runbooks.md#relmondown
  - alert: RelmonPollingStopped
    expr: max without (pod) (relmon_polling_up == 0)
    for: 5m
    keep_firing_for: 10m
    labels:
      severity: critical
      scope: daemon
    annotations:
      summary: relmon{{ with $labels.instance }} at {{ . }}{{ end }} has stopped polling.
      description: relmon{{ with $labels.instance }} at {{ . }}{{ end }} answers scrapes, but its polls
        hang or keep failing, so it sees no new bugs. Its log names the poll.
      runbook: docs/runbooks.md#relmonpollingstopped
  - alert: RelmonStoreGone
    expr: max without (pod) (relmon_store_up == 0)
    for: 0s
    keep_firing_for: 10m
    labels:
      severity: critical
      scope: daemon
    annotations:
      summary: The store of relmon{{ with $labels.instance }} at {{ . }}{{ end }} is gone.
      description: The store of relmon{{ with $labels.instance }} at {{ . }}{{ end }} was deleted or replaced
        while it ran. Unless a backup is restored, the CI runs that GitHub has dropped are lost.
      runbook: docs/runbooks.md#relmonstoregone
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
      description: The bugs of {{ $labels.repo }} were last read {{ humanizeDuration $value }} ago. relmon
        retries by itself. Its estimates are withdrawn after two days.
      runbook: docs/runbooks.md#relmondatastale
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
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
        relmon retries by itself. Its page gives the reason.
      runbook: docs/runbooks.md#relmonsyncfailing
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
  - alert: RelmonFirstSyncUnfinished
    expr: max without (instance, pod) (relmon_target_info unless ignoring (kind, source) relmon_last_sync_timestamp_seconds{source=~"issues|file"})
    for: 6h
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: '{{ $labels.repo }} has no data yet.'
      description: The first sync of {{ $labels.repo }} has not finished after 6h. relmon retries by itself.
      runbook: docs/runbooks.md#relmonfirstsyncunfinished
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
  - alert: RelmonFitFailing
    expr: max without (instance, pod) (relmon_fit_success == 0)
    for: 30m
    keep_firing_for: 10m
    labels:
      severity: warning
      scope: daemon
    annotations:
      summary: relmon cannot fit its models to {{ $labels.repo }}.
      description: '{{ $labels.repo }} has had no estimates for at least 30m, because its fit fails. relmon
        retries by itself. Its page gives the reason.'
      runbook: docs/runbooks.md#relmonfitfailing
      page_url: '{{ with printf `(relmon_page_info{job=%[1]q} and on (job, instance) relmon_target_info{job=%[1]q,repo=%[2]q})
        or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""} and on (job, instance)
        relmon_tls_enabled == 1, "url", "https://$1", "instance", "(.+)") or on () label_replace(relmon_target_info{job=%[1]q,repo=%[2]q,instance!=""},
        "url", "http://$1", "instance", "(.+)")` $labels.job $labels.repo | query }}{{ with first . }}{{
        .Labels.url }}/repos/{{ if match `^[\w-][\w.-]*(/[\w-][\w.-]*)*$` $labels.repo }}{{ $labels.repo
        }}{{ else }}?name={{ urlquery $labels.repo }}{{ end }}{{ end }}{{ end }}'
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
        left, so new bugs may be seen late. relmon goes on after the refill.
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
      description: relmon has run on its old settings for at least 5m since a reload failed. Its pages
        give the reason. It may not survive a restart.
      runbook: docs/runbooks.md#relmonsettingsrefused
