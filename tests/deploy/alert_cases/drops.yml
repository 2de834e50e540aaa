# For `promtool test rules`. Each alert fires after its hold time, not before, and not on a near miss.
rule_files: [../../../deploy/prometheus/rules.yml]
evaluation_interval: 1m

tests:
  - name: a drop with all its leads, linked by the address of the instance that watches it
    interval: 1m
    input_series:
      - {series: 'relmon_page_info{job="relmon",instance="other:9821",url="https://other.example"}', values: 1x35}
      - {series: 'relmon_reliability_drop{job="relmon",instance="other:9821",repo="a/calm"}', values: 0x35}
      - {series: 'relmon_target_info{job="relmon",instance="a:9821",repo="a/b.js"}', values: 1x35}
      - {series: 'relmon_reliability_drop{job="relmon",repo="a/b.js"}', values: 0x4 1x10 0x20}
      - {series: 'relmon_reliability_drop_rate_factor{job="relmon",repo="a/b.js"}', values: _x5 4.26x10 stale}
      - {series: 'relmon_reliability_drop_info{job="relmon",repo="a/b.js",release="v2.0.0"}', values: &one _x5 1x10 stale}
      - {series: 'relmon_drop_start_timestamp_seconds{job="relmon",repo="a/b.js"}', values: _x5 1772323200x10 stale}
      - {series: 'relmon_drop_faults_observed{job="relmon",repo="a/b.js"}', values: _x5 48x10 stale}
      - {series: 'relmon_drop_faults_expected{job="relmon",repo="a/b.js"}', values: _x5 11.27x10 stale}
      - {series: 'relmon_drop_suspect_info{job="relmon",repo="a/b.js",kind="release",suspect="2.0"}', values: *one}
      - {series: 'relmon_drop_suspect_info{job="relmon",repo="a/b.js",kind="component",suspect="storage"}', values: *one}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b.js",kind="component",slice="storage"}', values: *one}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b.js",kind="severity",slice="severe"}', values: *one}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b.js",kind="component",slice="docs"}', values: 0x35}
      - {series: 'relmon_release_info{job="relmon",repo="a/b.js",line="2.0",latest="true"}', values: 1x35}
      - {series: 'relmon_release_worse{job="relmon",repo="a/b.js",line="2.0"}', values: 1x35}
    alert_rule_test:
      - {alertname: RelmonReliabilityDropped, eval_time: 6m}
      - alertname: RelmonReliabilityDropped
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/b.js, severity: critical, scope: repository}
            exp_annotations:
              summary: The reliability of a/b.js has dropped.
              description: >-
                Faults in a/b.js are arriving faster than chance explains, at 4.3 times the usual rate.
                Since 2026-03-01 00:00 UTC there have been 48 reports, against 11.3 expected.
                Most of the excess is in component storage. Most of the excess names release 2.0.
                Release v2.0.0 came just before. Release 2.0 is doing worse than earlier ones.
                The alarm is also on for severe faults.
              runbook: docs/runbooks.md#relmonreliabilitydropped
              page_url: http://a:9821/repos/a/b.js#alarm
              runbook_url: http://a:9821/repos/a/b.js#runbook
      - {alertname: RelmonReliabilityDropped, eval_time: 30m}

  - name: a bot's flood under an external address, with names that must stay text
    interval: 1m
    input_series:
      - {series: 'relmon_page_info{job="relmon",instance="a",url="https://ops.example/relmon"}', values: 1x5}
      - {series: 'relmon_target_info{job="relmon",instance="a",repo="../\"odd\" {{ 1 }} %s#&`"}', values: 1x5}
      - {series: 'relmon_reliability_drop{job="relmon",instance="a",repo="../\"odd\" {{ 1 }} %s#&`"}', values: 1x5}
      - series: 'relmon_drop_suspect_info{job="relmon",repo="../\"odd\" {{ 1 }} %s#&`",kind="bot",suspect="{{ 2 }}[bot]"}'
        values: 1x5
    alert_rule_test:
      - alertname: RelmonReliabilityDropped
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: relmon, repo: '../"odd" {{ 1 }} %s#&`', severity: critical, scope: repository}
            exp_annotations:
              summary: A bot is flooding ../"odd" {{ 1 }} %s#&` with reports.
              description: >-
                Faults in ../"odd" {{ 1 }} %s#&` are arriving faster than chance explains.
                It is a bot's flood: {{ 2 }}[bot] filed most of the excess.
              runbook: docs/runbooks.md#relmonreliabilitydropped
              page_url: https://ops.example/relmon/repos/?name=..%2F%22odd%22+%7B%7B+1+%7D%7D+%25s%23%26%60#alarm
              runbook_url: https://ops.example/relmon/repos/?name=..%2F%22odd%22+%7B%7B+1+%7D%7D+%25s%23%26%60#runbook

  - name: a slice's drop says whose its figures are, as another slice and then the whole drop too
    interval: 1m
    input_series:
      - {series: 'relmon_target_info{job="relmon",instance="a:9821",repo="a/b"}', values: 1x20}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b",kind="component",slice="storage"}', values: 1x20}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b",kind="severity",slice="severe"}', values: 0x4 1 0x14}
      - {series: 'relmon_reliability_drop{job="relmon",repo="a/b"}', values: 0x9 1x10}
      - {series: 'relmon_drop_start_timestamp_seconds{job="relmon",repo="a/b"}', values: 1772323200x20}
      - {series: 'relmon_drop_faults_observed{job="relmon",repo="a/b"}', values: 12x20}
      - {series: 'relmon_drop_faults_expected{job="relmon",repo="a/b"}', values: 2x20}
    alert_rule_test:
      - {alertname: RelmonSliceDropped, eval_time: 1m}
      - alertname: RelmonSliceDropped
        eval_time: 2m
        exp_alerts:
          - exp_labels: &storage {job: relmon, repo: a/b, kind: component, slice: storage, severity: critical, scope: repository}
            exp_annotations:
              summary: &summary The reliability of a/b has dropped for component storage.
              description: >-
                In a/b, reports of component storage are arriving faster than chance explains.
                Since 2026-03-01 00:00 UTC there have been 12 reports, against 2.0 expected.
              runbook: &runbook docs/runbooks.md#relmonslicedropped
              page_url: &page http://a:9821/repos/a/b#alarm
              runbook_url: &steps http://a:9821/repos/a/b#runbook
      - alertname: RelmonSliceDropped
        eval_time: 5m
        exp_alerts:
          - exp_labels: *storage
            exp_annotations:
              summary: *summary
              description: >-
                In a/b, reports of component storage are arriving faster than chance explains. Since 2026-03-01 00:00 UTC
                there have been 12 reports in the slice with the clearest rise, against 2.0 expected.
              runbook: *runbook
              page_url: *page
              runbook_url: *steps
      - alertname: RelmonSliceDropped
        eval_time: 10m
        exp_alerts:
          - exp_labels: *storage
            exp_annotations:
              summary: *summary
              description: >-
                In a/b, reports of component storage are arriving faster than chance explains. Since 2026-03-01 00:00 UTC
                there have been 12 reports in the whole repository, against 2.0 expected.
              runbook: *runbook
              page_url: *page
              runbook_url: *steps

  - name: both drops fire without a break while the suspects change, and then while the fit fails
    interval: 1m
    input_series:
      - {series: 'relmon_reliability_drop{job="relmon",repo="a/b"}', values: 1x60}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b",kind="severity",slice="severe"}', values: 1x60}
      - {series: 'relmon_drop_suspect_info{job="relmon",repo="a/b",kind="component",suspect="ui"}', values: 1x9 stale}
      - {series: 'relmon_drop_suspect_info{job="relmon",repo="a/b",kind="bot",suspect="fuzz[bot]"}', values: _x10 1x9 stale}
      - {series: 'relmon_fit_success{job="relmon",repo="a/b"}', values: 1x29 0x30}
      - {series: 'relmon_reliability_ratio{job="relmon",repo="a/b",horizon="7d"}', values: 0.1x29 stale}
    promql_expr_test:
      - expr: count_over_time(ALERTS{scope="repository",alertstate="firing"}[2h])
        eval_time: 1h
        exp_samples:
          - value: 59
            labels: '{alertname="RelmonReliabilityDropped",alertstate="firing",job="relmon",repo="a/b",severity="critical",scope="repository"}'
          - value: 59
            labels: '{alertname="RelmonSliceDropped",alertstate="firing",job="relmon",repo="a/b",kind="severity",slice="severe",severity="critical",scope="repository"}'

  - name: the rise that a partly read label makes is no drop
    interval: 1m
    input_series:
      - {series: 'relmon_reliability_drop{job="relmon",repo="a/b"}', values: 1x5}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b",kind="severity",slice="severe"}', values: 1x5}
      - {series: 'relmon_counts_in_doubt{job="relmon",repo="a/b",reason="label_renamed"}', values: 1x5}
    alert_rule_test:
      - {alertname: RelmonReliabilityDropped, eval_time: 5m}
      - {alertname: RelmonSliceDropped, eval_time: 5m}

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
