apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: relmon
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: relmon}
  endpoints:
    - {port: http, path: /metrics, interval: 30s}
