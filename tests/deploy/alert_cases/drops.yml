# For `promtool test rules`. Each alert fires after its hold time, not before, and not on a near miss.
rule_files: [../../../deploy/prometheus/rules.yml]
evaluation_interval: 1m

tests:
  - name: a drop, linked by the address of the instance that watches it
    interval: 1m
    input_series:
      - {series: 'relmon_page_info{job="relmon",instance="other:9821",url="https://other.example"}', values: 1x35}
      - {series: 'relmon_tls_enabled{job="relmon",instance="other:9821"}', values: 1x35}
      - {series: 'relmon_reliability_drop{job="relmon",instance="other:9821",repo="a/calm"}', values: 0x35}
      - {series: 'relmon_tls_enabled{job="relmon",instance="a:9821"}', values: 0x35}
      - {series: 'relmon_target_info{job="relmon",instance="a:9821",repo="a/b.js"}', values: 1x35}
      - {series: 'relmon_reliability_drop{job="relmon",repo="a/b.js"}', values: 0x4 1x10 0x20}
    alert_rule_test:
      - {alertname: RelmonReliabilityDropped, eval_time: 6m}
      - alertname: RelmonReliabilityDropped
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/b.js, severity: critical, scope: repository}
            exp_annotations:
              summary: The reliability of a/b.js has dropped.
              description: >-
                In a/b.js, bug reports are arriving faster than chance explains.
                Its page in relmon has the suspects and the reports.
              runbook: docs/runbooks.md#relmonreliabilitydropped
              page_url: http://a:9821/repos/a/b.js#alarm
              runbook_url: http://a:9821/repos/a/b.js#runbook
      - {alertname: RelmonReliabilityDropped, eval_time: 30m}

  - name: a drop under an external address, with a name that must stay text
    interval: 1m
    input_series:
      - {series: 'relmon_page_info{job="relmon",instance="a",url="https://ops.example/relmon"}', values: 1x5}
      - {series: 'relmon_target_info{job="relmon",instance="a",repo="../\"odd\" {{ 1 }} %s#&`"}', values: 1x5}
      - {series: 'relmon_reliability_drop{job="relmon",instance="a",repo="../\"odd\" {{ 1 }} %s#&`"}', values: 1x5}
    alert_rule_test:
      - alertname: RelmonReliabilityDropped
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: relmon, repo: '../"odd" {{ 1 }} %s#&`', severity: critical, scope: repository}
            exp_annotations:
              summary: The reliability of ../"odd" {{ 1 }} %s#&` has dropped.
              description: >-
                In ../"odd" {{ 1 }} %s#&`, bug reports are arriving faster than chance explains.
                Its page in relmon has the suspects and the reports.
              runbook: docs/runbooks.md#relmonreliabilitydropped
              page_url: https://ops.example/relmon/repos/?name=..%2F%22odd%22+%7B%7B+1+%7D%7D+%25s%23%26%60#alarm
              runbook_url: https://ops.example/relmon/repos/?name=..%2F%22odd%22+%7B%7B+1+%7D%7D+%25s%23%26%60#runbook

  - name: a slice's drop, whose links are https under TLS
    interval: 1m
    input_series:
      - {series: 'relmon_tls_enabled{job="relmon",instance="a:9821"}', values: 1x5}
      - {series: 'relmon_target_info{job="relmon",instance="a:9821",repo="a/b"}', values: 1x5}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b",kind="component",slice="storage"}', values: 1x5}
      - {series: 'relmon_slice_drop{job="relmon",repo="a/b",kind="severity",slice="severe"}', values: 0x5}
    alert_rule_test:
      - {alertname: RelmonSliceDropped, eval_time: 1m}
      - alertname: RelmonSliceDropped
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: relmon, repo: a/b, kind: component, slice: storage, severity: critical, scope: repository}
            exp_annotations:
              summary: The reliability of a/b has dropped for component storage.
              description: >-
                In a/b, reports of component storage are arriving faster than chance explains.
                Its page in relmon has the suspects and the reports.
              runbook: docs/runbooks.md#relmonslicedropped
              page_url: https://a:9821/repos/a/b#alarm
              runbook_url: https://a:9821/repos/a/b#runbook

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
