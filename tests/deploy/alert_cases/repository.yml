# For `promtool test rules`. Each alert fires after its hold time, not before, and not on a near miss.
rule_files: [../../../deploy/prometheus/rules.yml]
evaluation_interval: 1m

tests:
  - name: reliability against each target's own goal
    interval: 1m
    input_series:
      - {series: 'relmon_goal_reliability_ratio{job="relmon",repo="a/strict"}', values: 0.8x70}
      - {series: 'relmon_goal_min_reliability_ratio{job="relmon",repo="a/strict",horizon="3d"}', values: 0.9x70}
      - {series: 'relmon_goal_reliability_ratio{job="relmon",repo="a/busy"}', values: 0.0000002x70}
      - {series: 'relmon_goal_info{job="relmon",repo="a/busy",slice="severe",release="latest"}', values: 1x70}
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
              description: The chance of no new bug in a/strict within 3d is 80%. The goal is 90%.
              runbook: docs/runbooks.md#relmonreliabilitybelowgoal
              page_url: ""
          - exp_labels: {job: relmon, repo: a/busy, horizon: 7d, severity: warning, scope: repository}
            exp_annotations:
              summary: a/busy is below its reliability goal.
              description: The chance of no new bug in a/busy (only those marked severe) within 7d is under 1%. The goal is 50%.
              runbook: docs/runbooks.md#relmonreliabilitybelowgoal
              page_url: ""

  - name: residual faults of a window or a line, which count only where relmon trusts them
    interval: 1m
    input_series:
      - {series: 'relmon_goal_residual_faults{job="relmon",repo="a/above"}', values: 28.64x70}
      - {series: 'relmon_goal_info{job="relmon",repo="a/line",slice="severe",release="latest"}', values: 1x70}
      - {series: 'relmon_residual_faults{job="relmon",repo="a/line"}', values: 900x70}
      - {series: 'relmon_goal_residual_faults{job="relmon",repo="a/line"}', values: 55x70}
      - {series: 'relmon_goal_max_residual_faults{job="relmon",repo="a/line"}', values: 40x70}
      - {series: 'relmon_goal_met{job="relmon",repo="a/line",goal="residual"}', values: 0x70}
      - {series: 'relmon_goal_max_residual_faults{job="relmon",repo="a/above"}', values: 10x70}
      - {series: 'relmon_goal_met{job="relmon",repo="a/above",goal="residual"}', values: 0x70}
      - {series: 'relmon_goal_residual_faults{job="relmon",repo="a/untrusted"}', values: 900x70}
      - {series: 'relmon_goal_max_residual_faults{job="relmon",repo="a/untrusted"}', values: 10x70}
      - {series: 'relmon_goal_met{job="relmon",repo="a/untrusted",goal="reliability"}', values: 0x70}
      - {series: 'relmon_goal_residual_faults{job="relmon",repo="a/within"}', values: 2x70}
      - {series: 'relmon_goal_met{job="relmon",repo="a/within",goal="residual"}', values: 1x70}
    alert_rule_test:
      - {alertname: RelmonResidualFaultsAboveGoal, eval_time: 59m}
      - alertname: RelmonResidualFaultsAboveGoal
        eval_time: 1h
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/above, severity: warning, scope: repository}
            exp_annotations:
              summary: a/above has more reports to come than its goal allows.
              description: About 28.6 reports are still to come in a/above (all bugs). The goal is at most 10.
              runbook: docs/runbooks.md#relmonresidualfaultsabovegoal
              page_url: ""
          - exp_labels: {job: relmon, repo: a/line, severity: warning, scope: repository}
            exp_annotations:
              summary: a/line has more reports to come than its goal allows.
              description: About 55.0 reports are still to come on the latest release of a/line. The goal is at most 40.
              runbook: docs/runbooks.md#relmonresidualfaultsabovegoal
              page_url: ""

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
              page_url: ""

  - name: a worse release counts only while it is the latest
    interval: 1m
    input_series:
      - {series: 'relmon_target_info{job="relmon",instance="a:9821",repo="a/b"}', values: 1x70}
      - {series: 'relmon_release_info{job="relmon",repo="a/b",line="5.1",latest="true"}', values: 1x70}
      - {series: 'relmon_release_worse{job="relmon",repo="a/b",line="5.1"}', values: 1x70}
      - {series: 'relmon_release_faults_observed{job="relmon",repo="a/b",line="5.1"}', values: 458x70}
      - {series: 'relmon_release_faults_since_release{job="relmon",repo="a/b",line="5.1"}', values: 61x70}
      - {series: 'relmon_release_rate_factor{job="relmon",repo="a/b",line="5.1"}', values: 3.04x70}
      - {series: 'relmon_release_rate_factor_lower{job="relmon",repo="a/b",line="5.1"}', values: 1.92x70}
      - {series: 'relmon_release_rate_factor_upper{job="relmon",repo="a/b",line="5.1"}', values: 4.77x70}
      - {series: 'relmon_release_info{job="relmon",repo="a/b",line="5.0",latest="false"}', values: 1x70}
      - {series: 'relmon_release_worse{job="relmon",repo="a/b",line="5.0"}', values: 1x70}
      - {series: 'relmon_release_rate_factor{job="relmon",repo="a/b",line="5.0"}', values: 9x70}
      - {series: 'relmon_release_info{job="relmon",repo="a/usual",line="5.1",latest="true"}', values: 1x70}
      - {series: 'relmon_release_worse{job="relmon",repo="a/usual",line="5.1"}', values: 0x70}
    alert_rule_test:
      - {alertname: RelmonReleaseWorse, eval_time: 59m}
      - alertname: RelmonReleaseWorse
        eval_time: 1h
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/b, line: "5.1", severity: warning, scope: repository}
            exp_annotations:
              summary: Release 5.1 of a/b is doing worse than earlier ones.
              description: >-
                Release 5.1 of a/b has had more reports than earlier ones had at its age, beyond chance.
                Since it came out it has had 61, which is 3.0 times as many (1.9 to 4.8).
              runbook: docs/runbooks.md#relmonreleaseworse
              page_url: http://a:9821/repos/a/b

  - name: a worse release outlasts a failed fit, until a fit says otherwise
    interval: 1m
    input_series:
      - {series: 'relmon_release_info{job="relmon",instance="a",repo="a/b",line="5.1",latest="true"}', values: 1x64 stale _x34 1x20}
      - {series: 'relmon_release_worse{job="relmon",instance="a",repo="a/b",line="5.1"}', values: 1x64 stale _x34 0x20}
      - {series: 'relmon_fit_success{job="relmon",instance="a",repo="a/b"}', values: 1x64 0x34 1x20}
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="RelmonReleaseWorse",alertstate="firing"}[39m30s])
        eval_time: 99m
        exp_samples:
          - value: 40
            labels: '{alertname="RelmonReleaseWorse",alertstate="firing",job="relmon",repo="a/b",line="5.1",severity="warning",scope="repository"}'
    alert_rule_test:
      - {alertname: RelmonReleaseWorse, eval_time: 115m}

  - name: a doubt that lasts, beside a renamed label that is soon read again
    interval: 1m
    input_series:
      - {series: 'relmon_counts_in_doubt{job="relmon",repo="a/b",reason="share_collapsed"}', values: 1x70}
      - {series: 'relmon_counts_in_doubt{job="relmon",repo="a/b",reason="label_renamed"}', values: 1x40 stale}
    alert_rule_test:
      - {alertname: RelmonCountsInDoubt, eval_time: 59m}
      - alertname: RelmonCountsInDoubt
        eval_time: 1h
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/b, reason: share_collapsed, severity: warning, scope: repository}
            exp_annotations:
              summary: The bug counts of a/b are in doubt.
              description: >-
                The bug counts of a/b cannot be taken at face value. Far fewer issues count as bugs than before.
                Until that is mended no goal counts as met, and a drop may go unseen.
              runbook: docs/runbooks.md#relmoncountsindoubt
              page_url: ""

  - name: a suspect patch, beside a sound one, until the next comes out
    interval: 1m
    input_series:
      - {series: 'relmon_target_info{job="relmon",instance="a:9821",repo="a/b"}', values: 1x30}
      - {series: 'relmon_patch_suspect{job="relmon",repo="a/b",patch="1.3.4"}', values: 1x9 stale}
      - {series: 'relmon_patch_suspect{job="relmon",repo="a/b",patch="1.3.5"}', values: _x10 0x20}
      - {series: 'relmon_patch_suspect{job="relmon",repo="a/sound",patch="2.0.1"}', values: 0x30}
    alert_rule_test:
      - {alertname: RelmonPatchSuspect, eval_time: 4m}
      - alertname: RelmonPatchSuspect
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/b, patch: 1.3.4, severity: warning, scope: repository}
            exp_annotations:
              summary: Patch 1.3.4 of a/b looks bad.
              description: >-
                Patch 1.3.4 of a/b has an open regression or severe bug, or clearly more reports than earlier patches had.
                Its page in relmon lists them.
              runbook: docs/runbooks.md#relmonpatchsuspect
              page_url: http://a:9821/repos/a/b
      - {alertname: RelmonPatchSuspect, eval_time: 25m}
