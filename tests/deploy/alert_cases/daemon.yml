# For `promtool test rules`. Each alert fires after its hold time, not before, and not on a near miss.
rule_files: [../../../deploy/prometheus/rules.yml]
evaluation_interval: 1m

tests:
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
          - exp_labels: {job: relmon, instance: a, severity: critical, scope: daemon}
            exp_annotations:
              summary: relmon at a is down.
              description: >-
                Prometheus has had no gauges from relmon at a for at least 5m. No alert about its repositories can fire.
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
          - exp_labels: {severity: critical, scope: daemon}
            exp_annotations:
              summary: relmon is down.
              description: >-
                Prometheus has had no gauges from relmon for at least 5m. No alert about its repositories can fire.
              runbook: docs/runbooks.md#relmondown

  - name: polling that stays stopped, beside a daemon whose polling recovers
    interval: 1m
    input_series:
      - {series: 'relmon_polling_up{job="relmon",instance="a"}', values: 0x10}
      - {series: 'relmon_polling_up{job="relmon",instance="b"}', values: 0x3 1x7}
    alert_rule_test:
      - {alertname: RelmonPollingStopped, eval_time: 4m}
      - alertname: RelmonPollingStopped
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: relmon, instance: a, severity: critical, scope: daemon}
            exp_annotations:
              summary: relmon at a has stopped polling.
              description: >-
                relmon at a answers scrapes, but its polls hang or keep failing, so it sees no new bugs.
                Its log names the poll.
              runbook: docs/runbooks.md#relmonpollingstopped

  - name: a lost store is told even where a restart hides it after one scrape
    interval: 1m
    input_series:
      - {series: 'relmon_store_up{job="relmon",instance="a"}', values: 1 1 0 1x10}
      - {series: 'relmon_store_up{job="relmon",instance="b"}', values: 1x13}
    alert_rule_test:
      - {alertname: RelmonStoreGone, eval_time: 1m}
      - alertname: RelmonStoreGone
        eval_time: 8m
        exp_alerts:
          - exp_labels: {job: relmon, instance: a, severity: critical, scope: daemon}
            exp_annotations:
              summary: The store of relmon at a is gone.
              description: >-
                The store of relmon at a was deleted or replaced while it ran.
                Unless a backup is restored, the CI runs that GitHub has dropped are lost.
              runbook: docs/runbooks.md#relmonstoregone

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
              description: The bugs of a/stale were last read 13h 5m 0s ago. relmon retries by itself. Its estimates are withdrawn after two days.
              runbook: docs/runbooks.md#relmondatastale
              page_url: ""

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
              description: Reading the runs of a/b has failed for at least 30m. relmon retries by itself. Its page gives the reason.
              runbook: docs/runbooks.md#relmonsyncfailing
              page_url: ""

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
              description: The first sync of a/never has not finished after 6h. relmon retries by itself.
              runbook: docs/runbooks.md#relmonfirstsyncunfinished
              page_url: ""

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
                relmon retries by itself. Its page gives the reason.
              runbook: docs/runbooks.md#relmonfitfailing
              page_url: ""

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
              description: Only 10% of this hour's core quota is left, so new bugs may be seen late. relmon goes on after the refill.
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
                Its pages give the reason. It may not survive a restart.
              runbook: docs/runbooks.md#relmonsettingsrefused
