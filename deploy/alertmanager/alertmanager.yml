route:
  # Put your address in the webhook below, or name `slack` here.
  receiver: webhook
  # One revoked token fails every repository at once, and that is one message.
  group_by: [alertname]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 12h
  routes:
    # News of a repository, for its team. It can hold for weeks.
    - matchers: ['scope="repository"']
      group_by: [alertname, repo]
      repeat_interval: 3d

inhibit_rules:
  # A drop explains a missed goal.
  - source_matchers: ['alertname="RelmonReliabilityDropped"']
    target_matchers: ['alertname=~"RelmonReliabilityBelowGoal|RelmonResidualFaultsAboveGoal"']
    equal: [job, repo]
  # Stopped pushes leave old gauges behind, and these say nothing about today.
  - source_matchers: ['alertname="RelmonPushesStopped"']
    target_matchers: ['alertname=~"RelmonDataStale|RelmonFitsStalled"']
    equal: [job]

receivers:
  - name: webhook
    webhook_configs:
      # A placeholder: in a container, nothing listens here.
      - url: http://127.0.0.1:5001/

  - name: slack
    slack_configs:
      # A file beside this one that holds the address of a Slack incoming webhook. Git ignores it.
      - api_url_file: /etc/alertmanager/slack-url
        send_resolved: true
        title: "{{ .CommonLabels.alertname }}: {{ .Status }}"
        # Names of workflows and releases must not become mentions or links.
        text: |-
          {{ range .Alerts }}{{ if eq .Status "resolved" }}Resolved: {{ end -}}
          {{ .Annotations.description | reReplaceAll "&" "&amp;" | reReplaceAll "<" "&lt;" }}
          {{ end }}{{ or .CommonAnnotations.runbook_url .CommonAnnotations.runbook }}
