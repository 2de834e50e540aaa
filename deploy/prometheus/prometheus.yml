global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # RelmonDown looks for this job name.
  - job_name: relmon
    static_configs:
      - targets: ["relmon:9821"]
