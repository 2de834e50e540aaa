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
    # Old data and a wrong clock strike a whole fleet at once, so they stay above.
    - matchers: ['scope="repository"', 'reason!~"old_data|clock"']
      group_by: [alertname, repo]
      repeat_interval: 3d

# One incident is one message.
inhibit_rules:
  # The page of a drop in all bugs names the slices that dropped with it.
  - source_matchers: ['alertname="RelmonReliabilityDropped"']
    target_matchers: ['alertname="RelmonSliceDropped"']
    equal: [job, repo]
  # A drop explains a worse release, a suspect patch and a missed goal.
  - source_matchers: &drops ['alertname=~"RelmonReliabilityDropped|RelmonSliceDropped"']
    target_matchers: ['alertname=~"RelmonReleaseWorse|RelmonPatchSuspect|RelmonReliabilityBelowGoal|RelmonResidualFaultsAboveGoal"']
    equal: [job, repo]
  # A flood of reports that sets off the alarm is also doubted as an import.
  - source_matchers: *drops
    target_matchers: ['alertname="RelmonCountsInDoubt"', 'reason="flood"']
    equal: [job, repo]
  # Old data are put in doubt, whatever keeps them from being read.
  - source_matchers: ['alertname=~"RelmonSyncFailing|RelmonDataStale"', 'source=~"issues|file"']
    target_matchers: &old-data ['alertname="RelmonCountsInDoubt"', 'reason="old_data"']
    equal: [job, repo]
  - source_matchers: &halted ['alertname=~"RelmonPollingStopped|RelmonStoreGone"']
    target_matchers: *old-data
    equal: [job]
  # A daemon that has halted reads nothing.
  - source_matchers: *halted
    target_matchers: ['alertname=~"RelmonDataStale|RelmonSyncFailing|RelmonFirstSyncUnfinished"']
    equal: [job]
  - source_matchers: ['alertname="RelmonStoreGone"']
    target_matchers: ['alertname="RelmonPollingStopped"']
    equal: [job, instance]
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
        # Names of components, releases, bots and workflows must not become markup, mentions or links.
        mrkdwn_in: [pretext]
        text: |-
          {{ range .Alerts }}{{ if eq .Status "resolved" }}Resolved: {{ end -}}
          {{ .Annotations.description | reReplaceAll "&" "&amp;" | reReplaceAll "<" "&lt;" }}
          {{ with .Annotations.page_url }}{{ . }}
          {{ end }}{{ end }}{{ or .CommonAnnotations.runbook_url .CommonAnnotations.runbook }}
