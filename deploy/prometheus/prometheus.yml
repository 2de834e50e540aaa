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
        # Where your browser reaches relmon. Alerts link there, unless web.external_url is set.
        labels: {instance: "localhost:9821"}
    # With sign-in:
    # basic_auth: {username: prometheus, password_file: relmon.password}
    # scheme: https
    # tls_config: {ca_file: ca.crt}
