apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: relmon
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: relmon}
  endpoints:
    - port: http
      path: /metrics
      interval: 30s
      # With sign-in:
      # basicAuth:
      #   username: {name: relmon-scrape, key: username}
      #   password: {name: relmon-scrape, key: password}
      # scheme: https
      # tlsConfig:
      #   ca: {secret: {name: relmon-web, key: ca.crt}}
      #   serverName: relmon.relmon.svc
