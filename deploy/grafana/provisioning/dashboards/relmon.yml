apiVersion: 1

providers:
  - name: relmon
    folder: relmon
    type: file
    options:
      path: /etc/grafana/dashboards
