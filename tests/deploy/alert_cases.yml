# For `promtool test rules`. Each alert fires after its hold time, not before, and not on a near miss.
rule_files: [../../deploy/prometheus/rules.yml]
evaluation_interval: 1m

tests:
  - name: a drop, with and without a release before it
    interval: 1m
    input_series:
      - {series: 'relmon_reliability_drop{job="relmon",instance="a",repo="a/release"}', values: 0x4 1x10 0x20}
      - {series: 'relmon_reliability_drop_rate_factor{job="relmon",instance="a",repo="a/release"}', values: _x5 4.26x10 stale}
      - {series: 'relmon_reliability_drop_info{job="relmon",instance="a",repo="a/release",release="v2.0"}', values: _x5 1x10 stale}
      - {series: 'relmon_reliability_drop{job="relmon",instance="a",repo="odd \"name\" {{ 1 }}"}', values: 0x4 1x10 0x20}
      - {series: 'relmon_reliability_drop_rate_factor{job="relmon",instance="a",repo="odd \"name\" {{ 1 }}"}', values: _x5 3x10 stale}
      - {series: 'relmon_reliability_drop{job="relmon",instance="a",repo="a/calm"}', values: 0x35}
    alert_rule_test:
      - {alertname: RelmonReliabilityDropped, eval_time: 6m}
      - alertname: RelmonReliabilityDropped
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/release, severity: critical, scope: repository}
            exp_annotations:
              summary: The reliability of a/release has dropped.
              description: >-
                Faults in a/release are arriving faster than chance explains, at 4.3 times the usual rate.
                Release v2.0 came just before.
              runbook: docs/runbooks.md#relmonreliabilitydropped
          - exp_labels: {job: relmon, repo: 'odd "name" {{ 1 }}', severity: critical, scope: repository}
            exp_annotations:
              summary: The reliability of odd "name" {{ 1 }} has dropped.
              description: >-
                Faults in odd "name" {{ 1 }} are arriving faster than chance explains, at 3.0 times the usual rate.
              runbook: docs/runbooks.md#relmonreliabilitydropped
      - {alertname: RelmonReliabilityDropped, eval_time: 30m}

  - name: a new pod continues an alert, which keeps its team's label
    interval: 1m
    input_series:
      - {series: 'relmon_reliability_drop{job="relmon",instance="a",pod="a",team="red",repo="a/b"}', values: 1x5 stale}
      - {series: 'relmon_reliability_drop{job="relmon",instance="b",pod="b",team="red",repo="a/b"}', values: _x10 1x10}
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="RelmonReliabilityDropped",alertstate="firing"}[14m30s])
        eval_time: 17m
        exp_samples:
          - value: 15
            labels: '{alertname="RelmonReliabilityDropped",alertstate="firing",job="relmon",team="red",repo="a/b",severity="critical",scope="repository"}'

  - name: reliability against each target's own goal
    interval: 1m
    input_series:
      - {series: 'relmon_goal_reliability_ratio{job="relmon",repo="a/strict"}', values: 0.8x70}
      - {series: 'relmon_goal_min_reliability_ratio{job="relmon",repo="a/strict",horizon="3d"}', values: 0.9x70}
      - {series: 'relmon_goal_reliability_ratio{job="relmon",repo="a/busy"}', values: 0.0000002x70}
      - {series: 'relmon_goal_min_reliability_ratio{job="relmon",repo="a/busy",horizon="7d"}', values: 0.5x70}
      - {series: 'relmon_goal_reliability_ratio{job="relmon",repo="a/just-met"}', values: 0.8x70}
      - {series: 'relmon_goal_min_reliability_ratio{job="relmon",repo="a/just-met",horizon="7d"}', values: 0.8x70}
      - {series: 'relmon_goal_min_reliability_ratio{job="relmon",repo="a/no-estimate",horizon="7d"}', values: 0.8x70}
      - {series: 'relmon_reliability_ratio{job="relmon",repo="a/no-goal",horizon="7d"}', values: 0.01x70}
    alert_rule_test:
      - {alertname: RelmonReliabilityBelowGoal, eval_time: 59m}
      - alertname: RelmonReliabilityBelowGoal
        eval_time: 1h
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/strict, horizon: 3d, severity: warning, scope: repository}
            exp_annotations:
              summary: a/strict is below its reliability goal.
              description: The chance of no new fault in a/strict within 3d is 80%. The goal is 90%.
              runbook: docs/runbooks.md#relmonreliabilitybelowgoal
          - exp_labels: {job: relmon, repo: a/busy, horizon: 7d, severity: warning, scope: repository}
            exp_annotations:
              summary: a/busy is below its reliability goal.
              description: The chance of no new fault in a/busy within 7d is under 1%. The goal is 50%.
              runbook: docs/runbooks.md#relmonreliabilitybelowgoal

  - name: residual faults count only where relmon trusts them
    interval: 1m
    input_series:
      - {series: 'relmon_residual_faults{job="relmon",repo="a/above"}', values: 28.64x70}
      - {series: 'relmon_goal_max_residual_faults{job="relmon",repo="a/above"}', values: 10x70}
      - {series: 'relmon_goal_met{job="relmon",repo="a/above",goal="residual"}', values: 0x70}
      - {series: 'relmon_residual_faults{job="relmon",repo="a/untrusted"}', values: 900x70}
      - {series: 'relmon_goal_max_residual_faults{job="relmon",repo="a/untrusted"}', values: 10x70}
      - {series: 'relmon_goal_met{job="relmon",repo="a/untrusted",goal="reliability"}', values: 0x70}
      - {series: 'relmon_residual_faults{job="relmon",repo="a/within"}', values: 2x70}
      - {series: 'relmon_goal_met{job="relmon",repo="a/within",goal="residual"}', values: 1x70}
    alert_rule_test:
      - {alertname: RelmonResidualFaultsAboveGoal, eval_time: 59m}
      - alertname: RelmonResidualFaultsAboveGoal
        eval_time: 1h
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/above, severity: warning, scope: repository}
            exp_annotations:
              summary: a/above has more faults left than its goal allows.
              description: About 28.6 faults are left to find in a/above. The goal is at most 10.
              runbook: docs/runbooks.md#relmonresidualfaultsabovegoal

  - name: success, failure, failure, cancelled, failure
    interval: 1m
    input_series:
      - {series: 'relmon_ci_failure_streak{job="relmon",repo="a/b",workflow="Tests"}', values: 0 1 2 2 3x5}
      - {series: 'relmon_ci_failure_streak{job="relmon",repo="a/b",workflow="Lint"}', values: 2x9}
    alert_rule_test:
      - {alertname: RelmonCIFailing, eval_time: 5m}
      - alertname: RelmonCIFailing
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/b, workflow: Tests, severity: warning, scope: repository}
            exp_annotations:
              summary: CI keeps failing on the default branch of a/b.
              description: The workflow Tests has failed 3 times in a row on the default branch of a/b.
              runbook: docs/runbooks.md#relmoncifailing

  - name: a restart is quiet, and one daemon of two that stays down is not
    interval: 1m
    input_series:
      - {series: 'up{job="relmon",instance="a"}', values: 1 0x3 1x5 0x10}
      - {series: 'up{job="relmon",instance="b"}', values: 1x21}
      - {series: 'relmon_build_info{job="relmon",instance="b"}', values: 1x21}
      - {series: 'up{job="other",instance="c"}', values: 0x21}
    alert_rule_test:
      - {alertname: RelmonDown, eval_time: 6m}
      - {alertname: RelmonDown, eval_time: 15m}
      - alertname: RelmonDown
        eval_time: 16m
        exp_alerts:
          - exp_labels: {job: relmon, severity: critical, scope: daemon}
            exp_annotations: &down
              summary: relmon is down.
              description: >-
                Prometheus has had no gauges from relmon for at least 5m. No alert about its repositories can fire.
              runbook: docs/runbooks.md#relmondown

  - name: a daemon under another job name that vanishes from discovery
    interval: 1m
    input_series:
      - {series: 'relmon_build_info{job="tools/relmon"}', values: 1x9 stale}
    alert_rule_test:
      - {alertname: RelmonDown, eval_time: 14m}
      - alertname: RelmonDown
        eval_time: 15m
        exp_alerts:
          - {exp_labels: {severity: critical, scope: daemon}, exp_annotations: *down}

  - name: pushes that stop, beside an hourly one and another program's
    interval: 1m
    input_series:
      - {series: 'push_time_seconds{job="relmon"}', values: 0x40}
      - {series: 'relmon_poll_interval_seconds{job="relmon"}', values: 900x40}
      - {series: 'push_time_seconds{job="hourly"}', values: 0x40}
      - {series: 'relmon_poll_interval_seconds{job="hourly"}', values: 3600x40}
      - {series: 'push_time_seconds{job="backup"}', values: 0x40}
    alert_rule_test:
      - {alertname: RelmonPushesStopped, eval_time: 30m}
      - alertname: RelmonPushesStopped
        eval_time: 31m
        exp_alerts:
          - exp_labels: {job: relmon, severity: critical, scope: daemon}
            exp_annotations:
              summary: relmon has stopped pushing.
              description: relmon last pushed 31m 0s ago. The Pushgateway still serves old gauges.
              runbook: docs/runbooks.md#relmonpushesstopped

  # The clock starts at 0, so these syncs are 13 and 5 hours old.
  - name: stale data, beside a rarely polled repository and a daemon with a long interval
    interval: 1m
    input_series:
      - {series: 'relmon_poll_interval_seconds{job="relmon"}', values: 900x10}
      - {series: 'relmon_last_sync_timestamp_seconds{job="relmon",repo="a/stale",source="issues"}', values: -46800x10}
      - {series: 'relmon_last_sync_timestamp_seconds{job="relmon",repo="a/quiet",source="issues"}', values: -18000x10}
      - {series: 'relmon_last_sync_timestamp_seconds{job="relmon",repo="a/quiet",source="runs"}', values: -46800x10}
      - {series: 'relmon_poll_interval_seconds{job="daily"}', values: 86400x10}
      - {series: 'relmon_last_sync_timestamp_seconds{job="daily",repo="a/daily",source="issues"}', values: -46800x10}
    alert_rule_test:
      - {alertname: RelmonDataStale, eval_time: 4m}
      - alertname: RelmonDataStale
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/stale, source: issues, severity: warning, scope: daemon}
            exp_annotations:
              summary: The data of a/stale are stale.
              description: The faults of a/stale were last read 13h 5m 0s ago. Its estimates are withdrawn after two days.
              runbook: docs/runbooks.md#relmondatastale

  - name: a sync that keeps failing, beside one that recovers
    interval: 1m
    input_series:
      - {series: 'relmon_sync_success{job="relmon",repo="a/b",source="runs"}', values: 0x40}
      - {series: 'relmon_sync_success{job="relmon",repo="a/b",source="issues"}', values: 0x20 1x20}
    alert_rule_test:
      - {alertname: RelmonSyncFailing, eval_time: 29m}
      - alertname: RelmonSyncFailing
        eval_time: 30m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/b, source: runs, severity: warning, scope: daemon}
            exp_annotations:
              summary: relmon cannot read a/b.
              description: Reading the runs of a/b has failed for at least 30m. Its page in relmon gives the reason.
              runbook: docs/runbooks.md#relmonsyncfailing

  - name: a first sync that never ends, beside a slow one and a file
    interval: 4m
    input_series:
      - {series: 'relmon_target_info{job="relmon",repo="a/never",kind="github"}', values: 1x95}
      - {series: 'relmon_last_sync_timestamp_seconds{job="relmon",repo="a/never",source="releases"}', values: 1x95}
      - {series: 'relmon_target_info{job="relmon",repo="a/slow",kind="github"}', values: 1x95}
      - {series: 'relmon_last_sync_timestamp_seconds{job="relmon",repo="a/slow",source="issues"}', values: _x60 1x35}
      - {series: 'relmon_target_info{job="relmon",repo="firmware",kind="file"}', values: 1x95}
      - {series: 'relmon_last_sync_timestamp_seconds{job="relmon",repo="firmware",source="file"}', values: 1x95}
    alert_rule_test:
      - {alertname: RelmonFirstSyncUnfinished, eval_time: 5h59m}
      - alertname: RelmonFirstSyncUnfinished
        eval_time: 6h
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/never, kind: github, severity: warning, scope: daemon}
            exp_annotations:
              summary: a/never has no data yet.
              description: The first sync of a/never has not finished after 6h.
              runbook: docs/runbooks.md#relmonfirstsyncunfinished

  - name: a fit that keeps failing, beside one that recovers
    interval: 1m
    input_series:
      - {series: 'relmon_fit_success{job="relmon",repo="a/broken"}', values: 0x40}
      - {series: 'relmon_fit_success{job="relmon",repo="a/blip"}', values: 0x20 1x20}
    alert_rule_test:
      - {alertname: RelmonFitFailing, eval_time: 29m}
      - alertname: RelmonFitFailing
        eval_time: 30m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/broken, severity: warning, scope: daemon}
            exp_annotations:
              summary: relmon cannot fit its models to a/broken.
              description: >-
                a/broken has had no estimates for at least 30m, because its fit fails.
                Its page in relmon gives the reason.
              runbook: docs/runbooks.md#relmonfitfailing

  - name: stalled fits, beside a queue that moves and a daemon with nothing to do
    interval: 1m
    input_series:
      - {series: 'relmon_fits_pending{job="relmon"}', values: 7x100}
      - {series: 'relmon_last_fit_timestamp_seconds{job="relmon",repo="a/b"}', values: 0x100}
      - {series: 'relmon_fits_pending{job="busy"}', values: 500x100}
      - {series: 'relmon_last_fit_timestamp_seconds{job="busy",repo="a/waiting"}', values: 0x100}
      - {series: 'relmon_last_fit_timestamp_seconds{job="busy",repo="a/fitted"}', values: 0+60x100}
      - {series: 'relmon_fits_pending{job="idle"}', values: 0x100}
    alert_rule_test:
      - {alertname: RelmonFitsStalled, eval_time: 89m}
      - alertname: RelmonFitsStalled
        eval_time: 90m
        exp_alerts:
          - exp_labels: {job: relmon, severity: warning, scope: daemon}
            exp_annotations:
              summary: relmon's fits are not finishing.
              description: "No fit has finished in the last 1h. Targets waiting for one: 7."
              runbook: docs/runbooks.md#relmonfitsstalled

  - name: a low quota, beside an ample one and a reading from before the refill
    interval: 1m
    input_series:
      - {series: 'relmon_github_quota_remaining{job="relmon",resource="core"}', values: 500x20}
      - {series: 'relmon_github_quota_limit{job="relmon",resource="core"}', values: 5000x20}
      - {series: 'relmon_github_quota_reset_timestamp_seconds{job="relmon",resource="core"}', values: 3600x20}
      - {series: 'relmon_github_quota_remaining{job="relmon",resource="graphql"}', values: 500x20}
      - {series: 'relmon_github_quota_limit{job="relmon",resource="graphql"}', values: 5000x20}
      - {series: 'relmon_github_quota_reset_timestamp_seconds{job="relmon",resource="graphql"}', values: 300x20}
      - {series: 'relmon_github_quota_remaining{job="anonymous",resource="core"}', values: 40x20}
      - {series: 'relmon_github_quota_limit{job="anonymous",resource="core"}', values: 60x20}
      - {series: 'relmon_github_quota_reset_timestamp_seconds{job="anonymous",resource="core"}', values: 3600x20}
    alert_rule_test:
      - {alertname: RelmonQuotaLow, eval_time: 14m}
      - alertname: RelmonQuotaLow
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: relmon, resource: core, severity: warning, scope: daemon}
            exp_annotations:
              summary: relmon's GitHub quota is low.
              description: Only 10% of this hour's core quota is left, so new faults may be seen late.
              runbook: docs/runbooks.md#relmonquotalow

  - name: a refused reload that is mended at once, then one that is not
    interval: 1m
    input_series:
      - {series: 'relmon_settings_reload_success{job="relmon"}', values: 0x2 1x6 0x10}
    alert_rule_test:
      - {alertname: RelmonSettingsRefused, eval_time: 5m}
      - {alertname: RelmonSettingsRefused, eval_time: 14m}
      - alertname: RelmonSettingsRefused
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: relmon, severity: warning, scope: daemon}
            exp_annotations:
              summary: relmon refused its new settings.
              description: >-
                relmon has run on its old settings for at least 5m since a reload failed.
                It may not survive a restart.
              runbook: docs/runbooks.md#relmonsettingsrefused
