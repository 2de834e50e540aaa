# relmon with Prometheus, Alertmanager and Grafana. docs/deploying.md has the steps.
# As shipped only Grafana asks for a password, so every port is published on loopback alone.
name: relmon

x-service: &service
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

services:
  relmon:
    <<: *service
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    init: true
    read_only: true
    tmpfs: [/tmp]
    stop_grace_period: 20s
    environment:
      GITHUB_TOKEN: ${GITHUB_TOKEN:-}
    ports: ["127.0.0.1:9821:9821"]
    volumes:
      # Folders, not files: a mounted file keeps its old content once an editor has replaced it.
      - ./settings:/etc/relmon:ro
      - relmon:/var/lib/relmon

  prometheus:
    <<: *service
    image: prom/prometheus:v3.13.5
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      # The default of 15 days would delete most of a backfill.
      - --storage.tsdb.retention.time=400d
      - --web.external-url=http://localhost:9090
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.35.0
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --cluster.listen-address=
      - --web.external-url=http://localhost:9093
    ports: ["127.0.0.1:9093:9093"]
    volumes:
      - ./alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager

  grafana:
    <<: *service
    image: grafana/grafana:13.2.6
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?choose a password and put it in deploy/.env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/relmon-fleet.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      # An update at the start unloads a bundled data source, and then cannot write its replacement.
      GF_PLUGINS_PREINSTALL_AUTO_UPDATE: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  relmon:
  prometheus:
  alertmanager:
  grafana:
