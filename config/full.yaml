# yaml-language-server: $schema=schema.json
# Every section, with its usual values. docs/settings.md is the reference.
# Relative paths start at this file's folder. Check your copy with `relmon check-config FILE`.

github:
  url: https://api.github.com      # Enterprise Server: https://HOST/api/v3
  # In place of GITHUB_TOKEN, one of these two:
  # token_file: /run/secrets/github_token
  # app: {id: 1234, installation_id: 5678, private_key_file: app.pem}
  quota_reserve: 0.1               # left for the token's other users
  timeout: 30s
  discovery_interval: 1h           # how often organisations are listed again
  reconcile_interval: 7d           # how often histories are checked for silent changes

state_dir: ./state
listen: 127.0.0.1:9821             # 0.0.0.0:9821 opens it to the network: see web, below
interval: 15m
horizons: [1d, 7d, 28d]

# web:
#   config_file: web.yml           # Prometheus's web configuration: TLS and passwords
#   external_url: https://relmon.example   # for links in alerts
#   allowed_hosts: [relmon.example]

# pushgateway: {url: "http://localhost:9091", job: relmon, username: relmon, password_file: push.secret}

log:
  format: text                     # or json
  level: info

fitting:
  workers: 2
  method: auto                     # EM, finished by Newton's method; or em or ecm alone
  models: basic                    # or all, phase, hazard, or a list
  # dask_scheduler: tcp://dask:8786

# Any key of a target. A target's own keys override these.
defaults:
  timezone: UTC
  window: auto                     # from a recent release series on
  alarm: {sensitivity: normal}     # low, normal or high

targets:
  - acme/widget

  - repo: acme/engine
    bugs:
      labels: [crash, "type: bug"]
      types: [Bug]
      also_exclude_labels: [upstream]   # as well as duplicate, invalid and the like
      exclude_authors: ["*[bot]"]
      ignore_days: [2025-03-01]    # such as the day of an import
      checked: 2026-03-20          # you found the counts right on this day
    releases: {tags: "core@*", version_labels: ["affects-*"], version_heading: Engine version}
    severe: {labels: [P0, "severity: critical"]}
    components: {labels: ["area/*"]}
    blockers: {labels: [must-fix]}
    code: {paths: ["src/*"], exclude_paths: ["*/gen/*"], fix_messages: ["BUG*"], max_size: 2GB}
    alarm: {handled: [2026-03-10]} # alarms that you have dealt with, by their first day
    window: {since: 2026-03-01}    # or all, {last: 365d}, {release: "v*.0"}
    goals:
      min_reliability: 0.8         # the chance of no new bug ...
      horizon: 7d                  # ... within this time ...
      slice: severe                # ... among the severe bugs, or in a component
      max_residual: 40             # the reports still to come ...
      release: latest              # ... for this release series

  - repo: acme/tool
    bugs: {every_issue: true, also_exclude_labels: [feature]}   # it has no bug label
    goals: {release: next, max_latent: 25, max_blockers: 0}

  - org: acme                      # forks and archived repositories are left out
    include: ["api-*", "web-*"]
    exclude: ["*-sandbox"]
    sources: [issues, releases]    # saves quota; add code to keep a clone of each

  - git: ../engine                 # a local clone: its code alone, with no token

  - name: firmware                 # a CSV, TSV, xlsx or JSON file: see docs/data-files.md
    file: faults.csv
    read: {date_order: dmy}        # a list of issues also takes releases: FILE
