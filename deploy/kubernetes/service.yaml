apiVersion: v1
kind: Service
metadata:
  # Also the name of the scrape job, which RelmonDown looks for.
  name: relmon
  labels: {app.kubernetes.io/name: relmon}
spec:
  # The pages say why a target has no figures yet, so they matter most before the pod is ready.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: relmon}
  ports:
    - {name: http, port: 9821, targetPort: http}
